package field

import "github.com/acecore/acecore/internal/chain"

// power sets v to the power of x that the steps give.
func (v *Element) power(x *Element, steps []chain.Step) *Element {
	r := [chain.Registers]Element{*x}
	for _, s := range steps {
		t := r[s.A]
		for range s.Squarings {
			t.Square(&t)
		}
		r[s.Out].Multiply(&t, &r[s.B])
	}
	*v = r[chain.Result]
	return v
}

// Invert sets v = 1/a, or 0 if a is 0, and returns v.
func (v *Element) Invert(a *Element) *Element { return v.power(a, chain.Inverse()) }

// sqrtM1 is the square root of −1 that is not negative.
var sqrtM1 = *new(Element).SetBytes([32]byte{
	0xb0, 0xa0, 0x0e, 0x4a, 0x27, 0x1b, 0xee, 0xc4, 0x78, 0xe4, 0x2f, 0xad, 0x06, 0x18, 0x43, 0x2f,
	0xa7, 0xd7, 0xfb, 0x3d, 0x99, 0x00, 0x4d, 0x2b, 0x0b, 0xdf, 0xc1, 0x4f, 0x80, 0x24, 0x83, 0x2b,
})

// SqrtRatio is SQRT_RATIO_M1 of RFC 9496. If a/b is a square, it sets v to the root
// that is not negative and returns v and 1. Otherwise it sets v to that root of
// √−1·a/b, or to 0 if b is 0, and returns v and 0. 0/0 counts as the square of 0.
func (v *Element) SqrtRatio(a, b *Element) (root *Element, wasSquare int) {
	// With r = a·(ab)^((p−5)/8), b·r² is a times a fourth root of 1.
	var r, check, minusA, t Element
	r.Multiply(a, t.power(t.Multiply(a, b), chain.Root()))
	check.Multiply(b, t.Square(&r))

	minusA.Negate(a)
	correct, flipped := check.Equal(a), check.Equal(&minusA)
	flippedI := check.Equal(t.Multiply(&minusA, &sqrtM1))
	r.Select(t.Multiply(&r, &sqrtM1), &r, flipped|flippedI)
	return v.Absolute(&r), correct | flipped
}
