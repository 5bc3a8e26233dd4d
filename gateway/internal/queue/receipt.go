package queue

import (
	"encoding/binary"
	"errors"
	"time"
)

// An id stands for a cell in the replay filter: a hash of its E, or random bytes
// for a cover cell, so that neither the disk nor the filter's size shows rejections.
type id [idSize]byte

const (
	idSize     = 16
	headerSize = 28
)

// A receipt says which cells one record of the queue holds. A record of the queue
// is a receipt and then those cells; one of the seen log is receipts alone.
//
//	seq (8) ‖ total (8) ‖ Unix seconds (8) ‖ n (4) ‖ n ids
type receipt struct {
	seq   uint64 // of its record in the queue
	total uint64 // cells ever queued, these included
	time  int64
	ids   []id
}

var errDamaged = errors.New("a record of the queue is damaged")

func (r receipt) appendTo(b []byte) []byte {
	b = binary.BigEndian.AppendUint64(b, r.seq)
	b = binary.BigEndian.AppendUint64(b, r.total)
	b = binary.BigEndian.AppendUint64(b, uint64(r.time))
	b = binary.BigEndian.AppendUint32(b, uint32(len(r.ids)))
	for _, id := range r.ids {
		b = append(b, id[:]...)
	}
	return b
}

func (r receipt) age(now time.Time) time.Duration { return now.Sub(time.Unix(r.time, 0)) }

// parseReceipt returns the receipt at the start of b, which it does not retain.
func parseReceipt(b []byte) (r receipt, rest []byte, err error) {
	if len(b) < headerSize {
		return receipt{}, nil, errDamaged
	}
	r.seq = binary.BigEndian.Uint64(b)
	r.total = binary.BigEndian.Uint64(b[8:])
	r.time = int64(binary.BigEndian.Uint64(b[16:]))
	n, rest := uint64(binary.BigEndian.Uint32(b[24:])), b[headerSize:]
	if n > uint64(len(rest)/idSize) || n > r.total {
		return receipt{}, nil, errDamaged
	}
	r.ids = make([]id, n)
	for i := range r.ids {
		r.ids[i], rest = id(rest), rest[idSize:]
	}
	return r, rest, nil
}
