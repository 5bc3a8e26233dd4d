package journal

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"

	"github.com/nats-io/nats.go/jetstream"
)

// Bounds are the sequence numbers of a log's oldest and newest records. In a log
// without records, First is past Last.
type Bounds struct{ First, Last uint64 }

// A mark lets a record be known again. Every record ends in random bytes.
type mark struct {
	seq  uint64
	tail uint32
}

func markOf(r Record) mark {
	return mark{r.Seq, crc32.ChecksumIEEE(r.Data[max(0, len(r.Data)-64):])}
}

// note moves the mark on, unless the record may be from another history than the mark.
func (l *Log) note(r Record) {
	now := l.journal.epoch()
	l.mu.Lock()
	defer l.mu.Unlock()
	if r.Seq > l.mark.seq && !l.doubted && (l.checked == now || l.mark.seq == 0) {
		l.mark = markOf(r)
	}
}

// ready returns nil if the log may be written to. After a reconnection it checks first.
func (l *Log) ready(ctx context.Context) error {
	if err := l.journal.Err(); err != nil {
		return err
	}
	now := l.journal.epoch()
	l.mu.Lock()
	checked := l.checked
	l.mu.Unlock()
	if checked == now {
		return nil
	}
	_, err := l.Bounds(ctx)
	return err
}

// Bounds asks the stream's leader, and checks the stream on the way: its settings,
// the server's limits, and that it has not lost its end. A fault that it finds
// stops all writes to the journal until a later call finds none.
func (l *Log) Bounds(ctx context.Context) (Bounds, error) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	now := l.journal.epoch()
	l.mu.Lock()
	known, doubted, reconnected := l.mark, l.doubted, l.checked != now
	l.mu.Unlock()

	var info *jetstream.StreamInfo
	stream, err := l.handle(ctx)
	if err == nil {
		info, err = stream.Info(ctx)
	}
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		err = l.errMissing()
		l.fault.Report(err)
	}
	if err != nil {
		return Bounds{}, err
	}

	b := Bounds{max(1, info.State.FirstSeq), info.State.LastSeq}
	var lost error
	if b.Last < known.seq {
		lost = l.errShort(b.Last, known.seq)
	} else if known.seq > 0 && (doubted || reconnected) {
		// The stream is long enough, but others may have filled it anew.
		same := !doubted // if the record has been trimmed
		if b.First <= known.seq {
			r, err := l.From(ctx, known.seq)
			if err != nil {
				return Bounds{}, fmt.Errorf("reading record %d of %s again: %v", known.seq, l.name(), err) //nolint:errorlint // ErrEnd is no end here
			}
			if r.Seq == known.seq {
				same = markOf(r) == known
			}
		}
		if !same {
			lost = fmt.Errorf("%w: record %d of %s has been replaced; restart this gateway", ErrRolledBack, known.seq, l.name())
		}
	}
	conn := now.link.conn
	fault := errors.Join(l.journal.sys.checkServer(conn.ConnectedServerVersion(), conn.MaxPayload()), l.checkConfig(info.Config), lost)
	l.fault.Report(fault)

	l.mu.Lock()
	defer l.mu.Unlock()
	if info.Config.Replicas < l.replicas {
		l.journal.log.Warn("a stream has fewer copies than it was given", "stream", l.name(), "copies", info.Config.Replicas)
	}
	l.checked, l.doubted, l.replicas = now, lost != nil, info.Config.Replicas
	return b, fault
}

func (l *Log) errShort(last, had uint64) error {
	return fmt.Errorf("%w: %s ends at record %d, and had %d; bring back its data, or restore all three streams from one moment and restart",
		ErrRolledBack, l.name(), last, had)
}
