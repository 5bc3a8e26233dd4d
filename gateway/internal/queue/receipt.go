package queue

import (
	"encoding/binary"
	"errors"
	"time"

	"github.com/acecore/acecore/gateway/internal/journal"
)

// An id stands for a cell in the replay filter: a hash of the library's replay id,
// or random bytes for a cover cell, so that neither the disk nor the filter's size
// shows rejections.
type id [idSize]byte

const idSize, partSize = 16, 12

// A receipt says which cells one record of the queue holds. A record of the queue
// is a receipt and then those cells; one of the seen log is receipts alone.
//
//	format 2   mark (9) ‖ seq (8) ‖ total (8) ‖ Unix seconds (8) ‖ lane ‖ k (4) ‖ k parts ‖ n (4) ‖ n ids
//	format 1              seq (8) ‖ total (8) ‖ Unix seconds (8) ‖                          n (4) ‖ n ids
//
// Cells of format 1 belong to the lane of --listen, whose name is empty.
type receipt struct {
	seq   uint64 // of its record in the queue
	total uint64 // cells ever queued in all lanes, these included
	time  int64
	lane  string
	parts []part
	ids   []id
}

// A part is the cells of a record that came in one batch.
type part struct {
	cells uint32
	due   int64 // Unix nanoseconds before which the board must not take them
}

var errDamaged = errors.New("a record of the queue is damaged")

func (r receipt) appendTo(b []byte) []byte {
	b = append(b, journal.Format2...)
	b = binary.BigEndian.AppendUint64(b, r.seq)
	b = binary.BigEndian.AppendUint64(b, r.total)
	b = binary.BigEndian.AppendUint64(b, uint64(r.time))
	b = journal.AppendText(b, r.lane)
	b = binary.BigEndian.AppendUint32(b, uint32(len(r.parts)))
	for _, p := range r.parts {
		b = binary.BigEndian.AppendUint32(b, p.cells)
		b = binary.BigEndian.AppendUint64(b, uint64(p.due))
	}
	b = binary.BigEndian.AppendUint32(b, uint32(len(r.ids)))
	for _, id := range r.ids {
		b = append(b, id[:]...)
	}
	return b
}

// first returns the place of the receipt's first cell among all that were ever queued.
func (r receipt) first() uint64 { return r.total - uint64(len(r.ids)) }

func (r receipt) age(now time.Time) time.Duration { return now.Sub(time.Unix(r.time, 0)) }

// parseReceipt returns the receipt at the start of b, which it does not retain.
func parseReceipt(b []byte) (r receipt, rest []byte, err error) {
	f := journal.Fields{Rest: b}
	hasLane := f.Skip(journal.Format2)
	r.seq, r.total, r.time = f.Uint64(), f.Uint64(), int64(f.Uint64())
	if hasLane {
		r.lane = f.Text()
		r.parts = make([]part, f.Count(partSize))
		for i := range r.parts {
			r.parts[i] = part{f.Uint32(), int64(f.Uint64())}
		}
	}
	r.ids = make([]id, f.Count(idSize))
	for i := range r.ids {
		r.ids[i] = id(f.Bytes(idSize))
	}
	if !hasLane {
		r.parts = []part{{cells: uint32(len(r.ids))}}
	}
	var n uint64
	for _, p := range r.parts {
		n += uint64(p.cells)
	}
	if f.Short || r.seq == 0 || n != uint64(len(r.ids)) || n > r.total {
		return receipt{}, nil, errDamaged
	}
	return r, f.Rest, nil
}

// parseRecord splits a record of the queue into its receipt and its cells.
func parseRecord(record journal.Record) (r receipt, cells []byte, err error) {
	if r, cells, err = parseReceipt(record.Data); err == nil && r.seq != record.Seq {
		err = errDamaged
	}
	return r, cells, err
}
