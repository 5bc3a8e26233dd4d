package linear

import (
	"crypto/sha256"
	"crypto/subtle"

	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/flat"
)

// Draw encapsulates to every receiver, whether or not the sender may write to it.
func (k *sender) Draw(w *cell.Scratch, count int) cell.SenderCoins {
	c := cell.DrawSenderCoins(w, count)
	k.drawSlots(w, &c, count)
	c.Wrap = w.Random(count * k.n * cell.KeySize)
	c.ForSeal, c.ForSlots = k.encapsulate(w, count, k.encapsulators[:1]), k.encapsulate(w, count, k.encapsulators[1:])
	return c
}

// encapsulate runs each of the encapsulators once for each of count cells.
func (k *sender) encapsulate(w *cell.Scratch, count int, to []Encapsulator) cell.Capsules {
	total := count * len(to)
	c := cell.Capsules{Secrets: w.Take(total * k.layer.Secret), Ciphertexts: w.Take(total * k.layer.Ciphertext)}
	for i := range total {
		to[i%len(to)](flat.At(c.Secrets, i, k.layer.Secret), flat.At(c.Ciphertexts, i, k.layer.Ciphertext))
	}
	return c
}

// Seal puts the body's key B within reach of each receiver that the sender may write to:
//
//	G        the n gates
//	K_j      a random value, for each slot j
//	wrap_j   B xor KDF(K_j ‖ q_j, "wrap" ‖ SHA-256(body)); random without the right
//	W        for each j: the load of K_j ‖ Q_j ‖ wrap_j
func (k *sender) Seal(w *cell.Scratch, out []byte, frames cell.Frames, c cell.SenderCoins) {
	in, bodyHashes := k.params.Begin(w, frames, c)
	gates, loads := k.encryptSlots(w, c)
	for i := range frames.Count(k.params.Capacity) {
		copy(in.Gates(i), flat.At(gates, i, k.params.G))
		for j := range k.n {
			slot := i*k.n + j
			q := flat.At(c.ForSlots.Secrets, slot, k.layer.Secret)
			wrapped := k.wrapPad(w, k.value(c.M, slot), q, flat.At(bodyHashes, i, sha256.Size))
			subtle.XORBytes(wrapped[:], wrapped[:], flat.At(c.B, i, cell.KeySize))

			load, capsule, wrap := k.entry(in.Wraps(i), j)
			copy(load, k.halfAt(loads, slot))
			copy(capsule, flat.At(c.ForSlots.Ciphertexts, slot, k.layer.Ciphertext))
			copy(wrap, flat.At(c.Wrap, slot, cell.KeySize))
			k.ifRight(j, wrap, wrapped[:])
		}
	}
	k.sealer.Seal(w, out, k.Generation, in, c)
}
