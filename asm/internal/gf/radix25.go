package gf

import (
	"slices"

	"github.com/acecore/acecore/asm/internal/code"
	"github.com/acecore/acecore/asm/internal/simd"
)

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
			x[0] = b.Add(x[0], b.Times19(b.Shr(x[i], width)))
		}
		x[i] = b.Low(x[i], width)
	}
	for i := range x {
		x[i] = b.Narrowed(x[i])
	}
	return x
}
