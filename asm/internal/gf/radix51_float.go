package gf

import (
	"math/big"

	"github.com/acecore/acecore/asm/internal/code"
	"github.com/acecore/acecore/asm/internal/simd"
)

// AVX2 returns the field on 4 lanes of five limbs, multiplied as doubles.
func AVX2() Backend { return floatBackend(simd.AVX2) }

// AVX512 returns the same on 8 lanes.
func AVX512() Backend { return floatBackend(simd.AVX512) }

// floatBackend has five limbs of 51 bits. Products and their sums are integers. A carry
// turns them into floats of about −2^50 to 2^50, which can be multiplied. Being signed
// halves their size, so that two limb products can share one sum of doubles.
func floatBackend(unit func(*code.AMD64) simd.Unit) Backend {
	const slack = 1 << 18
	m := code.NewAMD64(true)
	m.Floats = true
	return vectorBackend(m, unit(m), radix{
		widths: []int{51, 51, 51, 51, 51},
		narrow: true, integers: integers51,
		limit: func(int) uint64 { return 1<<51 + slack },
		slack: slack,
		mul:   mulFloat, square: squareFloat, carry: carryFloat,
	})
}

// floatColumns holds the limb products of each column.
type floatColumns [9][]simd.Product

func mulFloat(b *simd.Block, x, y *limbs) []*simd.Value {
	var c floatColumns
	for i := range 5 {
		for j := range 5 {
			c[i+j] = append(c[i+j], simd.Product{X: x.v[i], Y: y.v[j]})
		}
	}
	return c.reduce(b)
}

func squareFloat(b *simd.Block, x *limbs) []*simd.Value {
	var c floatColumns
	for i := range 5 {
		twice := b.Twice(x.v[i])
		for j := i + 1; j < 5; j++ {
			c[i+j] = append(c[i+j], simd.Product{X: twice, Y: x.v[j]})
		}
		c[2*i] = append(c[2*i], simd.Product{X: x.v[i], Y: x.v[i]})
	}
	return c.reduce(b)
}

// reduce adds up ten columns, and returns column k plus 19 times column k + 5.
func (c *floatColumns) reduce(b *simd.Block) []*simd.Value {
	var sums [10]*simd.Value
	add := func(k int, v *simd.Value) {
		if sums[k] != nil {
			v = b.Add(sums[k], v)
		}
		sums[k] = v
	}
	out := make([]*simd.Value, 5)
	fold := func(k int) { out[k] = b.Add(b.Times19(sums[k+5]), sums[k]) }
	for _, k := range []int{4, 5, 6, 7, 8, 0, 1, 2, 3} { // the upper columns have further to go
		for products := c[k]; len(products) > 0; {
			low, high, taken := b.SumFloats(products)
			add(k, low)
			add(k+1, high)
			products = products[taken:]
		}
		if k < 4 {
			fold(k)
		}
	}
	fold(4)

	// Each limb is too large by half of its Max. Make that excess a multiple of p.
	excess := new(big.Int)
	for k, v := range out {
		excess.Add(excess, new(big.Int).Lsh(new(big.Int).SetUint64(v.Max/2), uint(51*k)))
	}
	rest, limb := excess.Mod(excess.Neg(excess), P), new(big.Int)
	for k := range out {
		rest.DivMod(rest, power(51), limb)
		out[k] = b.Add(out[k], b.Const(limb.Uint64(), false))
	}
	return out
}

// carryFloat runs all five carries at once. Each limb is raised by 2^50 before it is cut
// and lowered after, which centres it on 0. It also takes the exponent bits of a double,
// so that it needs no conversion; those put 2^11 into its carry, which comes off too.
func carryFloat(b *simd.Block, x []*simd.Value) []*simd.Value {
	raised, out := make([]*simd.Value, 5), make([]*simd.Value, 5)
	for i := range x {
		raised[i] = b.Add(x[i], b.Const(simd.Two+1<<50, false))
	}
	for i := range out {
		carry, excess := b.Shr(raised[(i+4)%5], 51), uint64(simd.Two>>51)
		if i == 0 {
			carry, excess = b.Times19(carry), 19*excess
		}
		out[i] = b.Float(b.Add(b.Mantissa(raised[i]), carry), simd.Two+1<<50+excess)
	}
	return out
}

// integers51 adds p, so that no limb is negative.
func integers51(b *simd.Block, x []*simd.Value) []*simd.Value {
	out := []*simd.Value{b.Integer(x[0], 1<<51-19)}
	for _, v := range x[1:] {
		out = append(out, b.Integer(v, 1<<51-1))
	}
	return out
}
