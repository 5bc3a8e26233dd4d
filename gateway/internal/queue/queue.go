// Package queue sanitizes cells as they arrive, refuses replays, and holds the
// results durably until the board takes them. Call [Open], start [Queue.Run],
// and [Lane.Submit] cells.
package queue

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/gateway/internal/alarm"
	"github.com/acecore/acecore/gateway/internal/journal"
)

// Config describes a queue.
type Config struct {
	Key     func() *ace.SanitizerKey // the key in use; always of one system
	Lanes   []LaneConfig
	Workers int              // cells that all lanes together sanitize at once
	Now     func() time.Time // the replay filter's clock
	Log     *slog.Logger
}

// A Queue is the lanes of one log. It is safe for concurrent use, except where a
// method says otherwise.
type Queue struct {
	config           Config
	journal          *journal.Journal
	size, sealedSize int // of a cell
	opened           time.Time
	lanes            map[string]*Lane

	workers chan struct{}     // a token for each cell that is being sanitized
	turn    chan struct{}     // see exclusive
	ledger  ledger            // under turn
	trimmed uint64            // under turn: the records before this are gone
	reading map[string]stored // Take's: the record that it read last in each lane

	cursor   atomic.Pointer[Cursor]
	advances atomic.Uint64

	lastWrite        atomic.Int64 // Unix time of the last attempt
	writing, tidying *alarm.Alarm
}

// Open loads the replay filter, and finds the waiting cells.
func Open(ctx context.Context, j *journal.Journal, c Config) (*Queue, error) {
	q := &Queue{
		config:     c,
		journal:    j,
		size:       c.Key().Params().SanitizedSize(),
		sealedSize: c.Key().Params().SealedSize(),
		opened:     c.Now(),
		lanes:      map[string]*Lane{},
		workers:    make(chan struct{}, max(1, c.Workers)),
		turn:       make(chan struct{}, 1),
		ledger:     newLedger(j, c),
		reading:    map[string]stored{},
		writing:    alarm.New(c.Log, "writing the queue"),
		tidying:    alarm.New(c.Log, "tidying the queue"),
	}
	q.Advance(Start, 0)
	if err := q.ledger.load(ctx); err != nil {
		return nil, fmt.Errorf("loading the replay filter: %w", err)
	}
	for _, lane := range c.Lanes {
		q.lanes[lane.Name] = &Lane{
			config:    lane,
			queue:     q,
			inherited: q.ledger.sizeOf(lane.Name),
			workers:   make(chan struct{}, max(1, lane.Workers)),
			ready:     make(chan struct{}, 1),
		}
	}
	return q, nil
}

// Lane returns the lane that has a name, or nil.
func (q *Queue) Lane(name string) *Lane { return q.lanes[name] }

// Stats are for the operator alone: they show real traffic.
type Stats struct {
	Accepted, Rejected  uint64 // stored by this process
	Waiting, Remembered int    // also of lanes that have been removed
}

// Stats returns the current counts of all lanes together.
func (q *Queue) Stats() Stats {
	s := Stats{Remembered: q.ledger.size()}
	for _, l := range q.lanes {
		s.Accepted += l.Count(Accepted)
		for o := Accepted + 1; o < Outcomes; o++ {
			s.Rejected += l.Count(o)
		}
	}
	for _, lane := range q.Waiting(Start) {
		s.Waiting += q.ledger.backlog.waiting(lane)
	}
	return s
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

// exclusive runs a job that uses the ledger. Unlike a mutex, the channel serves
// those who wait strictly in order.
func (q *Queue) exclusive(job func()) {
	q.turn <- struct{}{}
	defer func() { <-q.turn }()
	job()
}

// Run stores what is submitted, and keeps the logs short, until ctx ends.
func (q *Queue) Run(ctx context.Context) {
	var writers sync.WaitGroup
	defer writers.Wait()
	for _, l := range q.lanes {
		writers.Go(func() { l.write(ctx) })
	}
	tidy := time.NewTicker(2 * time.Second)
	defer tidy.Stop()
	var poll <-chan time.Time
	if q.journal.Shared() {
		t := time.NewTicker(25 * time.Millisecond)
		defer t.Stop()
		poll = t.C
	}
	for {
		select {
		case <-ctx.Done():
			return
		case <-poll:
			q.exclusive(func() { _ = q.ledger.readQueue(ctx) }) // tidy reports a fault
		case <-tidy.C:
			q.tidying.Report(q.tidy(ctx))
		}
	}
}

// tidy trims the records whose cells are on the board and whose receipts are archived.
func (q *Queue) tidy(ctx context.Context) (err error) {
	for _, step := range []func(context.Context) error{q.ledger.readSeen, q.ledger.readQueue, q.ledger.archive, q.ledger.forget, q.trim} {
		if q.exclusive(func() { err = step(ctx) }); err != nil {
			return err
		}
	}
	return nil
}

func (q *Queue) trim(ctx context.Context) error {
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
