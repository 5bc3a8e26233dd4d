package journal

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// timeout bounds a call to NATS, which does not answer a write that the disk refused.
const timeout = 5 * time.Second

var (
	// ErrConflict means that someone else has appended first. Nothing was written.
	ErrConflict = errors.New("another gateway wrote first")
	// ErrEnd means that there is no such record yet, at least on the replica that answered.
	ErrEnd = errors.New("no such record")
)

// A Record is an entry of a Log. Sequence numbers start at 1 and have no gaps.
type Record struct {
	Seq  uint64
	Data []byte
}

// A Log is one stream. A read returns only records that are committed, but may
// miss the newest. It is safe for concurrent use.
type Log struct {
	journal *Journal
	stream  jetstream.Stream
	subject string
}

// Append stores data durably as record seq, provided that seq−1 is the last one.
// After an error other than ErrConflict the record may be stored or not.
func (l *Log) Append(ctx context.Context, seq uint64, data []byte) error {
	if err := l.journal.Err(); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	_, err := l.journal.js.Publish(ctx, l.subject, data, jetstream.WithExpectLastSequence(seq-1))
	if hasCode(err, jetstream.JSErrCodeStreamWrongLastSequence) ||
		hasCode(err, jetstream.JSErrCodeStreamWrongLastSequenceConstant) {
		return ErrConflict
	}
	return err
}

// From returns record seq or, if that has been trimmed, the oldest one.
func (l *Log) From(ctx context.Context, seq uint64) (Record, error) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	m, err := l.stream.GetMsg(ctx, seq, jetstream.WithGetMsgSubject(l.subject))
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return Record{}, ErrEnd
	} else if err != nil {
		return Record{}, err
	}
	return Record{m.Sequence, m.Data}, nil
}

// Last asks the stream's leader for the newest sequence number, 0 in an empty log.
func (l *Log) Last(ctx context.Context) (uint64, error) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	info, err := l.stream.Info(ctx)
	if err != nil {
		return 0, err
	}
	return info.State.LastSeq, nil
}

// Trim drops the records before seq. Callers keep at least the newest record:
// that is how From tells a trimmed record from one that is still to come.
func (l *Log) Trim(ctx context.Context, seq uint64) error {
	if seq <= 1 {
		return nil // to NATS, 0 means everything
	}
	if err := l.journal.Err(); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	return l.stream.Purge(ctx, jetstream.WithPurgeSequence(seq))
}

func hasCode(err error, code jetstream.ErrorCode) bool {
	api, ok := errors.AsType[*jetstream.APIError](err)
	return ok && api.ErrorCode == code
}
