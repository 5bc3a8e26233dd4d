package ace

import (
	"crypto/subtle"

	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/ct"
	"github.com/acecore/acecore/internal/curve/edwards"
	"github.com/acecore/acecore/internal/curve/lanes"
	"github.com/acecore/acecore/internal/curve/scalar"
)

// ristretto is the paper's Construction 1, on ristretto255.
type ristretto struct{}

// nth returns the point or scalar at index i, and nthRange those from i up to j.
func nth(values []byte, i int) []byte         { return nthRange(values, i, i+1) }
func nthRange(values []byte, i, j int) []byte { return values[i*lanes.Size : j*lanes.Size] }

func (ristretto) width() int { return lanes.Size }

// setup: random nonzero α and x; h = g^x, ek = α, dk = −x.
func (ristretto) setup() (public, ek, dk []byte) {
	ek = make([]byte, scalar.Size)
	scalar.DrawNonzero(ek)
	x, h := newSealKey()
	defer clear(x)
	return h, ek, negated(x)
}

func (ristretto) sanitizerKey(_, ek []byte) []byte { return negated(ek) }

func negated(x []byte) []byte {
	minus := make([]byte, scalar.Size)
	scalar.Load(x).Negate().Put(minus)
	return minus
}

func (r ristretto) validPublic(public []byte) bool {
	return r.validElement(public)&^isIdentity(public) == 1
}

func isIdentity(point []byte) ct.Choice {
	var zeros [lanes.Size]byte
	return subtle.ConstantTimeCompare(point, zeros[:])
}

func (ristretto) validSecret(_, secret []byte) ct.Choice {
	s := scalar.Load(secret)
	return s.Canonical() &^ s.IsZero()
}

func (ristretto) matches(public, dk []byte) ct.Choice {
	x := negated(dk)
	defer clear(x)
	return scalar.Load(dk).Canonical() & sealKeyMatches(public, x)
}

func (ristretto) validElement(m []byte) ct.Choice {
	b := lanes.NewBatch(backend.Active())
	defer b.Finish()
	_, valid := b.Decode(m)
	return valid[0]
}

// randomElements raises g to random scalars, in place: a product is written only
// after its exponent has been used.
func (ristretto) randomElements(dst []byte) {
	scalar.Draw(dst)
	powersOfG(dst, dst)
}

func powersOfG(dst, exponents []byte) {
	b := lanes.NewBatch(backend.Active())
	defer b.Finish()
	for i := range len(dst) / lanes.Size {
		b.Fixed(nth(dst, i), lanes.Fixed{G: lanes.GeneratorTable(), K: nth(exponents, i)})
	}
}

// decodeKeys decodes points that are known to be valid.
func decodeKeys(encodings []byte) []lanes.Point {
	b := lanes.NewBatch(backend.Active())
	defer b.Finish()
	all := make([]lanes.Point, 0, len(encodings)/lanes.Size)
	for len(all) < cap(all) {
		points, _ := b.Decode(nthRange(encodings, len(all), min(cap(all), len(all)+lanes.MaxPoints)))
		all = append(all, points...)
	}
	return all
}

func decodeBases(publics []byte) []edwards.Extended {
	bases := make([]edwards.Extended, len(publics)/lanes.Size)
	for j, h := range decodeKeys(publics) {
		bases[j] = h.Extended()
	}
	return bases
}

type ristrettoEncrypter struct {
	backend backend.ID
	slots   int
	h       *lanes.Combs
}

func (ristretto) newEncrypter(publics []byte) encrypter {
	id, bases := backend.Active(), decodeBases(publics)
	return &ristrettoEncrypter{id, len(bases), lanes.NewCombs(id, bases)}
}

func (*ristrettoEncrypter) draw(r1, r2, ek, m []byte) {
	scalar.Draw(r1)
	scalar.Draw(r2)
	scalar.Draw(ek)
	ristretto{}.randomElements(m)
}

// encrypt: gate = (g^r1, g^ek·h^r1), load = (g^r2, m·h^r2).
func (e *ristrettoEncrypter) encrypt(gates, loads, ek, m, r1, r2 []byte) {
	b, g := lanes.NewBatch(e.backend), lanes.GeneratorTable()
	defer b.Finish()
	for first, total := 0, len(m)/lanes.Size; first < total; first += lanes.MaxPoints {
		ms, _ := b.Decode(nthRange(m, first, min(total, first+lanes.MaxPoints)))
		for c := range ms {
			i := first + c
			j, ek, r1, r2 := i%e.slots, nth(ek, i), nth(r1, i), nth(r2, i)
			b.Fixed(nth(gates, 2*i), lanes.Fixed{G: g, K: r1})
			b.Fixed(nth(gates, 2*i+1), lanes.Fixed{G: g, K: ek, H: e.h, Index: j, L: r1})
			b.Fixed(nth(loads, 2*i), lanes.Fixed{G: g, K: r2})
			b.Fixed(nth(loads, 2*i+1), lanes.Fixed{A: &ms[c], H: e.h, Index: j, L: r2})
		}
	}
}

type ristrettoSanitizer struct {
	backend backend.ID
	h       []lanes.Window
	grk     []lanes.Point // g^rk, as secret as rk
}

func (ristretto) newSanitizer(publics, rks []byte) sanitizer {
	grk := make([]byte, len(rks))
	defer clear(grk)
	powersOfG(grk, rks)
	return &ristrettoSanitizer{backend.Active(), lanes.NewWindows(decodeBases(publics)), decodeKeys(grk)}
}

func (*ristrettoSanitizer) draw(s1, s2 []byte) {
	scalar.Draw(s1)
	scalar.Draw(s2)
}

// ristrettoChunk is how many slots are decoded together.
const ristrettoChunk = lanes.MaxPoints / 4

// slot queues San for value i: (c2·c0^s1·g^s2, c3·(g^rk·c1)^s1·h^s2).
func (s *ristrettoSanitizer) slot(b *lanes.Batch, out, s1, s2 []byte, i int, c0, c1, c2, c3 *lanes.Point) {
	j, s1, s2 := i%len(s.h), nth(s1, i), nth(s2, i)
	b.Straus(nth(out, 2*i), lanes.Straus{A: c2, P: c0, K: s1, B: lanes.GeneratorWindow(), L: s2})
	b.Straus(nth(out, 2*i+1), lanes.Straus{A: c3, P: c1, Q: &s.grk[j], K: s1, B: &s.h[j], L: s2})
}

// neutralUnless makes all points the identity if the slot is not well formed.
func neutralUnless(wellFormed ct.Choice, points ...*lanes.Point) {
	for _, p := range points {
		p.Keep(wellFormed)
	}
}

func (s *ristrettoSanitizer) sanitize(out, gates, loads, s1, s2 []byte) {
	b := lanes.NewBatch(s.backend)
	defer b.Finish()
	for first, total := 0, len(s1)/scalar.Size; first < total; first += ristrettoChunk {
		end := min(total, first+ristrettoChunk)
		c, valid := b.Decode(nthRange(gates, 2*first, 2*end), nthRange(loads, 2*first, 2*end))
		for i := first; i < end; i++ {
			gate, load := 2*(i-first), 2*(i-first)+len(c)/2
			c0, c1, c2, c3 := &c[gate], &c[gate+1], &c[load], &c[load+1]
			neutralUnless(valid[gate]&valid[gate+1]&valid[load]&valid[load+1], c0, c1, c2, c3)
			s.slot(b, out, s1, s2, i, c0, c1, c2, c3)
		}
	}
}

// sanitizePlain has the load (1, M), so each M is decoded once for all its slots.
func (s *ristrettoSanitizer) sanitizePlain(out, gates, elements, s1, s2 []byte) {
	b, n, c3 := lanes.NewBatch(s.backend), len(s.h), new(lanes.Point)
	defer b.Finish()
	defer c3.Keep(0)
	for first, total := 0, len(s1)/scalar.Size; first < total; first += ristrettoChunk {
		end := min(total, first+ristrettoChunk)
		c, valid := b.Decode(nthRange(gates, 2*first, 2*end), nthRange(elements, first/n, (end-1)/n+1))
		for i := first; i < end; i++ {
			gate := 2 * (i - first)
			c0, c1 := &c[gate], &c[gate+1]
			*c3 = c[2*(end-first)+i/n-first/n]
			neutralUnless(valid[gate]&valid[gate+1], c0, c1, c3)
			s.slot(b, out, s1, s2, i, c0, c1, nil, c3)
		}
	}
}

type ristrettoDecrypter struct {
	backend backend.ID
	dk      [scalar.Size]byte
}

func (ristretto) newDecrypter(_, dk []byte) decrypter {
	return &ristrettoDecrypter{backend.Active(), [scalar.Size]byte(dk)}
}

// decrypt: c1·c0^dk. A neutral half gives the identity, which is all zeros.
func (d *ristrettoDecrypter) decrypt(values []byte, ok []ct.Choice, halves []byte) {
	b := lanes.NewBatch(d.backend)
	defer b.Finish()
	for first := 0; first < len(ok); first += lanes.MaxPoints / 2 {
		c, valid := b.Decode(nthRange(halves, 2*first, min(2*len(ok), 2*first+lanes.MaxPoints)))
		for i := range len(c) / 2 {
			c0, c1 := &c[2*i], &c[2*i+1]
			ok[first+i] = valid[2*i] & valid[2*i+1]
			neutralUnless(ok[first+i], c0, c1)
			b.Straus(nth(values, first+i), lanes.Straus{A: c1, P: c0, K: d.dk[:]})
		}
	}
}
