package board

import (
	"errors"
	"slices"

	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/flat"
)

// A keyring is a receiver that holds several keys of one system.
type keyring struct {
	cell.Receiver // tried first
	next          cell.Receiver
}

// BySystem joins the keys of each system into one receiver, which tries them in order.
func BySystem(keys []cell.Receiver) (rings []cell.Receiver) {
	for _, key := range keys {
		i := slices.IndexFunc(rings, func(r cell.Receiver) bool { return r.Params().Fingerprint == key.Params().Fingerprint })
		if i < 0 {
			rings = append(rings, key)
		} else {
			rings[i] = keyring{rings[i], key}
		}
	}
	return rings
}

// Open gives each cell the frame of the first key that reads it, or else the first
// fault that a key met. Every key opens every cell, whatever the others found.
func (k keyring) Open(w *cell.Scratch, results []cell.Result, work, cells []byte) {
	k.Receiver.Open(w, results, work, cells)
	others := make([]cell.Result, len(results))
	spare := cell.NewScratch()
	defer spare.Release()
	k.next.Open(spare, others, spare.Take(len(work)), cells)
	for i, got := range others {
		if err := results[i].Err; err != nil && (got.Err == nil || errors.Is(err, cell.ErrNotForReceiver)) {
			got.Data = append(flat.At(work, i, k.Params().WorkSize)[:0], got.Data...)
			results[i] = got
		}
	}
}
