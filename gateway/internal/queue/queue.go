// Package queue sanitizes cells as they arrive, refuses replays, and holds the
// results durably until the board takes them. Call [Open], start [Queue.Run],
// and [Queue.Submit] cells.
package queue

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/gateway/internal/alarm"
	"github.com/acecore/acecore/gateway/internal/journal"
)

// ErrFull means that the queue or the replay filter has no room. Nothing was stored.
var ErrFull = errors.New("the queue is full")

// Config describes a queue.
type Config struct {
	Key      *ace.SanitizerKey
	Limit    int              // cells that may wait
	Remember int              // cells that the replay filter may hold
	Intake   int              // cells a second that are sanitized at most
	Now      func() time.Time // the clock
	Log      *slog.Logger
}

// A Queue is safe for concurrent use, except where a method says otherwise.
type Queue struct {
	config  Config
	journal *journal.Journal
	size    int // of a sanitized cell

	// The ids found at the start may come from a higher rate, so while they last they do not count against Remember.
	inherited int
	opened    time.Time

	pacer   pacer
	workers chan struct{} // a token for each cell that may be sanitized at once
	batches chan *batch   // to Run
	ledger  ledger        // Run's
	trimmed uint64        // Run's: the records before this are gone
	reading stored        // Take's: the record that it read last

	total  atomic.Uint64 // cells ever queued, as far as this gateway knows
	cursor atomic.Pointer[Cursor]

	accepted, rejected atomic.Uint64
	lastWrite          atomic.Int64 // Unix time of the last attempt
	writing, tidying   *alarm.Alarm
}

// Open loads the replay filter.
func Open(ctx context.Context, j *journal.Journal, c Config) (*Queue, error) {
	q := &Queue{
		config:  c,
		journal: j,
		size:    c.Key.Params().SanitizedSize(),
		// However hard senders push, one processor stays free for the schedule.
		workers: make(chan struct{}, max(1, runtime.GOMAXPROCS(0)-1)),
		batches: make(chan *batch),
		ledger:  ledger{queue: j.Queue, seen: j.Seen, now: c.Now, ids: map[id]struct{}{}},
		writing: alarm.New(c.Log, "writing the queue"),
		tidying: alarm.New(c.Log, "tidying the queue"),
	}
	q.Advance(Start)
	err := q.ledger.readSeen(ctx)
	if err == nil {
		err = q.catchUp(ctx)
	}
	if err != nil {
		return nil, fmt.Errorf("loading the replay filter: %w", err)
	}
	q.inherited, q.opened = q.ledger.size(), c.Now()
	return q, nil
}

// Limit returns how many cells may wait.
func (q *Queue) Limit() int { return q.config.Limit }

// Batch returns how many cells one call of Submit takes at most.
func (q *Queue) Batch() int { return min(journal.Batch(q.size), q.config.Limit) }

// Room returns for how many more cells there is room.
func (q *Queue) Room() int {
	remember := q.config.Remember
	if q.config.Now().Sub(q.opened) < Memory+time.Minute {
		remember += q.inherited
	}
	return max(0, min(q.config.Limit-q.waiting(), remember-q.ledger.size()))
}

func (q *Queue) waiting() int {
	taken := q.cursor.Load().Taken
	return int(max(q.total.Load(), taken) - taken)
}

// Stats are for the operator alone: they show real traffic.
type Stats struct {
	Accepted, Rejected  uint64 // stored by this process
	Waiting, Remembered int
}

// Stats returns the current counts.
func (q *Queue) Stats() Stats {
	return Stats{q.accepted.Load(), q.rejected.Load(), q.waiting(), q.ledger.size()}
}

// Err returns the reason why the queue is out of order, or nil. A failed write counts
// for a while only, since a gateway that is taken for sick gets no cells to try again with.
func (q *Queue) Err() error {
	const lasts = 10 * time.Second
	if q.config.Now().Sub(time.Unix(q.lastWrite.Load(), 0)) < lasts {
		return errors.Join(q.writing.Err(), q.tidying.Err())
	}
	return q.tidying.Err()
}

// Run stores what is submitted, and keeps the logs short, until ctx ends.
func (q *Queue) Run(ctx context.Context) {
	tidy := time.NewTicker(2 * time.Second)
	defer tidy.Stop()
	var poll <-chan time.Time
	if q.journal.Shared() {
		t := time.NewTicker(50 * time.Millisecond)
		defer t.Stop()
		poll = t.C
	}
	for {
		select {
		case <-ctx.Done():
			return
		case b := <-q.batches:
			for _, group := range q.gather(b) {
				q.commit(ctx, group)
			}
		case <-poll:
			// Only saves work later, so a fault is left for tidy to report.
			_ = q.catchUp(ctx)
		case <-tidy.C:
			q.tidying.Report(q.tidy(ctx))
		}
	}
}

func (q *Queue) catchUp(ctx context.Context) error {
	err := q.ledger.readQueue(ctx)
	q.total.Store(q.ledger.last.total)
	return err
}

// tidy trims the records whose cells are on the board and whose receipts are archived.
func (q *Queue) tidy(ctx context.Context) error {
	for _, step := range []func(context.Context) error{q.ledger.readSeen, q.catchUp, q.ledger.archive, q.ledger.forget} {
		if err := step(ctx); err != nil {
			return err
		}
	}
	keep := min(q.cursor.Load().Seq, q.ledger.archived().through)
	if keep <= q.trimmed {
		return nil
	}
	if err := q.journal.Queue.Trim(ctx, keep); err != nil {
		return err
	}
	q.trimmed = keep
	return nil
}
