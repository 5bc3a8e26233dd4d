package cell

import (
	"crypto/sha256"

	"github.com/acecore/acecore/internal/flat"
)

// hashEach returns the SHA-256 hashes of count inputs, which all have one length.
func hashEach(w *Scratch, count int, input func(i int) []byte) []byte {
	digests := w.Take(count * sha256.Size)
	for i := range count {
		*(*[sha256.Size]byte)(flat.At(digests, i, sha256.Size)) = sha256.Sum256(input(i))
	}
	return digests
}
