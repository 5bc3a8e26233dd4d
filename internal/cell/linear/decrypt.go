package linear

import (
	"crypto/sha256"
	"crypto/subtle"

	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/ct"
	"github.com/acecore/acecore/internal/flat"
)

// Open follows the three steps of the specification, for receiver j.
func (k *receiver) Open(w *cell.Scratch, results []cell.Result, work, cells []byte) {
	r := k.params.NewReading(w, results, work, cells)

	// 1. A cell without the right stamp_j is damaged.
	digests := r.SignedHashes()
	r.Keep(cell.ErrDamaged, func(i int) bool {
		want := k.stamp.Sum(flat.At(digests, i, sha256.Size))
		return subtle.ConstantTimeCompare(want[:stampSize], flat.At(r.Proof(i), k.Slot, stampSize)) == 1
	})

	// 2. M = Dec(dk_j, S_j) lifts the mask, if the cell is for this receiver.
	allM, wellFormed := k.decryptEach(w, r.Count(), func(half []byte, i int) {
		salt, cloaked := k.splitS(r.S(i))
		copy(half, k.halfAt(cloaked, k.Slot))
		k.cloak(half, salt)
	})
	r.Step(func(i int) error {
		if wellFormed[i] == 0 {
			return cell.ErrDamaged
		}
		return r.Unmask(i, k.value(allM, i))
	})

	// 3. K_j = Dec(dk_j, its load) unwraps B, which opens the body.
	allK, wellFormed := k.decryptEach(w, r.Count(), func(half []byte, i int) {
		load, _, _ := k.entry(r.Wraps(i), k.Slot)
		copy(half, load)
	})
	bodyHashes := r.BodyHashes()
	r.Finish(k.frames, func(i int) ([cell.KeySize]byte, bool) {
		_, capsule, wrap := k.entry(r.Wraps(i), k.Slot)
		b := k.wrapPad(w, k.value(allK, i), k.layerKey.decapsulate(w, capsule), flat.At(bodyHashes, i, sha256.Size))
		subtle.XORBytes(b[:], b[:], wrap)
		return b, wellFormed[i] == 1
	})
}

// decryptEach runs Dec, in one batch, on the count halves that fill writes. It checks no
// range on the values, since that check would be a decryption oracle.
func (k *receiver) decryptEach(w *cell.Scratch, count int, fill func(half []byte, i int)) (values []byte, wellFormed []ct.Choice) {
	halves, values, wellFormed := w.Take(count*k.half), w.Take(count*k.width), w.Choices(count)
	for i := range count {
		fill(k.halfAt(halves, i), i)
	}
	if count > 0 {
		k.dec.Decrypt(values, wellFormed, halves)
	}
	return values, wellFormed
}
