package queue

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/acecore/acecore/gateway/internal/journal"
)

// Memory is how long the replay filter remembers a cell: the eleven minutes in
// which its minute passes, and two for a slow request and for clocks that differ.
const Memory = 13 * time.Minute

// archiveBytes is where a record of the seen log is cut, before its last receipt.
const archiveBytes = 256 << 10

// A ledger is this gateway's copy of the replay filter. It holds only what is
// committed, so a cell that was not stored is never taken for a replay.
//
// The receipts are stored with their cells, in one write, and are copied to the
// seen log before the cells are trimmed. JetStream's own duplicate window will
// not do: it is rebuilt after a restart from the messages that are still there.
//
// One goroutine calls the methods, apart from has and size.
type ledger struct {
	queue, seen *journal.Log
	now         func() time.Time

	last     receipt   // the newest that is known
	receipts []receipt // remembered, oldest first
	archives []archive // records of the seen log, oldest first
	trimmed  uint64    // the seen log's records before this are gone

	mu  sync.RWMutex
	ids map[id]struct{}
}

// An archive is record seq of the seen log, which ends with the receipt of
// record through of the queue.
type archive struct{ seq, through uint64 }

func (l *ledger) has(id id) bool {
	l.mu.RLock()
	defer l.mu.RUnlock()
	_, ok := l.ids[id]
	return ok
}

func (l *ledger) size() int {
	l.mu.RLock()
	defer l.mu.RUnlock()
	return len(l.ids)
}

// archived returns the newest record of the seen log that is known.
func (l *ledger) archived() archive {
	if len(l.archives) == 0 {
		return archive{}
	}
	return l.archives[len(l.archives)-1]
}

func (l *ledger) add(r receipt) {
	if r.seq <= l.last.seq {
		return
	}
	// A time in the future would keep all later receipts from being forgotten.
	r.time = min(r.time, l.now().Unix())
	l.last, l.receipts = r, append(l.receipts, r)
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, id := range r.ids {
		l.ids[id] = struct{}{}
	}
}

// readQueue learns what was queued since the last call.
func (l *ledger) readQueue(ctx context.Context) error {
	for {
		record, err := l.queue.From(ctx, l.last.seq+1)
		if errors.Is(err, journal.ErrEnd) {
			return nil
		} else if err != nil {
			return err
		}
		if record.Seq > l.last.seq+1 {
			if err := l.readSeen(ctx); err != nil {
				return err
			}
			if record.Seq > l.last.seq+1 {
				return fmt.Errorf("the replay filter lacks records %d to %d of the queue", l.last.seq+1, record.Seq-1)
			}
		}
		r, _, err := parseReceipt(record.Data)
		if err != nil || r.seq != record.Seq {
			return errDamaged
		}
		l.add(r)
	}
}

// readSeen learns what was archived since the last call. A gap in that log held
// only receipts that are old enough to forget.
func (l *ledger) readSeen(ctx context.Context) error {
	for {
		record, err := l.seen.From(ctx, l.archived().seq+1)
		if errors.Is(err, journal.ErrEnd) {
			return nil
		} else if err != nil {
			return err
		}
		var r receipt
		for b := record.Data; len(b) > 0; l.add(r) {
			if r, b, err = parseReceipt(b); err != nil {
				return err
			}
		}
		l.archives = append(l.archives, archive{record.Seq, r.seq})
	}
}

// archive copies to the seen log the receipts that it lacks.
func (l *ledger) archive(ctx context.Context) error {
	for l.archived().through < l.last.seq {
		a := l.archived()
		var data []byte
		// Receipts that are not archived are neither forgotten nor skipped.
		for _, r := range l.receipts[len(l.receipts)-int(l.last.seq-a.through):] {
			if data, a.through = r.appendTo(data), r.seq; len(data) > archiveBytes {
				break
			}
		}
		a.seq++
		if err := l.seen.Append(ctx, a.seq, data); errors.Is(err, journal.ErrConflict) {
			return l.readSeen(ctx)
		} else if err != nil {
			return err
		}
		l.archives = append(l.archives, a)
	}
	return nil
}

// forget drops the receipts that are archived and older than Memory, here and in
// the seen log.
func (l *ledger) forget(ctx context.Context) error {
	now, forgotten := l.now(), uint64(0)
	for len(l.receipts) > 0 && l.receipts[0].seq <= l.archived().through && l.receipts[0].age(now) > Memory {
		l.mu.Lock()
		for _, id := range l.receipts[0].ids {
			delete(l.ids, id)
		}
		l.mu.Unlock()
		forgotten, l.receipts[0] = l.receipts[0].seq, receipt{}
		l.receipts = l.receipts[1:]
	}
	for len(l.archives) > 1 && l.archives[0].through <= forgotten {
		l.archives = l.archives[1:]
	}
	if len(l.archives) == 0 || l.archives[0].seq == l.trimmed {
		return nil
	}
	if err := l.seen.Trim(ctx, l.archives[0].seq); err != nil {
		return err
	}
	l.trimmed = l.archives[0].seq
	return nil
}
