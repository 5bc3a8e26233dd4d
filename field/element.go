// Package field implements arithmetic in GF(p), p = 2^255 − 19, in constant time.
//
// Make an [Element] with [Element.SetBytes] or [Element.One], combine elements
// with its methods, and read the result with [Element.Bytes]. Most programs want
// package group, which builds ristretto255 on this field.
//
// On arm64, wrap work on secrets in subtle.WithDataIndependentTiming.
package field

// An Element is a residue mod p. The zero value is 0. Arguments and receivers
// may alias. One residue has several representations, so compare with
// [Element.Equal]. Truth values are 1 and 0, as in crypto/subtle.
type Element struct {
	_ [0]func() // forbids ==

	// l is a limbs51, or on 32-bit CPUs a limbs25. Both have the same methods, whose
	// arguments may alias, and both are compiled everywhere so that any machine tests them.
	l limbs
}

// One sets v = 1 and returns v.
func (v *Element) One() *Element {
	v.l = limbs{1}
	return v
}

// SetBytes sets v to the little-endian value of b and returns v. As in RFC 7748,
// the top bit is ignored and values from p to 2^255 − 1 are reduced.
func (v *Element) SetBytes(b [32]byte) *Element {
	v.l.setBytes(&b)
	return v
}

// Bytes returns the canonical little-endian encoding of v.
func (v *Element) Bytes() (b [32]byte) {
	v.l.putBytes(&b)
	return b
}

// Add sets v = a + b and returns v.
func (v *Element) Add(a, b *Element) *Element {
	v.l.add(&a.l, &b.l)
	return v
}

// Subtract sets v = a − b and returns v.
func (v *Element) Subtract(a, b *Element) *Element {
	v.l.subtract(&a.l, &b.l)
	return v
}

// Negate sets v = −a and returns v.
func (v *Element) Negate(a *Element) *Element { return v.Subtract(&Element{}, a) }

// Multiply sets v = a·b and returns v.
func (v *Element) Multiply(a, b *Element) *Element {
	v.l.multiply(&a.l, &b.l)
	return v
}

// Square sets v = a² and returns v.
func (v *Element) Square(a *Element) *Element {
	v.l.square(&a.l)
	return v
}

// Select sets v to a if cond is 1 and to b if cond is 0, and returns v.
func (v *Element) Select(a, b *Element, cond int) *Element {
	v.l.choose(&a.l, &b.l, cond)
	return v
}

// Equal returns 1 if v = a.
func (v *Element) Equal(a *Element) int { return new(Element).Subtract(v, a).l.isZero() }

// IsNegative returns 1 if the canonical value of v is odd, as RFC 9496 defines it.
func (v *Element) IsNegative() int { return int(v.l.canonical()[0] & 1) }

// Absolute sets v to whichever of a and −a is not negative, and returns v.
func (v *Element) Absolute(a *Element) *Element {
	return v.Select(new(Element).Negate(a), a, a.IsNegative())
}
