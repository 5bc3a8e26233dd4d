package board

import (
	"bytes"
	"errors"
	"math"

	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/flat"
)

// ReadOne returns the one message that some cells hold for a receiver. Unlike a [Reader],
// it fails on damage and on a second message. The message may lie in w.
func ReadOne(key cell.Receiver, w *cell.Scratch, cells []byte) (message *Message, err error) {
	p := key.Params()
	count := flat.Count(len(cells), p.SanitizedSize)
	results := make([]cell.Result, min(count, p.ReadChunk))
	work := w.Take(len(results) * p.WorkSize)
	a := newAssembler(p.Capacity, Options{MaxOpen: 1, MaxMemory: math.MaxInt64, MaxDelivered: 1})
	var id *cell.MessageID

	for i := range count {
		if i%len(results) == 0 {
			to := min(i+len(results), count)
			cell.Open(key, results[:to-i], work, flat.Span(cells, i, to, p.SanitizedSize))
		}
		got := &results[i%len(results)]
		switch {
		case errors.Is(got.Err, cell.ErrNotForReceiver):
		case got.Err != nil:
			return nil, p.Explain(got.Err, cells[i*p.SanitizedSize:], int64(i*p.SanitizedSize))
		case id != nil && *id != got.ID:
			return nil, ErrManyMessages
		case message == nil:
			id = new(got.ID)
			if got.Index == 0 && got.Last && count > len(results) {
				got.Data = bytes.Clone(got.Data) // the message would alias work, which the next chunk reuses
			}
			if message, err = a.add(got.Frame); err != nil {
				return nil, err
			}
		}
	}
	if id == nil {
		return nil, cell.ErrNotForReceiver
	}
	if message == nil {
		return nil, a.open[*id].incomplete()
	}
	return message, nil
}
