// Package simd compiles straight-line code on vectors of 64-bit lanes.
//
// A [Block] records operations on [Value]s, each with the range that its lanes can
// hold. An operation that could overflow panics, so the generator stops. Flush then
// orders the operations, gives them registers and writes them for a [Unit].
package simd

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/acecore/acecore/asm/internal/code"
)

type opcode int

const (
	opMemory opcode = iota // no instruction: the value is at home when the block starts
	opZero
	opAdd
	opSub
	opAnd
	opOr
	opXor
	opShl
	opShr
	opShrAdd
	opSign
	opSelect
	opNarrow
	opWiden
	opMul32
	opMulAdd32
	opMulLow
	opMulAdd52Low
	opMulAdd52High
	opStore
	opCall
)

// A Value is one vector. It lasts until its block is flushed.
type Value struct {
	Min, Max uint64
	// Narrow says that the lanes fit 32 bits and are ready for [Block.Mul32].
	Narrow bool

	op    opcode
	args  []*Value
	shift int
	at    code.Addr // of an opMemory or opStore
	// broadcast says that memory holds one word for all lanes.
	broadcast bool
	call      func() // writes an opCall
	// rank is the step that the value belongs to: see [Block.Step].
	rank int
	// filler says that the value may be computed whenever a port is idle: see [Block.Fill].
	filler bool
}

// A Block is code without branches, in one routine.
type Block struct {
	unit    Unit
	routine *code.Routine

	ops     []*Value
	step    int // the least rank of new values
	steps   int
	filling bool
	stored  map[code.Addr]bool

	constants map[constant]*Value
	spills    []code.Addr // free slots
}

type constant struct {
	value  uint64
	narrow bool
}

// NewBlock returns an empty block. After each Flush it is empty again.
func NewBlock(u Unit, r *code.Routine) *Block {
	return &Block{unit: u, routine: r, stored: map[code.Addr]bool{}, constants: map[constant]*Value{}}
}

// Step runs f as one step. Steps keep their order, but for what the scheduler overlaps.
// An operation outside any step moves up to just after its operands, while they
// are still in registers.
func (b *Block) Step(f func()) {
	outer := b.step
	b.steps++
	b.step = b.steps
	f()
	b.step = outer
}

// Fill runs f as a step that needs no result of the block and does not multiply. The
// scheduler may spread it, and what follows from it alone, among the multiplications.
// The block must have no calls.
func (b *Block) Fill(f func()) {
	b.filling = true
	b.Step(f)
	b.filling = false
}

// Call calls a subroutine. No operation moves across it.
func (b *Block) Call(name string, args ...code.Addr) {
	b.steps++
	b.step = b.steps
	b.add(opCall, 0, 0).call = func() { b.routine.Call(name, args...) }
}

func (b *Block) add(op opcode, low, high uint64, args ...*Value) *Value {
	v := &Value{Min: low, Max: high, op: op, args: args, rank: b.step}
	some, all := false, !op.multiplies()
	for _, a := range args {
		v.rank = max(v.rank, a.rank)
		some, all = some || a.filler, all && (a.filler || a.op == opMemory)
	}
	if !slices.ContainsFunc(args, func(a *Value) bool { return a.op != opMemory }) {
		v.rank = b.steps // no register is waiting for it
	}
	v.filler = b.filling || some && all
	b.ops = append(b.ops, v)
	return v
}

// same adds an operation whose operands and result have one width.
func (b *Block) same(op opcode, low, high uint64, args ...*Value) *Value {
	v := b.add(op, low, high, args...)
	v.Narrow = args[0].Narrow
	for _, a := range args {
		require(a.Narrow == v.Narrow, "narrow and wide operands are mixed")
	}
	require(!v.Narrow || high <= math.MaxUint32, "a narrow lane may reach %#x", high)
	return v
}

func require(ok bool, format string, args ...uint64) {
	if !ok {
		values := make([]any, len(args))
		for i, a := range args {
			values[i] = a
		}
		panic("simd: " + fmt.Sprintf(format, values...))
	}
}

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

// Load returns the vector at a, whose lanes the caller knows to be at most high.
func (b *Block) Load(a code.Addr, high uint64, narrow bool) *Value {
	require(!b.stored[a], "a load follows a store to the same place")
	return &Value{Max: high, Narrow: narrow, at: a}
}

// Broadcast returns the word at a in every lane.
func (b *Block) Broadcast(a code.Addr) *Value {
	return &Value{Max: math.MaxUint64, at: a, broadcast: true}
}

// Store writes v to a.
func (b *Block) Store(a code.Addr, v *Value) {
	require(!b.stored[a], "two stores go to the same place")
	b.stored[a] = true
	b.add(opStore, 0, 0, v).at = a
}

// Const returns c in every lane. The routine's prologue puts it in the frame.
func (b *Block) Const(c uint64, narrow bool) *Value {
	key := constant{c, narrow && b.unit.traits().halves}
	if b.constants[key] == nil {
		at := b.routine.Local(8 * b.unit.Lanes())
		b.routine.Prologue(func() { b.unit.splat(at, c, key.narrow) })
		b.constants[key] = &Value{Min: c, Max: c, Narrow: key.narrow, at: at}
	}
	if v := b.constants[key]; v.Narrow == narrow {
		return v
	}
	return b.Narrowed(b.constants[key])
}

// Zero returns a new accumulator.
func (b *Block) Zero() *Value { return b.add(opZero, 0, 0) }

// Add returns x + y.
func (b *Block) Add(x, y *Value) *Value { return b.same(opAdd, x.Min+y.Min, sum(x.Max, y.Max), x, y) }

// Sub returns x − y.
func (b *Block) Sub(x, y *Value) *Value {
	require(x.Min >= y.Max, "%#x − %#x may be negative", x.Min, y.Max)
	return b.same(opSub, x.Min-y.Max, x.Max-y.Min, x, y)
}

// SubPart returns whole − part, where whole is a sum of products that has, multiplied
// out, all those of part. The others then reach their largest where whole does.
func (b *Block) SubPart(whole, part *Value) *Value {
	require(whole.Max >= part.Max, "%#x cannot hold %#x", whole.Max, part.Max)
	return b.same(opSub, 0, whole.Max-part.Max, whole, part)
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
func (b *Block) Shl(x *Value, n int) *Value { return b.shifted(opShl, x, n, product(x.Max, 1<<n)) }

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
	return b.same(opMulLow, 0, product(x.Max, c), x, b.Const(c, x.Narrow))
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

// Flush writes the block's code.
func (b *Block) Flush() {
	b.allocate(schedule(b.needed(), b.unit.traits()))
	b.ops, b.step = nil, 0
	clear(b.stored)
}
