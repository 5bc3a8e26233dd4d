package simd

import (
	"math"
	"slices"

	"github.com/acecore/acecore/asm/internal/code"
)

// An allocator gives registers to the values of one block as it writes their code.
// When it needs one, it evicts the value whose next use is furthest (Belady's rule).
type allocator struct {
	*Block
	traits

	regs    []*Value
	uses    map[*Value][]int // the positions still to come
	homes   map[*Value]code.Addr
	spilled map[*Value]bool // whose home is a spill slot
	inputs  map[code.Addr][]*Value
	pinned  []*Value // the current instruction's operands
}

const never = math.MaxInt

func (b *Block) allocate(order []*Value) {
	a := &allocator{
		Block: b, traits: b.unit.traits(),
		uses: map[*Value][]int{}, homes: map[*Value]code.Addr{}, spilled: map[*Value]bool{}, inputs: map[code.Addr][]*Value{},
	}
	a.regs = make([]*Value, a.registers)
	for i, v := range order {
		for _, arg := range v.args {
			if arg.unplaced {
				arg.at, arg.unplaced = b.unit.constant(b.routine, arg.Min, arg.Narrow), false
			}
			if arg.op == opMemory && a.uses[arg] == nil {
				a.homes[arg] = arg.at
				a.inputs[arg.at] = append(a.inputs[arg.at], arg)
			}
			if !slices.Contains(a.uses[arg], i) {
				a.uses[arg] = append(a.uses[arg], i)
			}
		}
	}
	for _, v := range order {
		a.pinned = v.args
		switch v.op {
		case opStore:
			a.writeStore(v)
		case opCall:
			for r := range a.regs {
				a.evict(r)
			}
			v.call()
		default:
			a.writeCompute(v)
		}
	}
}

// use returns the position of v's nth use from now, counting from 0.
func (a *allocator) use(v *Value, n int) int {
	if n >= len(a.uses[v]) {
		return never
	}
	return a.uses[v][n]
}

func (a *allocator) reg(v *Value) int { return slices.Index(a.regs, v) }

// victim returns the register that is best given up.
func (a *allocator) victim() int {
	reg, nextUse := -1, -1
	for r, v := range a.regs {
		if at := a.use(v, 0); at > nextUse && !slices.Contains(a.pinned, v) {
			reg, nextUse = r, at
		}
	}
	return reg
}

// claim empties a register.
func (a *allocator) claim() int {
	r := a.victim()
	a.evict(r)
	return r
}

// evict empties register r, and saves its value if memory lacks it.
func (a *allocator) evict(r int) {
	v := a.regs[r]
	if _, home := a.homes[v]; v != nil && !home {
		if len(a.spills) == 0 {
			a.spills = append(a.spills, a.routine.Local(8*a.unit.Lanes()))
		}
		a.homes[v], a.spilled[v] = a.spills[len(a.spills)-1], true
		a.spills = a.spills[:len(a.spills)-1]
		a.unit.store(a.homes[v], v, r)
	}
	a.regs[r] = nil
}

// fetch returns the register of v, which it loads if need be.
func (a *allocator) fetch(v *Value) int {
	r := a.reg(v)
	if r < 0 {
		r = a.claim()
		a.unit.load(r, v, a.homes[v])
		a.regs[r] = v
	}
	return r
}

// consume counts one use of each operand, and frees what the last use leaves.
func (a *allocator) consume(args []*Value) {
	for i, v := range args {
		if slices.Index(args, v) != i {
			continue
		}
		if a.uses[v] = a.uses[v][1:]; len(a.uses[v]) > 0 {
			continue
		}
		if r := a.reg(v); r >= 0 {
			a.regs[r] = nil
		}
		if a.spilled[v] {
			a.spills = append(a.spills, a.homes[v])
		}
	}
}

func (a *allocator) writeStore(store *Value) {
	// What the block read from this place may still be needed.
	for _, old := range a.inputs[store.at] {
		if a.use(old, 0) != never {
			a.fetch(old)
			delete(a.homes, old)
		}
	}
	v := store.args[0]
	a.unit.store(store.at, v, a.fetch(v))
	if _, home := a.homes[v]; !home {
		a.homes[v] = store.at
	}
	a.consume(store.args)
}

// folds reports whether v is best read straight from memory, for want of a register
// that could keep it until its next use.
func (a *allocator) folds(v *Value) bool {
	if !a.memoryOperands || v.broadcast && !a.broadcasts || a.reg(v) >= 0 {
		return false
	}
	next := a.use(v, 1)
	spare := 0
	for _, other := range a.regs {
		if _, home := a.homes[other]; other == nil || home && a.use(other, 0) > next {
			spare++
		}
	}
	return next == never || spare <= a.reserve
}

func (a *allocator) writeCompute(v *Value) {
	args := slices.Clone(v.args)
	last, tied := len(args)-1, a.tied(v.op)
	if v.op.commutes() && a.reg(args[last-1]) < 0 && (a.reg(args[last]) >= 0 || a.use(args[last-1], 1) > a.use(args[last], 1)) {
		args[last-1], args[last] = args[last], args[last-1]
	}

	operands := make([]operand, len(args))
	for i, arg := range args {
		switch {
		case i == 0 && tied && a.memoryOperands && a.reg(arg) < 0 && !slices.Contains(args[1:], arg):
			operands[i].reg = -1 // it is loaded straight into the result's register
		case i > 0 && i == last && a.folds(arg):
			operands[i] = operand{-1, a.homes[arg], arg.broadcast}
		default:
			operands[i].reg = a.fetch(arg)
		}
	}

	var dst int
	switch {
	case tied && operands[0].reg < 0:
		dst = a.claim()
		a.unit.load(dst, args[0], a.homes[args[0]])
		operands[0].reg = dst
	case tied && a.use(args[0], 1) == never:
		dst = operands[0].reg
	case tied:
		dst = a.claim()
		a.unit.move(dst, operands[0].reg)
		operands[0].reg = dst
	default:
		if i := slices.IndexFunc(args, func(arg *Value) bool { return a.reg(arg) >= 0 && a.use(arg, 1) == never }); i >= 0 {
			dst = a.reg(args[i])
		} else {
			dst = a.claim()
		}
	}
	a.unit.compute(v, dst, operands)
	a.consume(args)
	a.regs[dst] = v
}
