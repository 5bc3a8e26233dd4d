package edwards

import (
	"github.com/acecore/acecore/field"
	"github.com/acecore/acecore/internal/ct"
)

// Decoded is an affine point with a root W of (1 − d·x²)/(a − d). Decoding gives W
// for one product, and W spares the encoder its square root: see [Pending].
type Decoded struct{ X, Y, W field.Element }

// Decoding is RFC 9496's Decode up to its square root.
type Decoding struct{ S, U1, U2, V, Radicand field.Element }

// Start begins to decode s.
func (v *Decoding) Start(s *field.Element) {
	var ss, uu, t field.Element
	v.S = *s
	ss.Square(s)
	v.U1.Subtract(&one, &ss)
	v.U2.Add(&one, &ss)
	uu.Square(&v.U2)
	v.V.Negate(t.Add(t.Multiply(&d, t.Square(&v.U1)), &uu))
	v.Radicand.Multiply(&v.V, &uu)
}

// Finish sets p from power = Radicand^((p−5)/8), and reports whether p is valid.
// That S is canonical and not negative is for the caller to check.
func (v *Decoding) Finish(p *Decoded, power *field.Element) ct.Choice {
	var check, r, denX, t field.Element
	check.Multiply(&v.Radicand, t.Square(power))
	correct, flipped := check.Equal(&one), check.Equal(t.Negate(&one))
	r.Select(t.Multiply(power, &sqrtM1), power, flipped)

	denX.Multiply(&r, &v.U2)
	p.X.Absolute(t.Multiply(t.Add(&v.S, &v.S), &denX))
	p.Y.Multiply(&v.U1, t.Multiply(t.Multiply(&r, &denX), &v.V))
	p.W.Multiply(&denX, &v.U2)
	return (correct | flipped) &^ t.Multiply(&p.X, &p.Y).IsNegative() &^ p.Y.Equal(&field.Element{})
}

// Pending is a point on its way to an encoding. The inverse square root that RFC
// 9496's Encode needs is W/(X²Y), here Num/Den, so that a batch can share one inversion.
// Den is never 0. docs/arithmetic.md derives the formula.
type Pending struct {
	Extended
	Num, Den field.Element
}

// Set sets v = a + 2·half.
func (v *Pending) Set(a *Decoded, half *Completed) {
	var twice, sum Completed
	twice.Double(half)
	sum.AddNiels(v.Extended.Set(&twice), new(Niels).SetAffine(&a.X, &a.Y))
	v.Extended.Set(&sum)

	var t, u field.Element
	t.Add(t.Multiply(&d, t.Square(t.Multiply(&twice.E, &a.X))), u.Square(&twice.G))
	v.Num.Multiply(&a.W, &sum.F)
	v.Den.Multiply(t.Add(&t, &t), u.Multiply(u.Square(&v.X), &v.Y))
	// Den is 0 only for the identity, which encodes to 0 with any root.
	v.Den.Select(&one, &v.Den, v.Den.Equal(&field.Element{}))
}

// Encode is RFC 9496's Encode.
func (p *Extended) Encode() field.Element {
	var u1, u2, t field.Element
	u1.Multiply(u1.Add(&p.Z, &p.Y), t.Subtract(&p.Z, &p.Y))
	u2.Square(u2.Multiply(&p.X, &p.Y))
	t.SqrtRatio(&one, t.Multiply(&u1, &u2))
	return p.EncodeWith(&t)
}

// EncodeWith is RFC 9496's Encode, given its inverse square root with either sign.
func (p *Extended) EncodeWith(invSqrt *field.Element) (s field.Element) {
	var den1, den2, zInverse, x, y, t field.Element
	den1.Multiply(invSqrt, den1.Multiply(den1.Add(&p.Z, &p.Y), t.Subtract(&p.Z, &p.Y)))
	den2.Multiply(invSqrt, t.Multiply(&p.X, &p.Y))
	zInverse.Multiply(t.Multiply(&den1, &den2), &p.T)

	rotate := t.Multiply(&p.T, &zInverse).IsNegative()
	x.Select(t.Multiply(&p.Y, &sqrtM1), &p.X, rotate)
	y.Select(t.Multiply(&p.X, &sqrtM1), &p.Y, rotate)
	den2.Select(t.Multiply(&den1, &invSqrtAMinusD), &den2, rotate)

	flip := t.Multiply(&x, &zInverse).IsNegative()
	y.Select(t.Negate(&y), &y, flip)
	s.Absolute(t.Multiply(&den2, t.Subtract(&p.Z, &y)))
	return s
}

// Equal is RFC 9496's Equals.
func (p *Extended) Equal(q *Extended) ct.Choice {
	var a, b field.Element
	same := a.Multiply(&p.X, &q.Y).Equal(b.Multiply(&p.Y, &q.X))
	return same | a.Multiply(&p.Y, &q.Y).Equal(b.Multiply(&p.X, &q.X))
}

// Map sets p to RFC 9496's MAP of t.
func (p *Extended) Map(t *field.Element) *Extended {
	var r, u, v, s, c, n, a, b field.Element
	r.Multiply(&sqrtM1, r.Square(t))
	u.Multiply(u.Add(&r, &one), &oneMinusDSq)
	v.Multiply(a.Negate(a.Add(&one, a.Multiply(&r, &d))), b.Add(&r, &d))

	_, wasSquare := s.SqrtRatio(&u, &v)
	s.Select(&s, a.Negate(a.Absolute(a.Multiply(&s, t))), wasSquare)
	c.Select(a.Negate(&one), &r, wasSquare)
	n.Subtract(n.Multiply(n.Multiply(&c, a.Subtract(&r, &one)), &dMinusOneSq), &v)

	var w Completed
	w.E.Multiply(a.Add(&s, &s), &v)
	w.G.Multiply(&n, &sqrtADMinusOne)
	w.H.Subtract(&one, a.Square(&s))
	w.F.Add(&one, &a)
	return p.Set(&w)
}
