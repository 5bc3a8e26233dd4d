package simd

import (
	"math"
	"math/bits"
)

// A float is a narrow Value that holds a signed integer n as the double n/2^51, with
// |n| ≤ Max/2. Every double here is 0 or lies from 2^−102 to 4 in size. So none is
// subnormal, infinite or NaN: the cases that a CPU may take longer over.

// Two is the bits of the double 2. Up to Two + 2^52, which is 4, adding 1 to the bits adds 2^−51.
const Two = 1 << 62

// three is in the middle of that range, with room for 2^51 to either side.
const three = Two + 1<<51

// Mantissa returns Two plus the low 51 bits of x, where x is Two plus less than Two.
func (b *Block) Mantissa(x *Value) *Value {
	require(x.Min >= Two && x.Max < 2*Two, "%#x to %#x may not have the exponent of 2", x.Min, x.Max)
	return b.same(opAnd, Two, Two+1<<51-1, x, b.Const(Two+1<<51-1, false))
}

// Float returns the float x − zero, for bits that lie between those of 2 and 4.
func (b *Block) Float(x *Value, zero uint64) *Value {
	require(Two <= x.Min && x.Min <= zero && zero <= x.Max && x.Max <= Two+1<<52, "%#x to %#x is no double from 2 to 4", x.Min, x.Max)
	return b.float(opSubFloat, 2*max(zero-x.Min, x.Max-zero), x, b.Const(zero, false))
}

func (b *Block) float(op opcode, high uint64, args ...*Value) *Value {
	v := b.add(op, 0, high, args...)
	v.Narrow = true
	return v
}

// Twice returns the float 2x.
func (b *Block) Twice(x *Value) *Value { return b.float(opAddFloat, product(x.Max, 2), x, x) }

// Integer returns the wide x + bias, for a float x.
func (b *Block) Integer(x *Value, bias uint64) *Value {
	require(x.Max/2 <= min(bias, 1<<51), "a float of up to %#x may not fit a bias of %#x", x.Max/2, bias)
	return b.withOffset(b.anyBits(opAddFloat, x, b.Const(three, false)), bias-three, bias-x.Max/2, sum(bias, x.Max/2))
}

// A Product is two floats.
type Product struct{ X, Y *Value }

// high bounds the size of the product over 2^51, rounded.
func (p Product) high() uint64 {
	high, low := bits.Mul64(p.X.Max/2, p.Y.Max/2)
	require(p.X.Narrow && p.Y.Narrow && high < 1<<38, "%#x · %#x may not fit two doubles", p.X.Max/2, p.Y.Max/2)
	return (high<<13 | low>>51) + 2
}

// SumFloats adds up the first product, or the first two if the unit and the room allow, and says how
// many it took. The sum is exactly low + 2^51·high, once each has lost half of its Max.
//
// A fused multiply-add onto 3 rounds a product to a multiple of 2^−51: the high part.
// Another takes that from the exact product, and leaves the low part, of at most 2^50.
func (b *Block) SumFloats(products []Product) (low, high *Value, taken int) {
	const lowThree = 3.0 / (1 << 51) // does for low parts what 3 does for high ones
	var bound uint64
	// The first difference is short by lowThree, so the first low part has it already.
	high, before := b.Const(three, false), b.Const(math.Float64bits(3+lowThree), false)
	for _, p := range products[:min(b.unit.traits().floatsInSum, len(products))] {
		if bound+p.high() > 1<<51 {
			break
		}
		bound += p.high()
		high = b.anyBits(opMulAddFloat, high, p.X, p.Y)
		part := b.anyBits(opMulSubFloat, b.anyBits(opSubFloat, high, before), p.X, p.Y)
		if before, taken = high, taken+1; low != nil {
			part = b.anyBits(opAddFloat, low, part)
		}
		low = part
	}
	require(taken > 0, "a product of floats may reach 2^102")
	centered := func(raw *Value, zero, bound uint64) *Value { return b.withOffset(raw, bound-zero, 0, 2*bound) }
	return centered(low, math.Float64bits(lowThree), uint64(taken)<<50), centered(high, three, bound), taken
}
