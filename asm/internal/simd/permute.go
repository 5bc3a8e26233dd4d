package simd

import (
	"math"
	"math/bits"

	"github.com/acecore/acecore/asm/internal/code"
)

// Permutes reports whether the unit has a [Block.Picker].
func (b *Block) Permutes() bool { return b.unit.traits().picks > 0 }

// Picker returns a function that gives each lane one of 2^n words in a row: the one that
// its index names. It loads them all, and chooses in registers.
//
// AVX2 is quick only at permuting the four quarters of half a vector. So there each four
// words of a row lie split, low halves first, and the choice is made on split words.
func (b *Block) Picker(index *Value, n int) func(row code.Addr) *Value {
	lanes, picks := b.unit.Lanes(), b.unit.traits().picks
	split := picks == lanes
	masks := make([]*Value, n) // for each bit of the index that a permutation does not read
	for bit := bits.Len(uint(picks)) - 1; bit < n; bit++ {
		if masks[bit] = b.Sign(b.ShlWrap(index, 63-bit)); split {
			masks[bit] = b.anyBits(opSplit, masks[bit])
		}
	}
	if split {
		index = b.anyBits(opSplit, b.Or(index, b.Shl(index, 32)))
	}

	load := func(at code.Addr) *Value { return b.Load(at, math.MaxUint64, false) }
	var pick func(row code.Addr, n int) *Value
	pick = func(row code.Addr, n int) *Value {
		switch {
		case 1<<n > picks:
			return b.Select(masks[n-1], pick(row.Plus(8<<(n-1)), n-1), pick(row, n-1))
		case split:
			return b.anyBits(opPermute, load(row), index)
		}
		return b.anyBits(opPermute, load(row), index, load(row.Plus(8*lanes)))
	}
	return func(row code.Addr) *Value {
		if split {
			return b.anyBits(opJoin, pick(row, n))
		}
		return pick(row, n)
	}
}
