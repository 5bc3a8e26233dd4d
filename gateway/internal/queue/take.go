package queue

import (
	"context"
	"errors"

	"github.com/acecore/acecore/gateway/internal/journal"
)

// A Cursor is a place in the queue. The board stores one with each page, so one
// write both puts cells on the board and takes them off the queue.
type Cursor struct {
	Seq   uint64 // the record that holds the next cell
	Taken uint64 // cells before the next one
}

// Start is the place of the first cell.
var Start = Cursor{Seq: 1}

// stored is a record of the queue.
type stored struct {
	receipt
	cells []byte
}

// Take overwrites the start of dst with the cells that wait at c, and returns the
// place after them. That place is right even with an error. The cells stay in
// the queue until Advance. Only one goroutine may call Take.
func (q *Queue) Take(ctx context.Context, c Cursor, dst []byte) (Cursor, error) {
	for len(dst) > 0 {
		if q.reading.seq != c.Seq {
			record, err := q.journal.Queue.From(ctx, c.Seq)
			if errors.Is(err, journal.ErrEnd) {
				break
			} else if err != nil {
				return c, err
			}
			r, cells, err := parseReceipt(record.Data)
			if err != nil || len(cells) != len(r.ids)*q.size {
				return c, errDamaged
			}
			q.reading = stored{r, cells}
		}
		left := q.reading.total - c.Taken
		if q.reading.seq != c.Seq || left > uint64(len(q.reading.ids)) {
			return c, errors.New("the queue does not hold its next cell")
		}
		n := copy(dst, q.reading.cells[len(q.reading.cells)-int(left)*q.size:])
		dst = dst[n:]
		if c.Taken += uint64(n / q.size); c.Taken == q.reading.total {
			c.Seq++
		}
	}
	return c, nil
}

// Advance notes that the cells before c are durably on the board.
func (q *Queue) Advance(c Cursor) { q.cursor.Store(&c) }
