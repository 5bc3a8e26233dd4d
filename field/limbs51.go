package field

import (
	"encoding/binary"
	"math/bits"

	"github.com/acecore/acecore/internal/ct"
)

// limbs51 is the form for 64-bit CPUs. The value is the sum of v[i]·2^(51i).
// Between calls each limb is below 2^51 + 2^18.
type limbs51 [5]uint64

const mask51 = 1<<51 - 1

func (v *limbs51) setBytes(b *[32]byte) {
	le := binary.LittleEndian
	w0, w1, w2, w3 := le.Uint64(b[0:]), le.Uint64(b[8:]), le.Uint64(b[16:]), le.Uint64(b[24:])
	v[0] = w0 & mask51
	v[1] = (w0>>51 | w1<<13) & mask51
	v[2] = (w1>>38 | w2<<26) & mask51
	v[3] = (w2>>25 | w3<<39) & mask51
	v[4] = w3 >> 12 & mask51
}

func (v *limbs51) putBytes(b *[32]byte) {
	t := v.canonical()
	le := binary.LittleEndian
	le.PutUint64(b[0:], t[0]|t[1]<<51)
	le.PutUint64(b[8:], t[1]>>13|t[2]<<38)
	le.PutUint64(b[16:], t[2]>>26|t[3]<<25)
	le.PutUint64(b[24:], t[3]>>39|t[4]<<12)
}

// canonical returns the representation of v that is below p, with no limb too wide.
func (v *limbs51) canonical() limbs51 {
	// v < 2p, so q, the bit of v + 19 at 2^255, says whether to take p away.
	q := (v[0] + 19) >> 51
	q = (v[1] + q) >> 51
	q = (v[2] + q) >> 51
	q = (v[3] + q) >> 51
	q = (v[4] + q) >> 51

	l0 := v[0] + 19*q
	l1 := v[1] + l0>>51
	l2 := v[2] + l1>>51
	l3 := v[3] + l2>>51
	l4 := v[4] + l3>>51
	return limbs51{l0 & mask51, l1 & mask51, l2 & mask51, l3 & mask51, l4 & mask51}
}

// carry sets v from limbs of any size. Each carry is below 2^13, and 19 times
// that is below 2^18.
func (v *limbs51) carry(l0, l1, l2, l3, l4 uint64) {
	v[0] = l0&mask51 + 19*(l4>>51)
	v[1] = l1&mask51 + l0>>51
	v[2] = l2&mask51 + l1>>51
	v[3] = l3&mask51 + l2>>51
	v[4] = l4&mask51 + l3>>51
}

func (v *limbs51) add(a, b *limbs51) {
	v.carry(a[0]+b[0], a[1]+b[1], a[2]+b[2], a[3]+b[3], a[4]+b[4])
}

func (v *limbs51) subtract(a, b *limbs51) {
	// The limbs of 2p exceed those of b, so none goes below zero.
	const low, rest = 2 * (mask51 - 18), 2 * mask51
	v.carry(a[0]+low-b[0], a[1]+rest-b[1], a[2]+rest-b[2], a[3]+rest-b[3], a[4]+rest-b[4])
}

func (v *limbs51) choose(a, b *limbs51, c ct.Choice) {
	v[0] = ct.Select(c, a[0], b[0])
	v[1] = ct.Select(c, a[1], b[1])
	v[2] = ct.Select(c, a[2], b[2])
	v[3] = ct.Select(c, a[3], b[3])
	v[4] = ct.Select(c, a[4], b[4])
}

func (v *limbs51) isZero() ct.Choice {
	t := v.canonical()
	return ct.IsZero(t[0] | t[1] | t[2] | t[3] | t[4])
}

// A column51 is a 128-bit sum of limb products.
type column51 struct{ hi, lo uint64 }

func product(a, b uint64) column51 {
	hi, lo := bits.Mul64(a, b)
	return column51{hi, lo}
}

func (c column51) plus(a, b uint64) column51 {
	hi, lo := bits.Mul64(a, b)
	lo, carry := bits.Add64(lo, c.lo, 0)
	hi, _ = bits.Add64(hi, c.hi, carry)
	return column51{hi, lo}
}

func (c column51) low() uint64  { return c.lo & mask51 }
func (c column51) high() uint64 { return c.hi<<13 | c.lo>>51 }

func (v *limbs51) multiply(a, b *limbs51) {
	// 2^255 = 19 folds columns 5 to 8 onto 0 to 3. Limbs are below 2^52, so a column
	// is below 77·2^104 and its high part below 2^60. Column 4 has no factor 19:
	// its high part is below 5·2^53, and 19 times that is below 2^60 too.
	f1, f2, f3, f4 := 19*b[1], 19*b[2], 19*b[3], 19*b[4]
	c0 := product(a[0], b[0]).plus(a[1], f4).plus(a[2], f3).plus(a[3], f2).plus(a[4], f1)
	c1 := product(a[0], b[1]).plus(a[1], b[0]).plus(a[2], f4).plus(a[3], f3).plus(a[4], f2)
	c2 := product(a[0], b[2]).plus(a[1], b[1]).plus(a[2], b[0]).plus(a[3], f4).plus(a[4], f3)
	c3 := product(a[0], b[3]).plus(a[1], b[2]).plus(a[2], b[1]).plus(a[3], b[0]).plus(a[4], f4)
	c4 := product(a[0], b[4]).plus(a[1], b[3]).plus(a[2], b[2]).plus(a[3], b[1]).plus(a[4], b[0])
	v.carry(c0.low()+19*c4.high(), c1.low()+c0.high(), c2.low()+c1.high(), c3.low()+c2.high(), c4.low()+c3.high())
}

func (v *limbs51) square(a *limbs51) {
	// The columns are those of multiply, with equal products taken once.
	d0, d1, d2, d3 := 2*a[0], 2*a[1], 2*a[2], 2*a[3]
	f3, f4 := 19*a[3], 19*a[4]
	c0 := product(a[0], a[0]).plus(d1, f4).plus(d2, f3)
	c1 := product(d0, a[1]).plus(d2, f4).plus(a[3], f3)
	c2 := product(d0, a[2]).plus(a[1], a[1]).plus(d3, f4)
	c3 := product(d0, a[3]).plus(d1, a[2]).plus(a[4], f4)
	c4 := product(d0, a[4]).plus(d1, a[3]).plus(a[2], a[2])
	v.carry(c0.low()+19*c4.high(), c1.low()+c0.high(), c2.low()+c1.high(), c3.low()+c2.high(), c4.low()+c3.high())
}
