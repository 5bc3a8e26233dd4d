package field

import "math/bits"

// A column is a 128-bit sum of limb products.
type column struct{ hi, lo uint64 }

func product(a, b uint64) column {
	hi, lo := bits.Mul64(a, b)
	return column{hi, lo}
}

func (c column) plus(a, b uint64) column {
	hi, lo := bits.Mul64(a, b)
	lo, carry := bits.Add64(lo, c.lo, 0)
	hi, _ = bits.Add64(hi, c.hi, carry)
	return column{hi, lo}
}

func (c column) low() uint64  { return c.lo & mask51 }
func (c column) high() uint64 { return c.hi<<13 | c.lo>>51 }

// Multiply sets v = a·b and returns v.
func (v *Element) Multiply(a, b *Element) *Element {
	// 2^255 = 19 folds columns 5 to 8 onto 0 to 3. Limbs are below 2^52, so a column
	// is below 77·2^104 and its high part below 2^60. Column 4 has no factor 19:
	// its high part is below 5·2^53, and 19 times that is below 2^60 too.
	f1, f2, f3, f4 := 19*b.l1, 19*b.l2, 19*b.l3, 19*b.l4
	c0 := product(a.l0, b.l0).plus(a.l1, f4).plus(a.l2, f3).plus(a.l3, f2).plus(a.l4, f1)
	c1 := product(a.l0, b.l1).plus(a.l1, b.l0).plus(a.l2, f4).plus(a.l3, f3).plus(a.l4, f2)
	c2 := product(a.l0, b.l2).plus(a.l1, b.l1).plus(a.l2, b.l0).plus(a.l3, f4).plus(a.l4, f3)
	c3 := product(a.l0, b.l3).plus(a.l1, b.l2).plus(a.l2, b.l1).plus(a.l3, b.l0).plus(a.l4, f4)
	c4 := product(a.l0, b.l4).plus(a.l1, b.l3).plus(a.l2, b.l2).plus(a.l3, b.l1).plus(a.l4, b.l0)
	return v.carry(c0.low()+19*c4.high(), c1.low()+c0.high(), c2.low()+c1.high(), c3.low()+c2.high(), c4.low()+c3.high())
}

// Square sets v = a² and returns v.
func (v *Element) Square(a *Element) *Element {
	// The columns are those of Multiply, with equal products taken once.
	d0, d1, d2, d3 := 2*a.l0, 2*a.l1, 2*a.l2, 2*a.l3
	f3, f4 := 19*a.l3, 19*a.l4
	c0 := product(a.l0, a.l0).plus(d1, f4).plus(d2, f3)
	c1 := product(d0, a.l1).plus(d2, f4).plus(a.l3, f3)
	c2 := product(d0, a.l2).plus(a.l1, a.l1).plus(d3, f4)
	c3 := product(d0, a.l3).plus(d1, a.l2).plus(a.l4, f4)
	c4 := product(d0, a.l4).plus(d1, a.l3).plus(a.l2, a.l2)
	return v.carry(c0.low()+19*c4.high(), c1.low()+c0.high(), c2.low()+c1.high(), c3.low()+c2.high(), c4.low()+c3.high())
}
