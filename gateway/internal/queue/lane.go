package queue

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/acecore/acecore/gateway/internal/clock"
	"github.com/acecore/acecore/gateway/internal/journal"
)

// ErrFull means that a lane has no room in its queue, its part of the replay filter
// or its intake. Nothing was stored.
var ErrFull = errors.New("the queue is full")

// LaneConfig describes what one lane may use.
type LaneConfig struct {
	Name     string
	Limit    int // cells that may wait
	Remember int // cells that the replay filter may hold
	Intake   int // cells a second that are sanitized at most
	Workers  int // cells that are sanitized at once
	// Hold is the time allowed for storing a batch, after its turn of the intake. The
	// board leaves its cells alone for that long, so that it does not show the real time.
	// With 0 they may go at once.
	Hold time.Duration
}

// A Lane is one queue of cells. It is safe for concurrent use.
type Lane struct {
	config LaneConfig
	queue  *Queue
	// The ids found at the start may come from a higher rate, so while they last they do not count against Remember.
	inherited int

	pacer   clock.Pacer
	workers chan struct{}
	ready   chan struct{} // wakes the lane's writer
	counts  [Outcomes]atomic.Uint64

	mu       sync.Mutex
	line     []*batch // that the writer has not taken, in the order of their turns
	reserved int      // cells that have room and are not yet stored
}

// A batch is cells on their way to disk. It is stored whole or not at all.
type batch struct {
	count, room int // its cells, and the room that the lane must have for it
	start, due  time.Time
	done        chan error

	// These are set once, under the lane's lock.
	sanitized bool
	cells     []byte
	verdicts  []verdict // nil if it was given up
}

// Limit returns how many cells may wait.
func (l *Lane) Limit() int { return l.config.Limit }

// Batch returns how many cells one call of Submit takes at most.
func (l *Lane) Batch() int {
	n := min(journal.Batch(l.queue.size), l.config.Limit)
	if l.config.Hold > 0 {
		// A longer turn would keep its first cells from the board, and its work would come in a burst.
		n = min(n, max(1, l.config.Intake/2))
	}
	return n
}

// Room returns for how many more cells there is room.
func (l *Lane) Room() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return max(0, l.storedRoom()-l.reserved)
}

// storedRoom leaves out the cells that are on their way.
func (l *Lane) storedRoom() int {
	q, remember := l.queue, l.config.Remember
	if q.config.Now().Sub(q.opened) < Memory+time.Minute {
		remember += l.inherited
	}
	return min(l.config.Limit-q.ledger.backlog.waiting(l.config.Name), remember-q.ledger.sizeOf(l.config.Name))
}

// Count returns how many of the cells that this process stored had an outcome.
// It is for the operator alone, like Waiting.
func (l *Lane) Count(o Outcome) uint64 { return l.counts[o].Load() }

// Waiting returns how many cells wait.
func (l *Lane) Waiting() int { return l.queue.ledger.backlog.waiting(l.config.Name) }

// Submit sanitizes 1 to Batch whole cells and returns once they are on disk. A cell
// that is rejected or replayed is stored as a cover cell, and is no error. The lane
// must have room for them and for as many more as are to follow. Their turn of the
// intake is counted from arrived, and due is one Hold after its end.
//
// After an error they may be stored or not. Either way it is safe to submit them again.
func (l *Lane) Submit(ctx context.Context, sealed []byte, toFollow int, arrived time.Time) (due time.Time, err error) {
	b, err := l.enter(len(sealed)/l.queue.sealedSize, toFollow, arrived)
	if err != nil {
		return time.Time{}, err
	}
	clock.Sleep(ctx, time.Until(b.start))
	l.sanitize(ctx, b, sealed)
	select {
	case err = <-b.done:
	case <-ctx.Done():
		err = ctx.Err()
	}
	return b.due, err
}

// enter gives a batch its room, its turn and its place in the line, before any work
// whose speed other lanes could affect.
func (l *Lane) enter(n, toFollow int, arrived time.Time) (*batch, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if n+toFollow > l.storedRoom()-l.reserved {
		return nil, ErrFull
	}
	length := time.Duration(n) * time.Second / time.Duration(l.config.Intake)
	start, ok := l.pacer.Reserve(arrived, length, patience)
	if !ok {
		return nil, ErrFull
	}
	b := &batch{count: n, room: n + toFollow, start: start, due: start.Add(length + l.config.Hold), done: make(chan error, 1)}
	l.line, l.reserved = append(l.line, b), l.reserved+n
	return b, nil
}

// sanitize goes cell by cell, which pairs each cell with its id, and lets
// requests and lanes take turns.
func (l *Lane) sanitize(ctx context.Context, b *batch, sealed []byte) {
	q := l.queue
	filter := newAdmission(q.config.Key(), &q.ledger)
	cells, verdicts := make([]byte, 0, b.count*q.size), make([]verdict, b.count)
	for i := range verdicts {
		if ctx.Err() != nil {
			verdicts = nil
			break
		}
		l.workers <- struct{}{}
		q.workers <- struct{}{}
		cells, verdicts[i] = filter.sanitize(cells, sealed[i*q.sealedSize:][:q.sealedSize])
		<-q.workers
		<-l.workers
	}
	l.mu.Lock()
	b.sanitized, b.cells, b.verdicts = true, cells, verdicts
	l.mu.Unlock()
	select {
	case l.ready <- struct{}{}:
	default:
	}
}

// gather takes the sanitized batches at the head of the line, as many as can share
// a record and its fsync.
func (l *Lane) gather() []*batch {
	l.mu.Lock()
	defer l.mu.Unlock()
	n, room := 0, journal.Batch(l.queue.size)
	for n < len(l.line) && l.line[n].sanitized && l.line[n].count <= room {
		n, room = n+1, room-l.line[n].count
	}
	group := slices.Clone(l.line[:n])
	l.line = slices.Delete(l.line, 0, n)
	return group
}

// answer ends a batch's way.
func (l *Lane) answer(b *batch, err error) {
	l.mu.Lock()
	l.reserved -= b.count
	l.mu.Unlock()
	b.done <- err
}
