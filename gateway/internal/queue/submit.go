package queue

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	mathrand "math/rand/v2"
	"slices"
	"time"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/gateway/internal/journal"
)

// patience bounds the attempts to append while other gateways get in first.
const patience = 10 * time.Second

// A batch is sanitized cells on their way to disk. It is stored whole or not at all.
type batch struct {
	cells    []byte
	ids      []id
	rejected int
	room     int // that the queue must have for it
	done     chan error
}

// Submit sanitizes 1 to Batch whole cells and returns nil once they are on disk.
// A cell that is rejected or replayed is stored as a cover cell, and is no error.
// The queue must have room for them and for as many more as are to follow.
//
// After an error they may be stored or not. Either way it is safe to submit them again.
func (q *Queue) Submit(ctx context.Context, sealed []byte, toFollow int) error {
	n := len(sealed) / q.config.Key.Params().SealedSize()
	if err := q.pacer.wait(ctx, time.Duration(n)*time.Second/time.Duration(q.config.Intake)); err != nil {
		return err
	}
	b, err := q.sanitize(ctx, sealed)
	if err != nil {
		return err
	}
	b.room = n + toFollow
	select {
	case q.batches <- b:
		return <-b.done
	case <-ctx.Done():
		return ctx.Err()
	}
}

// An admission is the replay filter for one batch. It records nothing that
// lasts: a cell counts as seen only when it is stored.
type admission struct {
	fresh  ace.Filter // checks the minute, and repeats within the batch
	ledger *ledger
	id     id // of the cell that was asked about last
}

func (a *admission) Admit(e [32]byte, sent time.Time) bool {
	sum := sha256.Sum256(append([]byte("acegate/v1 replay"), e[:]...))
	a.id = id(sum[:])
	fresh, seen := a.fresh.Admit(e, sent), a.ledger.has(a.id)
	return fresh && !seen
}

func randomID() (id id) {
	rand.Read(id[:])
	return id
}

// sanitize goes cell by cell, which pairs each cell with its id, and lets
// requests take turns.
func (q *Queue) sanitize(ctx context.Context, sealed []byte) (*batch, error) {
	size := q.config.Key.Params().SealedSize()
	n := len(sealed) / size
	filter := &admission{fresh: ace.NewReplayFilter(n, q.config.Now), ledger: &q.ledger}
	key := q.config.Key.WithFilter(filter)
	b := &batch{cells: make([]byte, 0, n*q.size), done: make(chan error, 1)}
	for cell := range slices.Chunk(sealed, size) {
		select {
		case q.workers <- struct{}{}:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
		var rejected int
		b.cells, rejected = key.Sanitize(b.cells, cell)
		<-q.workers
		b.ids = append(b.ids, [2]id{filter.id, randomID()}[rejected])
		b.rejected += rejected
	}
	return b, nil
}

// gather groups first with the batches that wait behind it, so that they share a
// record and an fsync. One that does not fit forms a second group.
func (q *Queue) gather(first *batch) [][]*batch {
	group := []*batch{first}
	for n := len(first.ids); n < q.Batch(); {
		select {
		case b := <-q.batches:
			if n += len(b.ids); n > q.Batch() {
				return [][]*batch{group, {b}}
			}
			group = append(group, b)
		default:
			return [][]*batch{group}
		}
	}
	return [][]*batch{group}
}

// commit answers each batch of a group. The append succeeds only if the ledger
// is up to date, so the checks for room and for replays hold across gateways.
func (q *Queue) commit(ctx context.Context, group []*batch) {
	var took time.Duration
	err := journal.ErrConflict
	for start := time.Now(); errors.Is(err, journal.ErrConflict) && time.Since(start) < patience; {
		if group = q.refuseExcess(group); len(group) == 0 {
			return
		}
		attempt := time.Now()
		err = q.store(ctx, group)
		took = time.Since(attempt)
		if errors.Is(err, journal.ErrConflict) {
			time.Sleep(mathrand.N(time.Millisecond))
			if readErr := q.catchUp(ctx); readErr != nil {
				err = readErr
			}
		}
	}
	q.writing.Report(err)
	q.lastWrite.Store(q.config.Now().Unix())
	for _, b := range group {
		b.done <- err
	}
	if err == nil && q.journal.Shared() {
		// Back-to-back appends would leave another gateway no moment to catch up.
		time.Sleep(mathrand.N(min(2*took, 50*time.Millisecond) + 1))
	}
}

// refuseExcess answers the batches for which there is no room, and returns the others.
func (q *Queue) refuseExcess(group []*batch) (fit []*batch) {
	room := q.Room()
	for _, b := range group {
		if b.room > room {
			b.done <- ErrFull
			continue
		}
		fit, room = append(fit, b), room-len(b.ids)
	}
	return fit
}

// store appends one record. It leaves the batches as they are, since in another
// attempt a cell's twin may have been refused.
func (q *Queue) store(ctx context.Context, group []*batch) error {
	r := receipt{seq: q.ledger.last.seq + 1, time: q.config.Now().Unix()}
	var late []int // replays of a cell that was on its way at the same time
	rejected, inGroup := 0, map[id]bool{}
	for _, b := range group {
		rejected += b.rejected
		for _, id := range b.ids {
			if inGroup[id] || q.ledger.has(id) {
				late, id = append(late, len(r.ids)), randomID()
			}
			inGroup[id], r.ids = true, append(r.ids, id)
		}
	}
	r.total = q.ledger.last.total + uint64(len(r.ids))

	data := r.appendTo(make([]byte, 0, headerSize+len(r.ids)*(idSize+q.size)))
	cells := len(data)
	for _, b := range group {
		data = append(data, b.cells...)
	}
	for _, i := range late {
		copy(data[cells+i*q.size:], q.config.Key.Cover(nil))
	}
	if err := q.journal.Queue.Append(ctx, r.seq, data); err != nil {
		return err
	}
	q.ledger.add(r)
	q.total.Store(r.total)
	rejected += len(late)
	q.rejected.Add(uint64(rejected))
	q.accepted.Add(uint64(len(r.ids) - rejected))
	return nil
}
