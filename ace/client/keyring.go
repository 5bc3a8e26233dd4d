package client

import (
	"errors"
	"slices"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/internal/stream"
	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/flat"
)

// A keyring opens cells with one or more keys of one system.
type keyring struct {
	*cell.Params
	keys []cell.Receiver

	results []cell.Result // a batch of them for each key
	work    []byte        // likewise
}

// addKey puts a key on the ring of its system.
func addKey(rings []*keyring, key cell.Receiver) []*keyring {
	i := slices.IndexFunc(rings, func(k *keyring) bool { return k.Fingerprint == key.Params().Fingerprint })
	if i < 0 {
		i, rings = len(rings), append(rings, &keyring{Params: key.Params()})
	}
	rings[i].keys = append(rings[i].keys, key)
	return rings
}

// batchSize returns the most bytes of cells to open at once. It bounds a batch's memory,
// its time, and the files that one commit names.
func (k *keyring) batchSize() int {
	const mostCells, mostBytes = 256, 2 << 20
	return min(max(mostBytes/k.SanitizedSize/len(k.keys), 1), mostCells) * k.SanitizedSize
}

// open returns a result for each cell of a batch: the frame that the first key to read
// it got, or else a fault that any key met. The results last until the next call.
func (k *keyring) open(cells []byte, run ace.Parallel) ([]cell.Result, error) {
	count, most := len(cells)/k.SanitizedSize, k.batchSize()/k.SanitizedSize
	k.results = append(k.results[:0], make([]cell.Result, len(k.keys)*count)...)
	k.work = stream.Sized(k.work, len(k.keys)*count*k.WorkSize, len(k.keys)*most*k.WorkSize)
	best := k.results[:count]
	for n, key := range k.keys {
		results, work := k.results[n*count:][:count], flat.At(k.work, n, count*k.WorkSize)
		err := cell.Parallel(run).Chunks(count, k.ReadChunk, func(from, to int) {
			cell.Open(key, results[from:to], flat.Span(work, from, to, k.WorkSize), flat.Span(cells, from, to, k.SanitizedSize))
		})
		if err != nil {
			return nil, err
		}
		for i, got := range results {
			if best[i].Err != nil && (got.Err == nil || errors.Is(best[i].Err, ace.ErrNotForReceiver)) {
				best[i] = got
			}
		}
	}
	return best, nil
}
