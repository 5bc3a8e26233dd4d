package simd

import (
	"math"
	"math/bits"
)

// The operations on integers. Each works out the range of its result.

func sum(a, b uint64) uint64 {
	s, carry := bits.Add64(a, b, 0)
	require(carry == 0, "%#x + %#x may overflow", a, b)
	return s
}

func product(a, b uint64) uint64 {
	high, low := bits.Mul64(a, b)
	require(high == 0, "%#x · %#x may overflow", a, b)
	return low
}

// ones returns the smallest 2^n − 1 that is at least x.
func ones(x uint64) uint64 { return 1<<bits.Len64(x) - 1 }

// Zero returns a new accumulator.
func (b *Block) Zero() *Value { return b.add(opZero, 0, 0) }

// Add returns x + y.
func (b *Block) Add(x, y *Value) *Value { return b.linear(opAdd, x.Min+y.Min, sum(x.Max, y.Max), x, y) }

// Sub returns x − y.
func (b *Block) Sub(x, y *Value) *Value {
	require(x.Min >= y.Max, "%#x − %#x may be negative", x.Min, y.Max)
	return b.linear(opSub, x.Min-y.Max, x.Max-y.Min, x, y)
}

// And returns x & y.
func (b *Block) And(x, y *Value) *Value { return b.same(opAnd, 0, min(x.Max, y.Max), x, y) }

// Or returns x | y.
func (b *Block) Or(x, y *Value) *Value { return b.same(opOr, 0, ones(x.Max|y.Max), x, y) }

// Xor returns x ^ y.
func (b *Block) Xor(x, y *Value) *Value { return b.same(opXor, 0, ones(x.Max|y.Max), x, y) }

// Low returns the low n bits of x.
func (b *Block) Low(x *Value, n int) *Value {
	if x.Max < 1<<n {
		return x
	}
	return b.And(x, b.Const(1<<n-1, x.Narrow))
}

func (b *Block) shifted(op opcode, x *Value, n int, high uint64) *Value {
	if n == 0 {
		return x
	}
	v := b.same(op, 0, high, x)
	v.shift = n
	return v
}

// Shl returns x·2^n.
func (b *Block) Shl(x *Value, n int) *Value {
	return b.scaled(x, 1<<n, func(x *Value, high uint64) *Value { return b.shifted(opShl, x, n, high) })
}

// ShlWrap returns x·2^n mod 2^64.
func (b *Block) ShlWrap(x *Value, n int) *Value { return b.shifted(opShl, x, n, math.MaxUint64) }

// Shr returns x/2^n, rounded down.
func (b *Block) Shr(x *Value, n int) *Value { return b.shifted(opShr, x, n, x.Max>>n) }

// ShrAdd returns acc + x/2^n, rounded down.
func (b *Block) ShrAdd(acc, x *Value, n int) *Value {
	if !b.unit.traits().fused {
		return b.Add(acc, b.Shr(x, n))
	}
	v := b.same(opShrAdd, acc.Min, sum(acc.Max, x.Max>>n), acc, x)
	v.shift = n
	return v
}

// Sign returns a mask: ones in the lanes whose top bit is set.
func (b *Block) Sign(x *Value) *Value { return b.same(opSign, 0, math.MaxUint64, x) }

// IsZero returns a mask of the lanes that are 0.
func (b *Block) IsZero(x *Value) *Value {
	require(x.Max < 1<<63, "%#x is too large to test for zero", x.Max)
	return b.Sign(b.same(opSub, 0, math.MaxUint64, x, b.Const(1, false)))
}

// Select returns x where the mask is set and y elsewhere. For narrow x and y the mask
// comes from [Block.NarrowMask].
func (b *Block) Select(mask, x, y *Value) *Value {
	return b.same(opSelect, min(x.Min, y.Min), max(x.Max, y.Max), y, mask, x)
}

func (b *Block) converted(op opcode, x *Value, high uint64) *Value {
	v := b.add(op, x.Min, high, x)
	v.Narrow = op == opNarrow
	return v
}

// Narrowed returns x as a narrow value. Only NEON needs an instruction for that.
func (b *Block) Narrowed(x *Value) *Value {
	require(x.Max <= math.MaxUint32, "%#x does not fit a narrow lane", x.Max)
	return b.converted(opNarrow, x, x.Max)
}

// NarrowMask returns a mask for narrow values.
func (b *Block) NarrowMask(mask *Value) *Value { return b.converted(opNarrow, mask, math.MaxUint32) }

// Widened returns x as a wide value.
func (b *Block) Widened(x *Value) *Value {
	if !x.Narrow {
		return x
	}
	return b.converted(opWiden, x, x.Max)
}

// Mul32 returns the wide acc + x·y for narrow x and y. acc may be nil.
func (b *Block) Mul32(acc, x, y *Value) *Value {
	require(x.Narrow && y.Narrow, "a factor is not narrow")
	high := product(x.Max, y.Max)
	switch {
	case acc == nil:
		return b.add(opMul32, 0, high, x, y)
	case b.unit.traits().fused:
		return b.add(opMulAdd32, acc.Min, sum(acc.Max, high), acc, x, y)
	}
	return b.Add(acc, b.Mul32(nil, x, y))
}

// Times returns x·c, with the width of x.
func (b *Block) Times(x *Value, c uint64) *Value {
	return b.scaled(x, c, func(x *Value, high uint64) *Value { return b.same(opMulLow, 0, high, x, b.Const(c, x.Narrow)) })
}

// Times19 returns 19x for a wide x, in the cheapest way that the unit has.
func (b *Block) Times19(x *Value) *Value {
	switch {
	case x.Max <= math.MaxUint32:
		return b.Mul32(nil, b.Narrowed(x), b.Const(19, true))
	case b.unit.traits().wideTimes:
		return b.Times(x, 19)
	}
	return b.Add(b.Add(x, b.Shl(x, 4)), b.Add(x, x))
}

// MulAdd52 returns acc plus the low or the high 52 bits of x·y.
func (b *Block) MulAdd52(acc, x, y *Value, highHalf bool) *Value {
	require(x.Max|y.Max < 1<<52, "%#x or %#x does not fit 52 bits", x.Max, y.Max)
	high, low := bits.Mul64(x.Max, y.Max)
	high = high<<12 | low>>52
	if highHalf {
		return b.same(opMulAdd52High, acc.Min, sum(acc.Max, high), acc, x, y)
	}
	if high != 0 {
		low = 1<<52 - 1
	}
	return b.same(opMulAdd52Low, acc.Min, sum(acc.Max, low), acc, x, y)
}
