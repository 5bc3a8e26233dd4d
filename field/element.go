// Package field implements arithmetic in GF(p), p = 2^255 − 19, in constant time.
//
// Make an [Element] with [Element.SetBytes] or [Element.One], combine elements
// with its methods, and read the result with [Element.Bytes]. Most programs want
// package group, which builds ristretto255 on this field.
//
// On arm64, wrap work on secrets in subtle.WithDataIndependentTiming.
package field

import (
	"encoding/binary"

	"github.com/acecore/acecore/internal/ct"
)

// An Element is a residue mod p. The zero value is 0. Arguments and receivers
// may alias. One residue has several representations, so compare with
// [Element.Equal]. Truth values are 1 and 0, as in crypto/subtle.
type Element struct {
	_ [0]func() // forbids ==

	// The value is the sum of l_i·2^(51i). Between calls each limb is below 2^51 + 2^18.
	l0, l1, l2, l3, l4 uint64
}

const mask51 = 1<<51 - 1

// One sets v = 1 and returns v.
func (v *Element) One() *Element {
	*v = Element{l0: 1}
	return v
}

// SetBytes sets v to the little-endian value of b and returns v. As in RFC 7748,
// the top bit is ignored and values from p to 2^255 − 1 are reduced.
func (v *Element) SetBytes(b [32]byte) *Element {
	le := binary.LittleEndian
	w0, w1, w2, w3 := le.Uint64(b[0:]), le.Uint64(b[8:]), le.Uint64(b[16:]), le.Uint64(b[24:])
	v.l0 = w0 & mask51
	v.l1 = (w0>>51 | w1<<13) & mask51
	v.l2 = (w1>>38 | w2<<26) & mask51
	v.l3 = (w2>>25 | w3<<39) & mask51
	v.l4 = w3 >> 12 & mask51
	return v
}

// Bytes returns the canonical little-endian encoding of v.
func (v *Element) Bytes() (b [32]byte) {
	t := v.canonical()
	le := binary.LittleEndian
	le.PutUint64(b[0:], t.l0|t.l1<<51)
	le.PutUint64(b[8:], t.l1>>13|t.l2<<38)
	le.PutUint64(b[16:], t.l2>>26|t.l3<<25)
	le.PutUint64(b[24:], t.l3>>39|t.l4<<12)
	return b
}

// canonical returns the representation of v that is below p, in 51-bit limbs.
func (v *Element) canonical() Element {
	// v < 2p, so q, the bit of v + 19 at 2^255, says whether to take p away.
	q := (v.l0 + 19) >> 51
	q = (v.l1 + q) >> 51
	q = (v.l2 + q) >> 51
	q = (v.l3 + q) >> 51
	q = (v.l4 + q) >> 51

	l0 := v.l0 + 19*q
	l1 := v.l1 + l0>>51
	l2 := v.l2 + l1>>51
	l3 := v.l3 + l2>>51
	l4 := v.l4 + l3>>51
	return Element{l0: l0 & mask51, l1: l1 & mask51, l2: l2 & mask51, l3: l3 & mask51, l4: l4 & mask51}
}

// carry sets v from limbs of any size. Each carry is below 2^13, and 19 times
// that is below 2^18.
func (v *Element) carry(l0, l1, l2, l3, l4 uint64) *Element {
	v.l0 = l0&mask51 + 19*(l4>>51)
	v.l1 = l1&mask51 + l0>>51
	v.l2 = l2&mask51 + l1>>51
	v.l3 = l3&mask51 + l2>>51
	v.l4 = l4&mask51 + l3>>51
	return v
}

// Add sets v = a + b and returns v.
func (v *Element) Add(a, b *Element) *Element {
	return v.carry(a.l0+b.l0, a.l1+b.l1, a.l2+b.l2, a.l3+b.l3, a.l4+b.l4)
}

// Subtract sets v = a − b and returns v.
func (v *Element) Subtract(a, b *Element) *Element {
	// The limbs of 2p exceed those of b, so none goes below zero.
	const low, rest = 2 * (mask51 - 18), 2 * mask51
	return v.carry(a.l0+low-b.l0, a.l1+rest-b.l1, a.l2+rest-b.l2, a.l3+rest-b.l3, a.l4+rest-b.l4)
}

// Negate sets v = −a and returns v.
func (v *Element) Negate(a *Element) *Element { return v.Subtract(&Element{}, a) }

// Select sets v to a if cond is 1 and to b if cond is 0, and returns v.
func (v *Element) Select(a, b *Element, cond int) *Element {
	v.l0 = ct.Select(cond, a.l0, b.l0)
	v.l1 = ct.Select(cond, a.l1, b.l1)
	v.l2 = ct.Select(cond, a.l2, b.l2)
	v.l3 = ct.Select(cond, a.l3, b.l3)
	v.l4 = ct.Select(cond, a.l4, b.l4)
	return v
}

// Equal returns 1 if v = a.
func (v *Element) Equal(a *Element) int {
	t := new(Element).Subtract(v, a).canonical()
	return ct.IsZero(t.l0 | t.l1 | t.l2 | t.l3 | t.l4)
}

// IsNegative returns 1 if the canonical value of v is odd, as RFC 9496 defines it.
func (v *Element) IsNegative() int { return int(v.canonical().l0 & 1) }

// Absolute sets v to whichever of a and −a is not negative, and returns v.
func (v *Element) Absolute(a *Element) *Element {
	return v.Select(new(Element).Negate(a), a, a.IsNegative())
}
