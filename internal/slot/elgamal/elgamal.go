// Package elgamal is the paper's Construction 1, on ristretto255:
//
//	Setup   random nonzero α, x;  h = g^x;  ek = α,  dk = −x,  rk = −α
//	Enc     gate = (c0, c1) = (g^r1, g^ek·h^r1),  load = (c2, c3) = (g^r2, m·h^r2)
//	San     (c2·c0^s1·g^s2,  c3·(g^rk·c1)^s1·h^s2)
//	Dec     c1·c0^dk
package elgamal

import (
	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/ct"
	"github.com/acecore/acecore/internal/curve/lanes"
	"github.com/acecore/acecore/internal/curve/scalar"
	"github.com/acecore/acecore/internal/slot"
)

// Scheme implements [slot.Scheme].
type Scheme struct{}

// Width implements [slot.Scheme].
func (Scheme) Width() int { return lanes.Size }

// BatchSlots implements [slot.Scheme].
func (Scheme) BatchSlots() int { return 128 }

// NewKey draws x, and returns h = g^x and dk = −x.
func (Scheme) NewKey() (h, dk []byte) {
	x, h := make([]byte, scalar.Size), make([]byte, lanes.Size)
	defer clear(x)
	scalar.DrawNonzero(x)
	lanes.PowersOfG(h, x)
	return h, negated(x)
}

// NewWriteSecret draws α.
func (Scheme) NewWriteSecret([]byte) []byte {
	alpha := make([]byte, scalar.Size)
	scalar.DrawNonzero(alpha)
	return alpha
}

// SanitizerKey implements [slot.Scheme].
func (Scheme) SanitizerKey(_, ek []byte) []byte { return negated(ek) }

func negated(x []byte) []byte {
	minus := make([]byte, scalar.Size)
	scalar.Load(x).Negate().Put(minus)
	return minus
}

// ValidPublic implements [slot.Scheme].
func (Scheme) ValidPublic(h []byte) bool { return lanes.AreGenerators(h) == 1 }

// ValidSecret implements [slot.Scheme].
func (Scheme) ValidSecret(_, secret []byte) ct.Choice {
	s := scalar.Load(secret)
	return s.Canonical() &^ s.IsZero()
}

// Matches implements [slot.Scheme].
func (Scheme) Matches(h, dk []byte) ct.Choice {
	x := negated(dk)
	defer clear(x)
	return scalar.Load(dk).Canonical() & lanes.IsLogarithm(x, h)
}

// ValidElement implements [slot.Scheme].
func (Scheme) ValidElement(m []byte) ct.Choice {
	return lanes.AreGenerators(m) | lanes.IsIdentity(m)
}

// RandomElements raises g to random scalars.
func (Scheme) RandomElements(dst []byte) {
	scalar.Draw(dst)
	lanes.PowersOfG(dst, dst)
}

type encrypter struct {
	backend backend.ID
	slots   int
	h       *lanes.Combs
}

// NewEncrypter implements [slot.Scheme].
func (Scheme) NewEncrypter(publics []byte) slot.Encrypter {
	id, bases := backend.Active(), lanes.DecodeBases(publics)
	return &encrypter{id, len(bases), lanes.NewCombs(id, bases)}
}

func (*encrypter) Draw(r1, r2, ek, m []byte) {
	scalar.Draw(r1)
	scalar.Draw(r2)
	scalar.Draw(ek)
	Scheme{}.RandomElements(m)
}

// Encrypt: gate = (g^r1, g^ek·h^r1), load = (g^r2, m·h^r2).
func (e *encrypter) Encrypt(gates, loads, ek, m, r1, r2 []byte) {
	b, g := lanes.NewBatch(e.backend), lanes.GeneratorTable()
	defer b.Finish()
	for first, total := 0, len(m)/lanes.Size; first < total; first += lanes.MaxPoints {
		ms, _ := b.Decode(lanes.Span(m, first, min(total, first+lanes.MaxPoints)))
		for c := range ms {
			i := first + c
			j, ek, r1, r2 := i%e.slots, lanes.At(ek, i), lanes.At(r1, i), lanes.At(r2, i)
			b.Fixed(lanes.At(gates, 2*i), lanes.Fixed{G: g, K: r1})
			b.Fixed(lanes.At(gates, 2*i+1), lanes.Fixed{G: g, K: ek, H: e.h, Index: j, L: r1})
			b.Fixed(lanes.At(loads, 2*i), lanes.Fixed{G: g, K: r2})
			b.Fixed(lanes.At(loads, 2*i+1), lanes.Fixed{A: &ms[c], H: e.h, Index: j, L: r2})
		}
	}
}

type sanitizer struct {
	backend backend.ID
	h       []lanes.Window
	grk     []lanes.Point // g^rk, as secret as rk
}

// NewSanitizer implements [slot.Scheme].
func (Scheme) NewSanitizer(publics, rks []byte) slot.Sanitizer {
	grk := make([]byte, len(rks))
	defer clear(grk)
	lanes.PowersOfG(grk, rks)
	return &sanitizer{backend.Active(), lanes.NewWindows(lanes.DecodeBases(publics)), lanes.DecodeAll(grk)}
}

func (*sanitizer) Draw(s1, s2 []byte) {
	scalar.Draw(s1)
	scalar.Draw(s2)
}

// slotsAtOnce is how many slots are decoded together.
const slotsAtOnce = lanes.MaxPoints / 4

// queue adds San for value i: (c2·c0^s1·g^s2, c3·(g^rk·c1)^s1·h^s2).
func (s *sanitizer) queue(b *lanes.Batch, out, s1, s2 []byte, i int, c0, c1, c2, c3 *lanes.Point) {
	j, s1, s2 := i%len(s.h), lanes.At(s1, i), lanes.At(s2, i)
	b.Straus(lanes.At(out, 2*i), lanes.Straus{A: c2, P: c0, K: s1, B: lanes.GeneratorWindow(), L: s2})
	b.Straus(lanes.At(out, 2*i+1), lanes.Straus{A: c3, P: c1, Q: &s.grk[j], K: s1, B: &s.h[j], L: s2})
}

// neutralUnless makes all points the identity if the slot is not well formed.
func neutralUnless(wellFormed ct.Choice, points ...*lanes.Point) {
	for _, p := range points {
		p.Keep(wellFormed)
	}
}

func (s *sanitizer) Sanitize(out, gates, loads, s1, s2 []byte) {
	b := lanes.NewBatch(s.backend)
	defer b.Finish()
	for first, total := 0, len(s1)/scalar.Size; first < total; first += slotsAtOnce {
		end := min(total, first+slotsAtOnce)
		c, valid := b.Decode(lanes.Span(gates, 2*first, 2*end), lanes.Span(loads, 2*first, 2*end))
		for i := first; i < end; i++ {
			gate, load := 2*(i-first), 2*(i-first)+len(c)/2
			c0, c1, c2, c3 := &c[gate], &c[gate+1], &c[load], &c[load+1]
			neutralUnless(valid[gate]&valid[gate+1]&valid[load]&valid[load+1], c0, c1, c2, c3)
			s.queue(b, out, s1, s2, i, c0, c1, c2, c3)
		}
	}
}

// SanitizePlain has the load (1, M), so each M is decoded once for all its slots.
func (s *sanitizer) SanitizePlain(out, gates, elements, s1, s2 []byte) {
	b, n, c3 := lanes.NewBatch(s.backend), len(s.h), new(lanes.Point)
	defer b.Finish()
	defer c3.Keep(0)
	for first, total := 0, len(s1)/scalar.Size; first < total; first += slotsAtOnce {
		end := min(total, first+slotsAtOnce)
		c, valid := b.Decode(lanes.Span(gates, 2*first, 2*end), lanes.Span(elements, first/n, (end-1)/n+1))
		for i := first; i < end; i++ {
			gate := 2 * (i - first)
			c0, c1 := &c[gate], &c[gate+1]
			*c3 = c[2*(end-first)+i/n-first/n]
			neutralUnless(valid[gate]&valid[gate+1], c0, c1, c3)
			s.queue(b, out, s1, s2, i, c0, c1, nil, c3)
		}
	}
}

type decrypter struct {
	backend backend.ID
	dk      [scalar.Size]byte
}

// NewDecrypter implements [slot.Scheme].
func (Scheme) NewDecrypter(_, dk []byte) slot.Decrypter {
	return &decrypter{backend.Active(), [scalar.Size]byte(dk)}
}

// Decrypt: c1·c0^dk. A neutral half gives the identity, which is all zeros.
func (d *decrypter) Decrypt(values []byte, ok []ct.Choice, halves []byte) {
	b := lanes.NewBatch(d.backend)
	defer b.Finish()
	for first := 0; first < len(ok); first += lanes.MaxPoints / 2 {
		c, valid := b.Decode(lanes.Span(halves, 2*first, min(2*len(ok), 2*first+lanes.MaxPoints)))
		for i := range len(c) / 2 {
			c0, c1 := &c[2*i], &c[2*i+1]
			ok[first+i] = valid[2*i] & valid[2*i+1]
			neutralUnless(ok[first+i], c0, c1)
			b.Straus(lanes.At(values, first+i), lanes.Straus{A: c1, P: c0, K: d.dk[:]})
		}
	}
}
