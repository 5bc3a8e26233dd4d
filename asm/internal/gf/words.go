package gf

import (
	"math/big"
	"slices"

	"github.com/acecore/acecore/asm/internal/code"
)

// A wordUnit is a scalar instruction set. An element is four words in memory, of any
// value, and a mask is one word. Each operation reads all its inputs before it writes
// dst. Only copy, canonical and lookup may be given a place outside the frame.
type wordUnit interface {
	constant(dst code.Addr, words [4]uint64)
	copy(dst, a code.Addr, words int)
	// mul and square give at most maxProduct.
	mul(dst, a, b code.Addr)
	square(dst, a code.Addr)
	// smallMul is mul in as little code as may be.
	smallMul(r *code.Routine, dst, a, b code.Addr)
	// add and sub make up for each carry or borrow out of 2^256 with 38. For each
	// entry of folds they do that once, in that many words.
	add(dst, a, b code.Addr, folds []int)
	sub(dst, a, b code.Addr, folds []int)
	canonical(dst, a code.Addr)

	// isZero and isOdd take a canonical element.
	isZero(dst, a code.Addr)
	isOdd(dst, a code.Addr)
	or(dst, a, b code.Addr)
	andNot(dst, a, b code.Addr)
	choose(dst, mask, a, b code.Addr)
	// lookup may leave the entry unfinished while mul, square, add and sub run.
	lookup(entry []code.Addr, positive code.Addr, t Table, d Digit)
	finishLookup()
}

var (
	maxWords = new(big.Int).Sub(power(256), big.NewInt(1))
	// maxProduct follows from the reduction. low + 38·high is below 39·2^256, and
	// folding the 7 bits from 2^255 up adds at most 19·77.
	maxProduct = new(big.Int).Add(power(255), big.NewInt(19*77))
)

// A slot is a place in the frame that holds a value of at most max.
type slot struct {
	at  code.Addr
	max *big.Int
	// fixed says that the place is a variable's.
	fixed bool
	// entry says that a lookup writes the place.
	entry bool
}

// A wordOp is code that is written once its slots have their places.
type wordOp struct {
	out, in []*slot
	write   func()
	// overlaps says that the code may run while a lookup is unfinished.
	overlaps bool
}

// wordField is a Field with one lane, whose elements pass through memory.
type wordField struct {
	u        wordUnit
	routine  *code.Routine
	hot      bool
	ops      []wordOp
	sets     []assignment
	free     []code.Addr
	elements handles[Element, *slot]
	masks    handles[Mask, *slot]
}

type assignment struct {
	variable code.Addr
	value    *slot
}

func wordBackend(m code.Machine, u wordUnit) Backend {
	return Backend{m, func(r *code.Routine) Field { return &wordField{u: u, routine: r} }}
}

func (f *wordField) Lanes() int { return 1 }

func (f *wordField) Permutes() bool { return false }

func (f *wordField) Hot(hot bool) { f.hot = hot }

// op records an operation with one result.
func (f *wordField) op(high *big.Int, write func(dst code.Addr), in ...*slot) *slot {
	out := &slot{max: high}
	f.ops = append(f.ops, wordOp{out: []*slot{out}, in: in, write: func() { write(out.at) }})
	return out
}

// arithmetic is op for mul, square, add and sub.
func (f *wordField) arithmetic(high *big.Int, write func(dst code.Addr), in ...*slot) Element {
	out := f.op(high, write, in...)
	f.ops[len(f.ops)-1].overlaps = !slices.ContainsFunc(in, func(s *slot) bool { return s.entry })
	return f.elements.add(out)
}

// linear is arithmetic for add and sub. They move up to one operation after their last
// operand: that is ready by then, and their own result is ready when it is needed.
func (f *wordField) linear(high *big.Int, write func(dst code.Addr), x, y *slot) Element {
	result, last := f.arithmetic(high, write, x, y), len(f.ops)-1
	op, at := f.ops[last], last
	for at > 1 && op.overlaps && !f.ops[at-1].writes(x, y) && !f.ops[at-2].writes(x, y) {
		at--
	}
	f.ops = slices.Insert(f.ops[:last], at, op)
	return result
}

func (op wordOp) writes(x, y *slot) bool {
	return slices.Contains(op.out, x) || slices.Contains(op.out, y)
}

func (f *wordField) Const(value *big.Int) Element {
	var words [4]uint64
	for i := range words {
		words[i] = new(big.Int).Mod(new(big.Int).Rsh(value, uint(64*i)), power(64)).Uint64()
	}
	return f.elements.add(f.op(value, func(dst code.Addr) { f.u.constant(dst, words) }))
}

func (f *wordField) Add(a, b Element) Element {
	x, y := f.elements.get(a), f.elements.get(b)
	high := new(big.Int).Add(x.max, y.max)
	var folds []int
	for high.Cmp(maxWords) > 0 {
		// After a carry the value is at most this, and may fit fewer words.
		high.Sub(high, new(big.Int).Lsh(P, 1))
		folds = append(folds, min(4, (high.BitLen()+63)/64))
	}
	if folds != nil {
		high = maxWords
	}
	return f.linear(high, func(dst code.Addr) { f.u.add(dst, x.at, y.at, folds) }, x, y)
}

func (f *wordField) Sub(a, b Element) Element {
	x, y := f.elements.get(a), f.elements.get(b)
	// A fold adds 2p. A second one finds the value within 38 of 2^256, and takes one word.
	folds := []int{4}
	if y.max.Cmp(new(big.Int).Lsh(P, 1)) > 0 {
		folds = []int{4, 1}
	}
	return f.linear(maxWords, func(dst code.Addr) { f.u.sub(dst, x.at, y.at, folds) }, x, y)
}

func (f *wordField) Neg(a Element) Element { return f.Sub(f.Const(new(big.Int)), a) }

func (f *wordField) Mul(a, b Element) Element {
	x, y := f.elements.get(a), f.elements.get(b)
	if !f.hot {
		return f.elements.add(f.op(maxProduct, func(dst code.Addr) { f.u.smallMul(f.routine, dst, x.at, y.at) }, x, y))
	}
	return f.arithmetic(maxProduct, func(dst code.Addr) { f.u.mul(dst, x.at, y.at) }, x, y)
}

func (f *wordField) Square(a Element) Element {
	if !f.hot {
		return f.Mul(a, a)
	}
	x := f.elements.get(a)
	return f.arithmetic(maxProduct, func(dst code.Addr) { f.u.square(dst, x.at) }, x)
}

// test returns the mask that write makes from the canonical value of a.
func (f *wordField) test(a Element, write func(dst, a code.Addr)) Mask {
	x := f.elements.get(a)
	c := f.op(P, func(dst code.Addr) { f.u.canonical(dst, x.at) }, x)
	return f.masks.add(f.op(nil, func(dst code.Addr) { write(dst, c.at) }, c))
}

func (f *wordField) IsZero(a Element) Mask     { return f.test(a, f.u.isZero) }
func (f *wordField) IsNegative(a Element) Mask { return f.test(a, f.u.isOdd) }

func (f *wordField) logic(a, b Mask, write func(dst, a, b code.Addr)) Mask {
	x, y := f.masks.get(a), f.masks.get(b)
	return f.masks.add(f.op(nil, func(dst code.Addr) { write(dst, x.at, y.at) }, x, y))
}

func (f *wordField) Or(a, b Mask) Mask     { return f.logic(a, b, f.u.or) }
func (f *wordField) AndNot(a, b Mask) Mask { return f.logic(a, b, f.u.andNot) }

func (f *wordField) Select(m Mask, a, b Element) Element {
	mask, x, y := f.masks.get(m), f.elements.get(a), f.elements.get(b)
	high := slices.MaxFunc([]*big.Int{x.max, y.max}, (*big.Int).Cmp)
	return f.elements.add(f.op(high, func(dst code.Addr) { f.u.choose(dst, mask.at, x.at, y.at) }, mask, x, y))
}

func (f *wordField) Load(at code.Addr) Element {
	return f.elements.add(f.op(power(255), func(dst code.Addr) { f.u.copy(dst, at, 4) }))
}

func (f *wordField) Store(at code.Addr, a Element) {
	x := f.elements.get(a)
	f.ops = append(f.ops, wordOp{in: []*slot{x}, write: func() { f.u.canonical(at, x.at) }})
}

func (f *wordField) StoreMask(at code.Addr, m Mask) {
	x := f.masks.get(m)
	f.ops = append(f.ops, wordOp{in: []*slot{x}, write: func() { f.u.copy(at, x.at, 1) }})
}

func (f *wordField) VariableSize() int { return 32 }

func (f *wordField) Get(variable code.Addr) Element {
	return f.elements.add(&slot{at: variable, max: maxWords, fixed: true})
}

func (f *wordField) Set(variable code.Addr, a Element) {
	f.sets = append(f.sets, assignment{variable, f.elements.get(a)})
}

func (f *wordField) Lookup(t Table, d Digit) (entry []Element, positive Mask) {
	out := make([]*slot, t.Elements+1)
	for i := range t.Elements {
		out[i] = &slot{max: power(255), entry: true}
		entry = append(entry, f.elements.add(out[i]))
	}
	out[t.Elements] = new(slot)
	// It goes before the arithmetic that it can overlap.
	first := len(f.ops)
	for first > 0 && f.ops[first-1].overlaps {
		first--
	}
	f.ops = slices.Insert(f.ops, first, wordOp{out: out, write: func() {
		places := make([]code.Addr, t.Elements)
		for i := range places {
			places[i] = out[i].at
		}
		f.u.lookup(places, out[t.Elements].at, t, d)
	}})
	return entry, f.masks.add(out[t.Elements])
}

// assign makes a value's operation write straight to the variable, if no later one
// reads what the variable held. Otherwise the value is copied at the end.
func (f *wordField) assign(s assignment) {
	if s.value.fixed && !slices.ContainsFunc(f.ops, func(op wordOp) bool { return slices.Contains(op.out, s.value) }) {
		panic("gf: a variable is set straight from another")
	}
	for _, op := range slices.Backward(f.ops) {
		if slices.Contains(op.out, s.value) && !s.value.fixed {
			s.value.at, s.value.fixed = s.variable, true
			return
		}
		if slices.ContainsFunc(op.in, func(in *slot) bool { return in.fixed && in.at == s.variable }) {
			break
		}
	}
	f.ops = append(f.ops, wordOp{in: []*slot{s.value}, write: func() { f.u.copy(s.variable, s.value.at, 4) }})
}

func (f *wordField) Flush() {
	for _, s := range f.sets {
		f.assign(s)
	}
	lastUse := map[*slot]int{}
	for i, op := range f.ops {
		for _, s := range slices.Concat(op.in, op.out) {
			lastUse[s] = i
		}
	}
	for i, op := range f.ops {
		for _, s := range op.out {
			if s.fixed {
				continue
			}
			if len(f.free) == 0 {
				f.free = append(f.free, f.routine.Local(f.VariableSize()))
			}
			s.at, f.free = f.free[len(f.free)-1], f.free[:len(f.free)-1]
		}
		if !op.overlaps {
			f.u.finishLookup()
		}
		op.write()
		for _, s := range slices.Concat(op.in, op.out) {
			if !s.fixed && lastUse[s] == i {
				f.free, lastUse[s] = append(f.free, s.at), -1
			}
		}
	}
	f.u.finishLookup()
	f.ops, f.sets = nil, nil
	f.elements.reset()
	f.masks.reset()
}
