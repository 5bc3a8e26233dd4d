package client

import (
	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/internal/stream"
	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/flat"
)

// An opener opens batches of cells with the keys of one system.
type opener struct {
	*cell.Params
	keys    cell.Receiver
	results []cell.Result
	work    []byte
}

// batchSize returns the most bytes of cells to open at once. It bounds a batch's memory,
// its time, and the files that one commit names.
func (o *opener) batchSize() int {
	const mostCells, mostBytes = 256, 2 << 20
	return min(max(mostBytes/o.SanitizedSize, 1), mostCells) * o.SanitizedSize
}

// open returns a result for each cell of a batch. They last until the next call.
func (o *opener) open(cells []byte, run ace.Parallel) ([]cell.Result, error) {
	count, most := len(cells)/o.SanitizedSize, o.batchSize()/o.SanitizedSize
	o.results = append(o.results[:0], make([]cell.Result, count)...)
	o.work = stream.Sized(o.work, count*o.WorkSize, most*o.WorkSize)
	return o.results, cell.Parallel(run).Chunks(count, o.ReadChunk, func(from, to int) {
		cell.Open(o.keys, o.results[from:to], flat.Span(o.work, from, to, o.WorkSize), flat.Span(cells, from, to, o.SanitizedSize))
	})
}
