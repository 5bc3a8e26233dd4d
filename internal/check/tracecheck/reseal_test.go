package tracecheck

import (
	"slices"

	"github.com/acecore/acecore/internal/check/spec"
)

// resealed opens each cell, changes it and closes it again. That gives what a corrupt
// sender would make, and no sender key does: gates and loads that are not well formed.
func (w *world) resealed(cells []byte, change func(*spec.Sealed)) (out []byte) {
	key := spec.Split(w.master)
	for cell := range slices.Chunk(cells, w.master.Params().SealedSize()) {
		s := must(key.Unseal(cell))
		change(s)
		out = append(out, s.Bytes()...)
	}
	return out
}
