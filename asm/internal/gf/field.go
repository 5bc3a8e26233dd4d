// Package gf describes a back end by its operations in GF(p), p = 2^255 − 19.
//
// There are two families. Vector back ends cut an element into limbs and leave carries
// until a multiplication needs them. Scalar back ends keep four full words. Both track
// an upper bound on every value, and panic if an operation could overflow.
package gf

import (
	"math/big"

	"github.com/acecore/acecore/asm/internal/code"
)

// P is the field's prime.
var P = new(big.Int).Sub(power(255), big.NewInt(19))

func power(n int) *big.Int { return new(big.Int).Lsh(big.NewInt(1), uint(n)) }

// An Element is a field element in each lane. It lasts until the next Flush.
type Element int

// A Mask is a secret truth value in each lane. It lasts until the next Flush.
type Mask int

// A Field writes the code for field operations into one routine.
type Field interface {
	// Lanes is the number of elements that one operation works on.
	Lanes() int

	Const(value *big.Int) Element
	Add(a, b Element) Element
	Sub(a, b Element) Element
	Neg(a Element) Element
	// Mul is cheapest when a factor that is used again is b.
	Mul(a, b Element) Element
	Square(a Element) Element

	IsZero(a Element) Mask
	IsNegative(a Element) Mask
	Or(a, b Mask) Mask
	AndNot(a, b Mask) Mask
	// Select returns a where m is true and b elsewhere.
	Select(m Mask, a, b Element) Element

	// Load reads four words a lane, which hold a value below 2^255.
	// Store writes them, with a value below p.
	Load(at code.Addr) Element
	Store(at code.Addr, a Element)
	StoreMask(at code.Addr, m Mask)

	// A variable keeps an element, in the back end's own form, from one Flush to
	// later ones. Get returns what it held at the last Flush.
	VariableSize() int
	Get(variable code.Addr) Element
	Set(variable code.Addr, a Element)

	// Lookup reads a whole table and returns the entry that a digit names.
	Lookup(t Table, d Digit) (entry []Element, positive Mask)
	// Permutes says that a shared table lies word by word: word 0 of every entry, then
	// word 1, and so on. [simd.Block.Picker] then scans it in far fewer instructions.
	Permutes() bool

	// Hot says whether the code that follows runs often. Other code is kept small.
	Hot(hot bool)

	// Flush ends a run of straight-line code. Call it before any loop starts or ends,
	// and before any cursor moves.
	Flush()
}

// A Backend is an assembly file, and the field for each of its routines.
type Backend struct {
	code.Machine
	Field func(*code.Routine) Field
}

// A Digit is Signs bits, Stride apart from the top of a word in each lane. The first
// is 1 if the digit is positive. The others index a table, with a bit set where they
// equal the first. A lookup then shifts the word up by Consume bits.
type Digit struct {
	At                     code.Addr
	Signs, Stride, Consume int
}

// A Table has entries of Elements elements, in the form that Load reads.
type Table struct {
	At       code.Addr
	Elements int
	// Shared says that the table has one lane, which serves all. Its digits have a Stride of 1.
	Shared bool
}

// handles numbers the values of one run of straight-line code. Numbers are not
// used again, so a value that outlives its Flush makes the generator panic.
type handles[H ~int, T any] struct {
	first  H
	values []T
}

func (h *handles[H, T]) add(v T) H {
	h.values = append(h.values, v)
	return h.first + H(len(h.values)-1)
}

func (h *handles[H, T]) get(n H) T { return h.values[n-h.first] }

func (h *handles[H, T]) reset() { h.first, h.values = h.first+H(len(h.values)), nil }
