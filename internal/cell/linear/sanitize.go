package linear

import (
	"crypto/sha256"

	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/flat"
)

func (k *sanitizer) Unseal(w *cell.Scratch, count int, sealed []byte) cell.Unsealed {
	return k.unsealer.Unseal(w, count, sealed)
}

func (k *sanitizer) Draw(w *cell.Scratch, count int) cell.SanitizerCoins {
	c := k.drawSlots(w, count)
	c.M, c.Salt = w.Take(count*k.width), w.Random(count*k.layer.Salt)
	k.format.Scheme.RandomElements(c.M)
	return c
}

// Mask sends a fresh element M through the sender's gates, and hides the rest under M:
//
//	S         salt ‖ for each slot j: San(rk_j, G_j, the plain half of M), cloaked
//	stamp_j   HMAC-SHA-256(a_j, SHA-256(signed))[0:16]
//
// A gate without the right ek turns M into noise, so that receiver cannot lift the mask.
func (k *sanitizer) Mask(w *cell.Scratch, out []byte, u cell.Unsealed, c cell.SanitizerCoins) {
	p, count := k.params, len(u.Accepted)
	gates, halves, allS := w.Take(count*p.G), w.Take(count*p.G), w.Take(count*p.S)
	for i := range count {
		copy(flat.At(gates, i, p.G), u.Gates(i))
	}
	k.san.SanitizePlain(halves, gates, c.M, c.S1, c.S2)

	for i := range count {
		salt, cloaked := k.splitS(flat.At(allS, i, p.S))
		copy(salt, flat.At(c.Salt, i, k.layer.Salt))
		copy(cloaked, flat.At(halves, i, p.G))
		for j, cloak := range k.cloaks {
			cloak(k.halfAt(cloaked, j), salt)
		}
	}

	digests := u.Mask(w, out, allS, c.M)
	for i := range count {
		for j := range k.stamps {
			stamp := k.stamps[j].Sum(flat.At(digests, i, sha256.Size))
			copy(flat.At(p.ProofOf(out, i), j, stampSize), stamp[:])
		}
	}
}

func (s *system) splitS(b []byte) (salt, halves []byte) { return b[:s.layer.Salt], b[s.layer.Salt:] }
