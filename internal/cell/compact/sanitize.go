package compact

import (
	"crypto/subtle"
	"slices"

	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/curve/eddsa"
	"github.com/acecore/acecore/internal/curve/lanes"
	"github.com/acecore/acecore/internal/curve/scalar"
	"github.com/acecore/acecore/internal/flat"
)

// A sanitizer implements [cell.Sanitizer].
type sanitizer struct {
	cell.KeyInfo
	*system
	secrets
	backend  backend.ID
	unsealer *cell.Unsealer
	signer   *eddsa.PrivateKey
	standIn  []byte // g ‖ Z, which takes the place of U ‖ V in a rejected cell
}

func (s *system) newSanitizer(generation uint32, secrets secrets) *sanitizer {
	g := make([]byte, lanes.Size)
	g[0] = 1
	lanes.PowersOfG(g, g)
	return &sanitizer{
		KeyInfo: cell.KeyInfo{System: s, Generation: generation}, system: s, secrets: secrets,
		backend:  backend.Active(),
		unsealer: cell.NewUnsealer(s.params, generation, secrets.z, nil),
		signer:   newSigner(secrets.y),
		standIn:  slices.Concat(g, s.params.SealKey),
	}
}

// pairSize is the size of U ‖ V.
const pairSize = 2 * lanes.Size

// gate returns gate number at of a batch, counted over all its cells and positions.
func (k *sanitizer) gate(u cell.Unsealed, at int) (pair, t []byte) {
	gate := flat.At(u.Gates(at/k.k), at%k.k, gateSize)
	return gate[:pairSize], gate[pairSize:]
}

// Unseal also rejects a cell unless all its gates are sound: U and V decode, neither is
// 1, and T = U^a·V^b. Encodings are unique, so a T that equals ours decodes too.
func (k *sanitizer) Unseal(w *cell.Scratch, count int, sealed []byte) cell.Unsealed {
	u, total := k.unsealer.Unseal(w, count, sealed), count*k.k
	pairs, wanted, valid := w.Take(total*pairSize), w.Take(total*lanes.Size), w.Choices(total)
	for at := range total {
		pair, _ := k.gate(u, at)
		copy(flat.At(pairs, at, pairSize), pair)
	}
	lanes.PairProducts(k.backend, wanted, valid, pairs, k.a, k.b)

	for i := range count {
		sound := 1
		for at := i * k.k; at < (i+1)*k.k; at++ {
			_, t := k.gate(u, at)
			sound &= valid[at] & subtle.ConstantTimeCompare(t, lanes.At(wanted, at))
		}
		u.RejectUnless(i, sound)
	}
	return u
}

func (k *sanitizer) Draw(w *cell.Scratch, count int) cell.SanitizerCoins {
	c := cell.SanitizerCoins{M: w.Random(count * cell.KeySize), S: w.Take(count * k.k * scalar.Size), D: w.Random(count * k.k * lanes.Size)}
	scalar.DrawNonzero(c.S)
	return c
}

// Mask encrypts a fresh key M to each gate's audience, hides the rest under M, and signs:
//
//	C, D    U^s, V^s
//	entry   C ‖ KDF(D, "hint" ‖ C)[0:16] ‖ (M xor KDF(D, "pad" ‖ C))
//
// Since V = U^x, the audience computes D as C^x. A rejected cell takes the same steps on
// (g, Z), and then gets random bytes for D, so that not even the holder of z can read it.
func (k *sanitizer) Mask(w *cell.Scratch, out []byte, u cell.Unsealed, c cell.SanitizerCoins) {
	count := len(u.Accepted)
	total := count * k.k
	pairs, exponents, raised := w.Take(total*pairSize), w.Take(total*pairSize), w.Take(total*pairSize)
	for at := range total {
		pair, _ := k.gate(u, at)
		copy(flat.At(pairs, at, pairSize), k.standIn)
		subtle.ConstantTimeCopy(u.Accepted[at/k.k], flat.At(pairs, at, pairSize), pair)
		copy(lanes.At(exponents, 2*at), lanes.At(c.S, at))
		copy(lanes.At(exponents, 2*at+1), lanes.At(c.S, at))
	}
	lanes.RaiseEach(k.backend, raised, w.Choices(2*total), pairs, exponents)

	allS := w.Take(total * entrySize)
	for at := range total {
		d := lanes.At(raised, 2*at+1)
		subtle.ConstantTimeCopy(1^u.Accepted[at/k.k], d, lanes.At(c.D, at))
		entryC, entryHint, padded := splitEntry(allS, at)
		copy(entryC, lanes.At(raised, 2*at))
		hint, pad := k.hint(d, entryC), k.pad(d, entryC)
		copy(entryHint, hint[:])
		subtle.XORBytes(padded, pad[:], flat.At(c.M, at/k.k, cell.KeySize))
	}

	k.params.Sign(w, k.signer, cellLabel, u.Mask(w, out, allS, c.M), func(i int) []byte { return k.params.ProofOf(out, i) })
}
