package linear

// This is the paper's Construction 2: one slot for each receiver.
//
//	Enc(m)   for each slot j, Enc(ek_j, m) if the sender has the right, and else noise
//	San      for each slot j, San(rk_j, gate_j, load_j)
//	Dec      Dec(dk_j, half_j)
//
// A ciphertext is gate_0 ‖ load_0 ‖ … ‖ gate_(n−1) ‖ load_(n−1), and a sanitized one is
// half_0 ‖ … ‖ half_(n−1). Cells use the same steps, so they are the first part of this file.

import (
	"crypto/subtle"

	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/ct"
	"github.com/acecore/acecore/internal/flat"
)

// drawSlots adds the coins for the slots of count ciphertexts.
func (k *sender) drawSlots(w *cell.Scratch, c *cell.SenderCoins, count int) {
	size := count * k.n * k.width
	c.R1, c.R2, c.EK, c.M = w.Take(size), w.Take(size), w.Take(size), w.Take(size)
	k.enc.Draw(c.R1, c.R2, c.EK, c.M)
}

// ifRight replaces a random value with the true one if the sender may write to slot j.
// All slots then go through the same steps, so the time does not show the sender's role.
func (k *sender) ifRight(j int, random, value []byte) {
	subtle.ConstantTimeCopy(ct.Choice(k.rights[j]), random, value)
}

// encryptSlots returns Enc(ek_j, c.M) for each slot, with a random ek where there is no right.
func (k *sender) encryptSlots(w *cell.Scratch, c cell.SenderCoins) (gates, loads []byte) {
	slots := len(c.EK) / k.width
	for i := range slots {
		k.ifRight(i%k.n, k.value(c.EK, i), k.value(k.eks, i%k.n))
	}
	gates, loads = w.Take(slots*k.half), w.Take(slots*k.half)
	k.enc.Encrypt(gates, loads, c.EK, c.M, c.R1, c.R2)
	return gates, loads
}

// drawSlots returns the coins for the slots of count ciphertexts.
func (k *sanitizer) drawSlots(w *cell.Scratch, count int) cell.SanitizerCoins {
	c := cell.SanitizerCoins{S1: w.Take(count * k.n * k.width), S2: w.Take(count * k.n * k.width)}
	k.san.Draw(c.S1, c.S2)
	return c
}

// The keys of a bare system. They replace every method that works on cells.
type (
	bareSender    struct{ *sender }
	bareSanitizer struct{ *sanitizer }
	bareReceiver  struct{ *receiver }
)

func (k bareSender) ValidElement(m []byte) ct.Choice { return k.format.Scheme.ValidElement(m) }

func (k bareSender) Draw(w *cell.Scratch, count int) (c cell.SenderCoins) {
	k.drawSlots(w, &c, count)
	return c
}

// Seal is Enc.
func (k bareSender) Seal(w *cell.Scratch, out []byte, m cell.Frames, c cell.SenderCoins) {
	for j := range k.n {
		k.ifRight(j, k.value(c.M, j), m.Data)
	}
	gates, loads := k.encryptSlots(w, c)
	for j := range k.n {
		copy(k.halfAt(out, 2*j), k.halfAt(gates, j))
		copy(k.halfAt(out, 2*j+1), k.halfAt(loads, j))
	}
}

// Unseal accepts every whole ciphertext.
func (k bareSanitizer) Unseal(w *cell.Scratch, count int, sealed []byte) cell.Unsealed {
	whole := len(sealed) / k.params.SealedSize
	u := cell.Unsealed{Accepted: w.Choices(count), Bare: sealed[:whole*k.params.SealedSize]}
	for i := range whole {
		u.Accepted[i] = 1
	}
	return u
}

func (k bareSanitizer) Draw(w *cell.Scratch, count int) cell.SanitizerCoins {
	return k.drawSlots(w, count)
}

// Mask is San. The halves of a short ciphertext stay zero, which counts as neutral.
func (k bareSanitizer) Mask(w *cell.Scratch, out []byte, u cell.Unsealed, c cell.SanitizerCoins) {
	gates, loads := w.Take(len(out)), w.Take(len(out))
	for i := range len(u.Bare) / (2 * k.half) {
		copy(k.halfAt(gates, i), k.halfAt(u.Bare, 2*i))
		copy(k.halfAt(loads, i), k.halfAt(u.Bare, 2*i+1))
	}
	k.san.Sanitize(out, gates, loads, c.S1, c.S2)
}

// Open is Dec. A ciphertext is damaged if it is short, or its half is not well formed.
func (k bareReceiver) Open(w *cell.Scratch, results []cell.Result, work, sanitized []byte) {
	for i := range results {
		ciphertext, m, ok := flat.Span(sanitized, i, i+1, k.params.SanitizedSize), k.value(work, i), w.Choices(1)
		if len(ciphertext) == k.params.SanitizedSize {
			k.dec.Decrypt(m, ok, k.halfAt(ciphertext, k.Slot))
		}
		if results[i] = (cell.Result{Err: cell.ErrDamaged}); ok[0] == 1 {
			results[i] = cell.Result{Frame: cell.Frame{Data: m}}
		}
	}
}
