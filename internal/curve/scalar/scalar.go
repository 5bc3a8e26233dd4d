// Package scalar implements constant-time arithmetic mod ℓ, the order of ristretto255.
package scalar

import (
	"encoding/binary"
	"math/bits"

	"github.com/acecore/acecore/internal/ct"
)

// Size is the length of an encoding.
const Size = 32

// A Scalar is an integer below ℓ in little-endian words. The zero value is 0.
// Go keeps a small struct in registers, but never an array.
type Scalar struct{ w0, w1, w2, w3 uint64 }

var (
	order = Scalar{0x5812631a5cf5d3ed, 0x14def9dea2f79cd6, 0x0000000000000000, 0x1000000000000000}
	r1    = Scalar{0xd6ec31748d98951d, 0xc6ef5bf4737dcf70, 0xfffffffffffffffe, 0x0fffffffffffffff} // 2^256 mod ℓ
	r2    = Scalar{0xa40611e3449c0f01, 0xd00e1ba768859347, 0xceec73d217f5be65, 0x0399411b7c309a3d} // 2^512 mod ℓ
)

const minusInverse = 0xd2b51da312547e1b // −1/ℓ mod 2^64

// Load reads 32 little-endian bytes. The result is a Scalar only if it is [Scalar.Canonical].
func Load(b []byte) Scalar {
	le := binary.LittleEndian
	return Scalar{le.Uint64(b), le.Uint64(b[8:]), le.Uint64(b[16:]), le.Uint64(b[24:])}
}

// Put writes the encoding of s to b.
func (s Scalar) Put(b []byte) {
	le := binary.LittleEndian
	le.PutUint64(b, s.w0)
	le.PutUint64(b[8:], s.w1)
	le.PutUint64(b[16:], s.w2)
	le.PutUint64(b[24:], s.w3)
}

// Reduce returns 64 little-endian bytes mod ℓ.
func Reduce(b []byte) Scalar {
	return montgomery(Load(b), r1).Add(montgomery(Load(b[Size:]), r2))
}

// Canonical reports whether s is below ℓ.
func (s Scalar) Canonical() ct.Choice {
	_, borrow := subtract(s, order)
	return borrow
}

// IsZero reports whether s is 0.
func (s Scalar) IsZero() ct.Choice { return ct.IsZero(s.w0 | s.w1 | s.w2 | s.w3) }

// Even reports whether the integer s is even.
func (s Scalar) Even() ct.Choice { return ct.Choice(^s.w0 & 1) }

// Odd returns the integer s with its lowest bit set, which is at most ℓ.
func (s Scalar) Odd() Scalar { return Scalar{s.w0 | 1, s.w1, s.w2, s.w3} }

// Add returns s + t.
func (s Scalar) Add(t Scalar) Scalar { return add(s, t).Subtract(order) }

// Subtract returns s − t. It is right whenever −ℓ ≤ s − t < ℓ.
func (s Scalar) Subtract(t Scalar) Scalar {
	d, borrow := subtract(s, t)
	m := ct.Mask(borrow)
	return add(d, Scalar{order.w0 & m, order.w1 & m, order.w2 & m, order.w3 & m})
}

// Negate returns −s.
func (s Scalar) Negate() Scalar { return Scalar{}.Subtract(s) }

// Multiply returns s·t.
func (s Scalar) Multiply(t Scalar) Scalar { return montgomery(montgomery(s, t), r2) }

// HalfSigns writes s/2 as a sum of ±2^i. It returns the words of b < 2^253 such that,
// for any n ≥ 254, s/2 is the sum over i < n of +2^i where bit i of b + 2^(n−1) is set
// and −2^i where it is clear. No digit cut from such bits is zero.
func (s Scalar) HalfSigns() (b0, b1, b2, b3 uint64) {
	// That sum is 2b + 1, so 4b + 2 = s + jℓ. ℓ = 1 mod 4 gives j, and s + jℓ < 2^255.
	t, _ := multiplyAdd(s, order, (2-s.w0)&3)
	return t.w0>>2 | t.w1<<62, t.w1>>2 | t.w2<<62, t.w2>>2 | t.w3<<62, t.w3 >> 2
}

// montgomery returns a·b/2^256 mod ℓ, for any a and for b below ℓ.
func montgomery(a, b Scalar) Scalar {
	var t Scalar // below 2ℓ after each step, so the two top words add without a carry
	for _, w := range [...]uint64{a.w0, a.w1, a.w2, a.w3} {
		u, top := multiplyAdd(t, b, w)
		u, more := multiplyAdd(u, order, u.w0*minusInverse)
		t = Scalar{u.w1, u.w2, u.w3, top + more}
	}
	return t.Subtract(order)
}

// multiplyAdd returns the five words of a + b·w.
func multiplyAdd(a, b Scalar, w uint64) (low Scalar, top uint64) {
	h0, l0 := bits.Mul64(b.w0, w)
	h1, l1 := bits.Mul64(b.w1, w)
	h2, l2 := bits.Mul64(b.w2, w)
	h3, l3 := bits.Mul64(b.w3, w)
	l1, c := bits.Add64(l1, h0, 0)
	l2, c = bits.Add64(l2, h1, c)
	l3, c = bits.Add64(l3, h2, c)
	h3, _ = bits.Add64(h3, 0, c)
	l0, c = bits.Add64(l0, a.w0, 0)
	l1, c = bits.Add64(l1, a.w1, c)
	l2, c = bits.Add64(l2, a.w2, c)
	l3, c = bits.Add64(l3, a.w3, c)
	return Scalar{l0, l1, l2, l3}, h3 + c
}

// add returns a + b mod 2^256.
func add(a, b Scalar) Scalar {
	s0, c := bits.Add64(a.w0, b.w0, 0)
	s1, c := bits.Add64(a.w1, b.w1, c)
	s2, c := bits.Add64(a.w2, b.w2, c)
	s3, _ := bits.Add64(a.w3, b.w3, c)
	return Scalar{s0, s1, s2, s3}
}

// subtract returns a − b mod 2^256, and whether a < b.
func subtract(a, b Scalar) (Scalar, ct.Choice) {
	d0, c := bits.Sub64(a.w0, b.w0, 0)
	d1, c := bits.Sub64(a.w1, b.w1, c)
	d2, c := bits.Sub64(a.w2, b.w2, c)
	d3, c := bits.Sub64(a.w3, b.w3, c)
	return Scalar{d0, d1, d2, d3}, ct.Choice(c)
}
