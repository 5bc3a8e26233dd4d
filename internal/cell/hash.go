package cell

import (
	"crypto/sha256"

	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/hash/shalanes"
)

// hashEach returns the SHA-256 hashes of count inputs, which all have one length.
func hashEach(w *Scratch, count int, input func(i int) []byte) []byte {
	digests := w.Take(count * sha256.Size)
	shalanes.SumEach(backend.Active(), digests, count, input)
	return digests
}
