package queue

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"time"

	"github.com/acecore/acecore/gateway/internal/journal"
)

// stored is a record of the queue.
type stored struct {
	receipt
	cells []byte
}

// Taken is what a call of [Queue.Take] did.
type Taken struct {
	Cursor Cursor
	Cells  uint64
	Lost   uint64 // cells that were passed over, because their record is gone
}

// Take fills a page. Cell i of dst belongs to lanes[i], and is overwritten if that
// lane has a cell after c that is due by the given time. The result is right even with
// an error. The cells stay in the queue until Advance. Only one goroutine may call Take.
func (q *Queue) Take(ctx context.Context, c Cursor, dst []byte, lanes []string, by time.Time) (t Taken, err error) {
	t.Cursor = Cursor{c.Seq, c.Taken, map[string]uint64{}}
	maps.Copy(t.Cursor.Lanes, c.Lanes)
	for i := 0; i < len(lanes) && err == nil; i++ {
		err = q.takeOne(ctx, &t, lanes[i], dst[i*q.size:][:q.size], by)
	}
	q.ledger.backlog.settle(&t.Cursor)
	return t, err
}

func (q *Queue) takeOne(ctx context.Context, t *Taken, lane string, dst []byte, by time.Time) error {
	place := t.Cursor.place(lane)
	run, ok := q.ledger.backlog.next(lane, place)
	if !ok || run.due.After(by) {
		return nil
	}
	place = max(place, run.first)
	if q.reading[lane].seq != run.seq {
		record, err := q.journal.Queue.From(ctx, run.seq)
		if errors.Is(err, journal.ErrEnd) {
			return nil // the replica that answered lags
		} else if err != nil {
			return err
		}
		if record.Seq != run.seq {
			// To wait for it would stop the lane for good, while senders get 202.
			t.Lost += run.end - place
			t.Cursor.Lanes[lane] = run.end
			return nil
		}
		r, cells, err := parseRecord(record)
		if err != nil || len(cells) != len(r.ids)*q.size || run.first < r.first() || run.end > r.total {
			return errDamaged
		}
		q.reading[lane] = stored{r, cells}
	}
	record := q.reading[lane]
	copy(dst, record.cells[int(place-record.first())*q.size:])
	t.Cursor.Lanes[lane] = place + 1
	t.Cells++
	return nil
}

// Check fails if the queue lacks cells that c has passed. New cells would get their
// places, and so never reach the board. It must not be called once Run has begun.
func (q *Queue) Check(ctx context.Context, c Cursor) error {
	bounds, err := q.journal.Queue.Bounds(ctx)
	// The replica that answers may lag behind the leader that gave the bounds.
	for try := 0; err == nil && q.ledger.last.seq < bounds.Last && try < 100; try++ {
		time.Sleep(time.Duration(try) * time.Millisecond)
		err = q.ledger.readQueue(ctx)
	}
	furthest := c.Taken
	for _, place := range c.Lanes {
		furthest = max(furthest, place)
	}
	if err == nil && furthest > q.ledger.last.total {
		return fmt.Errorf("%w: the board is newer than the queue; restore all three streams from one moment", journal.ErrRolledBack)
	}
	return err
}

// Waiting returns the names of the lanes that have cells after c, whether or not
// this gateway still has those lanes.
func (q *Queue) Waiting(c Cursor) []string { return q.ledger.backlog.lanes(c) }

// Advance notes that the cells before c are durably on the board. Their room is
// free after a delay, with which the caller can hide how long its write took.
func (q *Queue) Advance(c Cursor, delay time.Duration) {
	q.cursor.Store(&c)
	version := q.advances.Add(1)
	if delay <= 0 {
		q.ledger.backlog.free(c, version)
		return
	}
	time.AfterFunc(delay, func() { q.ledger.backlog.free(c, version) })
}
