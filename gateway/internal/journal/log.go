package journal

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/acecore/acecore/gateway/internal/alarm"
)

// timeout bounds a call to NATS, which does not answer a write that the disk refused.
const timeout = 5 * time.Second

var (
	// ErrConflict means that someone else has appended first. Nothing was written.
	ErrConflict = errors.New("another gateway wrote first")
	// ErrEnd means that there is no such record yet, at least on the replica that answered.
	ErrEnd = errors.New("no such record")
	// ErrRolledBack means that a stream lacks records that it once had at its end.
	ErrRolledBack = errors.New("NATS has lost acknowledged records")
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
	subject string
	space   int64
	fault   *alarm.Alarm // what the last check found

	mu       sync.Mutex
	stream   jetstream.Stream
	bound    *link // that stream belongs to
	checked  epoch // of the last check
	replicas int   // at the last check
	mark     mark  // the newest record that this process has seen
	doubted  bool  // the stream has been seen without that record
}

func newLog(j *Journal, subject string, space int64) *Log {
	l := &Log{journal: j, subject: subject, space: space}
	l.fault = alarm.New(j.log, "checking "+l.name())
	return l
}

func (l *Log) name() string { return strings.ToUpper(strings.ReplaceAll(l.subject, ".", "_")) }

// handle returns the stream on the current link.
func (l *Log) handle(ctx context.Context) (jetstream.Stream, error) {
	link := l.journal.link.Load()
	l.mu.Lock()
	stream, bound := l.stream, l.bound
	l.mu.Unlock()
	if bound == link {
		return stream, nil
	}
	stream, err := link.js.Stream(ctx, l.name())
	if err != nil {
		return nil, err
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.stream, l.bound = stream, link
	return stream, nil
}

// Append stores data durably as record seq, provided that seq−1 is the last one.
// After an error other than ErrConflict the record may be stored or not.
func (l *Log) Append(ctx context.Context, seq uint64, data []byte) error {
	if err := l.ready(ctx); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	_, err := l.journal.link.Load().js.Publish(ctx, l.subject, data, jetstream.WithExpectLastSequence(seq-1))
	if hasCode(err, jetstream.JSErrCodeStreamWrongLastSequence) ||
		hasCode(err, jetstream.JSErrCodeStreamWrongLastSequenceConstant) {
		return l.explainConflict(ctx, seq, err)
	} else if err == nil {
		l.note(Record{seq, data})
	}
	return err
}

// explainConflict tells a stream that has grown from one that has shrunk: NATS
// refuses an append to either with the same error.
func (l *Log) explainConflict(ctx context.Context, seq uint64, refusal error) error {
	var last uint64
	if api, ok := errors.AsType[*jetstream.APIError](refusal); ok {
		if _, err := fmt.Sscanf(api.Description, "wrong last sequence: %d", &last); err == nil && last >= seq {
			return ErrConflict
		}
	}
	b, err := l.Bounds(ctx)
	if err != nil {
		return err
	}
	if b.Last < seq-1 {
		return l.errShort(b.Last, seq-1)
	}
	return ErrConflict
}

// From returns record seq or, if that has been trimmed, the oldest one.
func (l *Log) From(ctx context.Context, seq uint64) (Record, error) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	stream, err := l.handle(ctx)
	if err != nil {
		return Record{}, err
	}
	m, err := stream.GetMsg(ctx, seq, jetstream.WithGetMsgSubject(l.subject))
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return Record{}, ErrEnd
	} else if err != nil {
		return Record{}, err
	}
	r := Record{m.Sequence, m.Data}
	l.note(r)
	return r, nil
}

// Trim drops the records before seq. Callers keep at least the newest record:
// that is how From tells a trimmed record from one that is still to come.
func (l *Log) Trim(ctx context.Context, seq uint64) error {
	if seq <= 1 {
		return nil // to NATS, 0 means everything
	}
	if err := l.ready(ctx); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	stream, err := l.handle(ctx)
	if err != nil {
		return err
	}
	return stream.Purge(ctx, jetstream.WithPurgeSequence(seq))
}

func hasCode(err error, code jetstream.ErrorCode) bool {
	api, ok := errors.AsType[*jetstream.APIError](err)
	return ok && api.ErrorCode == code
}
