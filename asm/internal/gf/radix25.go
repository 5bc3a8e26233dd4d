package gf

import (
	"math"
	"slices"

	"github.com/acecore/acecore/asm/internal/code"
	"github.com/acecore/acecore/asm/internal/simd"
)

// AVX2 returns the field on 4 lanes of ten limbs.
func AVX2() Backend {
	m := code.NewAMD64(true)
	x := radix25
	x.mul = karatsuba25
	return vectorBackend(m, simd.AVX2(m), x)
}

// NEON returns the field on 2 lanes of ten limbs.
func NEON() Backend {
	m := new(code.ARM64)
	return vectorBackend(m, simd.NEON(m), radix25)
}

// radix25 has limbs of 26 and 25 bits in turn. The multiplier takes 32 bits, so a
// limb of up to 3.3 times its width can take the 19 of 2^255 = 19. Limb i stands at
// bit ⌈25.5i⌉, so the product of two odd limbs counts twice in its column.
var radix25 = radix{
	widths: []int{26, 25, 26, 25, 26, 25, 26, 25, 26, 25},
	narrow: true,
	limit:  func(width int) uint64 { return 33 << width / 10 },
	slack:  1 << 18,
	mul:    mul25, square: square25, carry: carry25,
}

// wrapped returns limb j of x, times 19 if it wraps round.
func (x *limbs) wrapped(b *simd.Block, j int, wraps bool) *simd.Value {
	if !wraps {
		return x.v[j]
	}
	if x.times19 == nil {
		x.times19 = make([]*simd.Value, len(x.v))
	}
	if x.times19[j] == nil {
		x.times19[j] = b.Times(x.v[j], 19)
	}
	return x.times19[j]
}

// Both products go row by row, so that the ten columns stay in registers for the
// carries. The row's limb takes the doublings.

func mul25(b *simd.Block, x, y *limbs) []*simd.Value {
	for j := 1; j < 10; j++ {
		y.wrapped(b, j, true)
	}
	out := make([]*simd.Value, 10)
	for i := range 10 {
		row := doublings(b, x.v[i])
		for j := range 10 {
			k := (i + j) % 10
			out[k] = b.Mul32(out[k], row[i&j&1], y.wrapped(b, j, i+j >= 10))
		}
	}
	return out
}

// karatsuba25 saves a tenth of the instructions where a product needs an addition of
// its own. With u = 2^51, x is even(u) + 2^26·odd(u), and u^5 = 19. So x·y is
// ee + 2u·oo + 2^26·((even + odd)·(even + odd) − ee − oo): three products of five limbs.
func karatsuba25(b *simd.Block, x, y *limbs) []*simd.Value {
	for i := 0; i < 10; i += 2 {
		if 19*(y.v[i].Max+y.v[i+1].Max) > math.MaxUint32 {
			return mul25(b, x, y)
		}
	}
	xs, ys := x.halves(b), y.halves(b)
	product := func(half int) (out [5]*simd.Value) {
		for j := 1; j < 5; j++ {
			ys[half].wrapped(b, j, true)
		}
		for i := range 5 {
			for j := range 5 {
				k := (i + j) % 5
				out[k] = b.Mul32(out[k], xs[half].v[i], ys[half].wrapped(b, j, i+j >= 5))
			}
		}
		return out
	}
	ee, oo := product(0), product(1)
	out := make([]*simd.Value, 10)
	for k := range 5 {
		out[2*k+1] = b.Add(ee[k], oo[k])
		term := oo[(k+4)%5]
		if term = b.Add(term, term); k == 0 {
			term = times19(b, term)
		}
		out[2*k] = b.Add(ee[k], term)
	}
	for k, whole := range product(2) {
		out[2*k+1] = b.SubPart(whole, out[2*k+1])
	}
	return out
}

// halves returns the even limbs of x, its odd limbs, and their sums.
func (x *limbs) halves(b *simd.Block) []limbs {
	if x.split == nil {
		x.split = make([]limbs, 3)
		for i := 0; i < 10; i += 2 {
			for half, v := range []*simd.Value{x.v[i], x.v[i+1], b.Add(x.v[i], x.v[i+1])} {
				x.split[half].v = append(x.split[half].v, v)
			}
		}
	}
	return x.split
}

// times19 returns 19c for a wide c.
func times19(b *simd.Block, c *simd.Value) *simd.Value {
	if c.Max <= math.MaxUint32 {
		return b.Mul32(nil, b.Narrowed(c), b.Const(19, true))
	}
	return b.Add(b.Add(c, b.Shl(c, 4)), b.Add(c, c))
}

func square25(b *simd.Block, x *limbs) []*simd.Value {
	for j := 5; j < 10; j++ {
		x.wrapped(b, j, true)
	}
	out := make([]*simd.Value, 10)
	for i := range 10 {
		row := doublings(b, x.v[i])
		for j := i; j < 10; j++ {
			k := (i + j) % 10
			out[k] = b.Mul32(out[k], row[i&j&1+min(j-i, 1)], x.wrapped(b, j, i+j >= 10))
		}
	}
	return out
}

// doublings returns v, 2v and 4v. The block drops those that are not used.
func doublings(b *simd.Block, v *simd.Value) [3]*simd.Value {
	twice := b.Add(v, v)
	return [3]*simd.Value{v, twice, b.Add(twice, twice)}
}

// carry25 runs two chains side by side, from limbs 0 and 5. Each ends one limb into the other.
func carry25(b *simd.Block, x []*simd.Value) []*simd.Value {
	x = slices.Clone(x)
	for _, i := range []int{0, 5, 1, 6, 2, 7, 3, 8, 4, 9, 5, 0} {
		width := 26 - i%2
		if i < 9 {
			x[i+1] = b.ShrAdd(x[i+1], x[i], width)
		} else {
			x[0] = b.Add(x[0], times19(b, b.Shr(x[i], width)))
		}
		x[i] = b.Low(x[i], width)
	}
	for i := range x {
		x[i] = b.Narrowed(x[i])
	}
	return x
}
