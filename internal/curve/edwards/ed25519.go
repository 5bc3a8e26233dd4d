package edwards

import (
	"github.com/acecore/acecore/field"
	"github.com/acecore/acecore/internal/ct"
)

// This file is the point encoding of Ed25519 (RFC 8032, section 5.1.2): y, with the
// sign of x in the top bit. Unlike ristretto255's, it tells all points of the curve apart.

// Decompression is the decoding of an Ed25519 point up to its square root, x = √(u/v).
type Decompression struct {
	y, u, v  field.Element
	negative ct.Choice
	Radicand field.Element // u·v
}

// Start begins to decode 32 bytes. As crypto/ed25519 does, it takes a y from p on
// mod p, and ignores the sign if x is 0.
func (v *Decompression) Start(encoding []byte) {
	w := LoadWords(encoding)
	v.negative = ct.Choice(w[3] >> 63)
	w[3] &^= 1 << 63
	v.y = w.Element()

	var yy field.Element
	yy.Square(&v.y)
	v.u.Subtract(&yy, &one)
	v.v.Add(v.v.Multiply(&d, &yy), &one) // never 0, since −1/d is not a square
	v.Radicand.Multiply(&v.u, &v.v)
}

// Finish returns the point, given power = Radicand^((p−5)/8), and whether it is on the curve.
func (v *Decompression) Finish(power *field.Element) (x, y field.Element, valid ct.Choice) {
	// v·x² is now u times a fourth root of 1, which is ±1 if u/v is a square.
	var check, t field.Element
	x.Multiply(&v.u, power)
	check.Multiply(&v.v, t.Square(&x))
	correct, flipped := check.Equal(&v.u), check.Equal(t.Negate(&v.u))
	x.Select(t.Multiply(&x, &sqrtM1), &x, flipped)
	x.Select(t.Negate(&x), &x, x.IsNegative()^v.negative)
	return x, v.y, correct | flipped
}

// Compress writes the canonical Ed25519 encodings of points to dst, with one inversion
// for all (Montgomery's trick). It overwrites points, which must be on the curve.
func Compress(dst []byte, points []Completed) {
	product := one
	for i := range points {
		// Over the one denominator G·F, and times the denominators before it.
		p := &points[i]
		p.E.Multiply(p.E.Multiply(&p.E, &p.F), &product)
		p.H.Multiply(p.H.Multiply(&p.H, &p.G), &product)
		product.Multiply(&product, p.G.Multiply(&p.G, &p.F))
	}
	product.Invert(&product)
	for i := len(points) - 1; i >= 0; i-- {
		p := &points[i]
		w := ToWords(p.H.Multiply(&p.H, &product))
		w[3] |= uint64(p.E.Multiply(&p.E, &product).IsNegative()) << 63
		w.Put(dst[32*i:])
		product.Multiply(&product, &p.G)
	}
}
