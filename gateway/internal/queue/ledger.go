package queue

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sort"
	"sync"
	"time"

	"github.com/acecore/acecore/gateway/internal/clock"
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
// One goroutine at a time calls the methods, apart from those that only ask about ids.
type ledger struct {
	queue, seen *journal.Log
	now         func() time.Time
	log         *slog.Logger
	batch       uint64 // the most cells in a record

	last     receipt   // the newest that is known
	receipts []receipt // remembered, oldest first
	archives []archive // records of the seen log, oldest first
	trimmed  uint64    // the seen log's records before this are gone

	backlog *backlog

	mu        sync.RWMutex
	ids       map[id]struct{}
	sizes     map[string]int // how many of the ids each lane brought
	forgotten time.Time      // when the newest forgotten cell was stored
}

func newLedger(j *journal.Journal, c Config) ledger {
	return ledger{
		queue: j.Queue, seen: j.Seen, now: c.Now, log: c.Log, batch: uint64(journal.Batch(c.Key().Params().SanitizedSize())),
		backlog: &backlog{runs: map[string][]run{}}, ids: map[id]struct{}{}, sizes: map[string]int{},
	}
}

// An archive is record seq of the seen log, which ends with the receipt of
// record through of the queue.
type archive struct{ seq, through uint64 }

func (l *ledger) has(v verdict) bool {
	l.mu.RLock()
	defer l.mu.RUnlock()
	_, now := l.ids[v.id]
	_, formerly := l.ids[v.formerID]
	return now || formerly
}

// remembers reports whether a cell sent in some minute would still be in the filter,
// had it passed. That holds for every fresh cell, unless the clock was set back.
func (l *ledger) remembers(sent time.Time) bool {
	const ahead = 5 * time.Minute // how far a sender's clock may be
	l.mu.RLock()
	defer l.mu.RUnlock()
	return sent.After(l.forgotten.Add(ahead))
}

func (l *ledger) sizeOf(lane string) int {
	l.mu.RLock()
	defer l.mu.RUnlock()
	return l.sizes[lane]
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
	l.backlog.add(r, time.Now())
	l.mu.Lock()
	defer l.mu.Unlock()
	l.sizes[r.lane] += len(r.ids)
	for _, id := range r.ids {
		l.ids[id] = struct{}{}
	}
}

// load reads both logs, and checks that they fit each other.
func (l *ledger) load(ctx context.Context) error {
	for _, step := range []func(context.Context) error{l.readSeen, l.readQueue, l.passGap} {
		if err := step(ctx); err != nil {
			return err
		}
	}
	bounds, err := l.queue.Bounds(ctx)
	if err == nil && bounds.Last < l.last.seq {
		return fmt.Errorf("%w: the queue ends at record %d, and had %d; restore all three streams from one moment",
			journal.ErrRolledBack, bounds.Last, l.last.seq)
	}
	return err
}

// passGap goes on to the queue's oldest record, if the next one is gone. Its receipt
// is then in the seen log, unless something other than a gateway removed it.
func (l *ledger) passGap(ctx context.Context) error {
	queue, err := l.queue.Bounds(ctx)
	if err != nil || queue.First <= l.last.seq+1 {
		return err
	}
	seen, err := l.seen.Bounds(ctx)
	if err == nil {
		err = l.readSeen(ctx)
	}
	if err != nil || queue.First <= l.last.seq+1 {
		return err
	}
	if seen.First <= seen.Last && l.archived().seq < seen.Last {
		return errors.New("the replica of the seen log lags")
	}
	missing := queue.First - 1 - l.last.seq
	l.log.Error("records have vanished from the queue: their cells may be lost, or may pass a second time", "records", missing)
	// New cells must get places after all that those records can have held.
	l.last = receipt{seq: queue.First - 1, total: l.last.total + missing*l.batch}
	return nil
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
			if err := l.passGap(ctx); err != nil {
				return err
			}
			if record.Seq > l.last.seq+1 {
				return fmt.Errorf("the queue lacks records %d to %d", l.last.seq+1, record.Seq-1)
			}
		}
		r, _, err := parseRecord(record)
		if err != nil {
			return err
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
			if err := l.indexForgotten(ctx, r.seq); err != nil {
				return err
			}
		}
		l.archives = append(l.archives, archive{record.Seq, r.seq})
	}
}

// indexForgotten finds the records before end whose receipts have left the seen
// log. Their cells may still wait, as after a long stop.
func (l *ledger) indexForgotten(ctx context.Context, end uint64) error {
	for seq := l.last.seq + 1; seq < end; {
		record, err := l.queue.From(ctx, seq)
		if errors.Is(err, journal.ErrEnd) || err == nil && record.Seq >= end {
			return nil
		} else if err != nil {
			return err
		}
		r, _, err := parseRecord(record)
		if err != nil {
			return err
		}
		l.backlog.add(r, time.Now())
		seq = r.seq + 1
	}
	return nil
}

// archive copies to the seen log the receipts that it lacks.
func (l *ledger) archive(ctx context.Context) error {
	for {
		a := l.archived()
		first := sort.Search(len(l.receipts), func(i int) bool { return l.receipts[i].seq > a.through })
		if first == len(l.receipts) {
			return nil
		}
		var data []byte
		for _, r := range l.receipts[first:] {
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
}

// forget drops the receipts that are archived and older than Memory, here and in
// the seen log.
func (l *ledger) forget(ctx context.Context) error {
	now, forgotten := l.now(), uint64(0)
	for len(l.receipts) > 0 && l.receipts[0].seq <= l.archived().through && l.receipts[0].age(now) > Memory {
		r := l.receipts[0]
		l.mu.Lock()
		for _, id := range r.ids {
			delete(l.ids, id)
		}
		l.sizes[r.lane] -= len(r.ids)
		l.forgotten = clock.Later(l.forgotten, time.Unix(r.time, 0))
		l.mu.Unlock()
		forgotten, l.receipts[0] = r.seq, receipt{}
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
