// Package simd compiles straight-line code on vectors of 64-bit lanes.
//
// A [Block] records operations on [Value]s, each with the range that its lanes can
// hold. An operation that could overflow panics, so the generator stops. Flush then
// orders the operations, gives them registers and writes them for a [Unit].
package simd

import (
	"fmt"
	"math"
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
	opPermute
	opSplit // the low halves of four words, and then their high halves
	opJoin  // undoes opSplit
	opNarrow
	opWiden
	opAddFloat
	opSubFloat
	opMul32
	opMulAdd32
	opMulLow
	opMulAdd52Low
	opMulAdd52High
	opMulAddFloat
	opMulSubFloat
	opStore
	opCall
)

// A Value is one vector. It lasts until its block is flushed.
type Value struct {
	Min, Max uint64
	// Narrow says that the lanes are ready for the multiplier: they fit the 32 bits of
	// [Block.Mul32], or they are the doubles of [Block.Float].
	Narrow bool

	op    opcode
	args  []*Value
	shift int
	at    code.Addr // of an opMemory or opStore
	// broadcast says that memory holds one word for all lanes.
	broadcast bool
	// unplaced marks a constant that gets its place when it is first used.
	unplaced bool
	// offset marks the sum of a value and a constant: see [Block.withOffset].
	offset bool
	call   func() // writes an opCall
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

// Const returns c in every lane.
func (b *Block) Const(c uint64, narrow bool) *Value {
	key := constant{c, narrow && b.unit.traits().halves}
	if b.constants[key] == nil {
		b.constants[key] = &Value{Min: c, Max: c, Narrow: key.narrow, unplaced: true, broadcast: b.unit.traits().broadcasts}
	}
	if v := b.constants[key]; v.Narrow == narrow {
		return v
	}
	return b.Narrowed(b.constants[key])
}

// Flush writes the block's code.
func (b *Block) Flush() {
	b.allocate(schedule(b.needed(), b.unit.traits()))
	b.ops, b.step = nil, 0
	clear(b.stored)
}
