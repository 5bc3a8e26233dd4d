package gf

import (
	"slices"

	"github.com/acecore/acecore/asm/internal/code"
	"github.com/acecore/acecore/asm/internal/simd"
)

// IFMA returns the field on 8 lanes of five 51-bit limbs.
//
// The multiplier takes 52 bits, so a limb has one to spare, and all five carries can
// run at once. It cuts a product at bit 52, so the high half counts twice in the next
// column. A factor cannot take the 19 of 2^255 = 19: the upper columns do.
func IFMA() Backend {
	m := code.NewAMD64(true)
	return vectorBackend(m, simd.IFMA(m), radix{
		widths: []int{51, 51, 51, 51, 51},
		limit:  func(int) uint64 { return 1<<52 - 1 },
		slack:  1 << 18,
		mul:    mul51, square: square51, carry: carry51,
	})
}

// A half is the low or the high half of x·y.
type half struct {
	x, y *simd.Value
	high bool
}

// columns holds the halves that count 1, 2 and 4 times in each of ten columns.
type columns [10][3][]half

// add enters 2^doublings·x·y at column k.
func (c *columns) add(k, doublings int, x, y *simd.Value) {
	c[k][doublings] = append(c[k][doublings], half{x, y, false})
	c[k+1][doublings+1] = append(c[k+1][doublings+1], half{x, y, true})
}

func mul51(b *simd.Block, x, y *limbs) []*simd.Value {
	var c columns
	for i := range 5 {
		for j := range 5 {
			c.add(i+j, 0, x.v[i], y.v[j])
		}
	}
	return c.reduce(b)
}

func square51(b *simd.Block, x *limbs) []*simd.Value {
	var c columns
	for i := range 5 {
		c.add(2*i, 0, x.v[i], x.v[i])
		for j := range i {
			c.add(i+j, 1, x.v[i], x.v[j])
		}
	}
	return c.reduce(b)
}

// sum returns column k divided by 2^owed, by Horner's rule. The caller may have a cheaper
// way to make up that factor.
func (c *columns) sum(b *simd.Block, k int) (acc *simd.Value, owed int) {
	for doublings, halves := range slices.Backward(c[k][:]) {
		if len(halves) == 0 {
			continue
		}
		if acc == nil {
			acc = b.Zero()
		} else {
			acc = doubled(b, acc, owed-doublings)
		}
		for _, h := range halves {
			acc = b.MulAdd52(acc, h.x, h.y, h.high)
		}
		owed = doublings
	}
	return acc, owed
}

// doubled returns x·2^n. More ports can add than can shift.
func doubled(b *simd.Block, x *simd.Value, n int) *simd.Value {
	if n == 1 {
		return b.Add(x, x)
	}
	return b.Shl(x, n)
}

// reduce returns column k plus 19 times column k + 5, for each k below 5.
func (c *columns) reduce(b *simd.Block) []*simd.Value {
	out := make([]*simd.Value, 5)
	for k := range out {
		upper, owed := c.sum(b, k+5)
		out[k] = b.Times(upper, 19<<owed)
	}
	only := c[0][0][0] // column 0 is one low half, so it needs no sum of its own
	out[0] = b.MulAdd52(out[0], only.x, only.y, only.high)
	for k := 1; k < len(out); k++ {
		lower, owed := c.sum(b, k)
		out[k] = b.Add(out[k], doubled(b, lower, owed))
	}
	return out
}

func carry51(b *simd.Block, x []*simd.Value) []*simd.Value {
	out := make([]*simd.Value, 5)
	out[0] = b.MulAdd52(b.Low(x[0], 51), b.Shr(x[4], 51), b.Const(19, false), false)
	for i := 1; i < 5; i++ {
		out[i] = b.ShrAdd(b.Low(x[i], 51), x[i-1], 51)
	}
	return out
}
