package queue

import (
	"context"
	"errors"
	"math/rand/v2"
	"time"

	"github.com/acecore/acecore/gateway/internal/journal"
)

// patience bounds a batch's wait for its turn, and the attempts to append while
// other gateways get in first.
const patience = 10 * time.Second

// write stores a lane's batches until ctx ends. Lanes take the log in turn, one
// record each, so a flood in one delays another by one write at most.
func (l *Lane) write(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-l.ready:
		}
		for more := true; more; {
			l.queue.exclusive(func() {
				group := l.gather()
				more = len(group) > 0
				l.commit(ctx, group)
			})
		}
	}
}

// commit answers each batch of a group. The append succeeds only if the ledger
// is up to date, so the checks for room and for replays hold across gateways.
func (l *Lane) commit(ctx context.Context, group []*batch) {
	q := l.queue
	var took time.Duration
	err := journal.ErrConflict
	for start := time.Now(); errors.Is(err, journal.ErrConflict) && time.Since(start) < patience; {
		if group = l.refuseExcess(group); len(group) == 0 {
			return
		}
		attempt := time.Now()
		err = l.store(ctx, group)
		took = time.Since(attempt)
		if errors.Is(err, journal.ErrConflict) {
			time.Sleep(rand.N(time.Millisecond))
			known := q.ledger.last.seq
			readErr := q.ledger.readQueue(ctx)
			if readErr == nil && q.ledger.last.seq == known {
				readErr = q.ledger.passGap(ctx)
			}
			if readErr != nil {
				err = readErr
			}
		}
	}
	if err == nil {
		err = q.journal.Confirm(ctx)
	}
	q.writing.Report(err)
	q.lastWrite.Store(q.config.Now().Unix())
	for _, b := range group {
		l.answer(b, err)
	}
	if err == nil && q.journal.Shared() {
		// Back-to-back appends would leave another gateway no moment to catch up.
		time.Sleep(rand.N(min(2*took, 50*time.Millisecond) + 1))
	}
}

// refuseExcess answers the batches that were given up, or whose room another
// gateway has taken. It returns the others.
func (l *Lane) refuseExcess(group []*batch) (fit []*batch) {
	room := l.storedRoom()
	for _, b := range group {
		switch {
		case b.verdicts == nil:
			l.answer(b, context.Canceled)
		case b.room > room:
			l.answer(b, ErrFull)
		default:
			fit, room = append(fit, b), room-b.count
		}
	}
	return fit
}

// store appends one record. It leaves the batches as they are, since in another
// attempt a cell's twin may have been refused.
func (l *Lane) store(ctx context.Context, group []*batch) error {
	q := l.queue
	r := receipt{seq: q.ledger.last.seq + 1, time: q.config.Now().Unix(), lane: l.config.Name}
	var late []int // replays of a cell that was on its way at the same time
	var counts [Outcomes]uint64
	inGroup := map[id]bool{}
	for _, b := range group {
		p := part{cells: uint32(b.count)}
		if l.config.Hold > 0 {
			p.due = b.due.UnixNano()
		}
		r.parts = append(r.parts, p)
		for _, v := range b.verdicts {
			if seen := q.ledger.has(v); (seen || inGroup[v.id]) && v.outcome == Accepted {
				late, v = append(late, len(r.ids)), verdict{outcome: Replayed, id: randomID()}
			}
			inGroup[v.id], r.ids = true, append(r.ids, v.id)
			counts[v.outcome]++
		}
	}
	r.total = q.ledger.last.total + uint64(len(r.ids))

	data := r.appendTo(nil)
	cells := len(data)
	data = append(make([]byte, 0, cells+len(r.ids)*q.size), data...)
	for _, b := range group {
		data = append(data, b.cells...)
	}
	for _, i := range late {
		copy(data[cells+i*q.size:], q.config.Key().Cover(nil))
	}
	if err := q.journal.Queue.Append(ctx, r.seq, data); err != nil {
		return err
	}
	q.ledger.add(r)
	for o, n := range counts {
		l.counts[o].Add(n)
	}
	return nil
}
