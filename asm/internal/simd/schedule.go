package simd

import (
	"cmp"
	"slices"
)

// needed returns the operations that some store depends on, step by step.
func (b *Block) needed() []*Value {
	if !b.unit.traits().halves {
		dropConversions(b.ops)
	}
	live := map[*Value]bool{}
	var ops []*Value
	for _, v := range slices.Backward(b.ops) {
		if v.op == opStore || v.op == opCall || live[v] {
			ops = append(ops, v)
			for _, a := range v.args {
				live[a] = true
			}
		}
	}
	slices.Reverse(ops)
	slices.SortStableFunc(ops, func(x, y *Value) int { return cmp.Compare(x.rank, y.rank) })
	return ops
}

// dropConversions is for units on which narrow and wide values are the same bits.
func dropConversions(ops []*Value) {
	for _, v := range ops {
		for i, a := range v.args {
			if a.op == opNarrow || a.op == opWiden {
				v.args[i] = a.args[0]
			}
		}
	}
}

// schedule reorders ops for a model of the pipeline. In each cycle it takes the first
// operations in the window whose operands are ready and that have a port.
func schedule(ops []*Value, t traits) []*Value {
	ready := map[*Value]int{} // the cycle in which a scheduled value can be used
	var order []*Value
	for cycle := 0; len(ops) > 0; cycle++ {
		waits := func(a *Value) bool {
			at, scheduled := ready[a]
			return a.op != opMemory && (!scheduled || at > cycle)
		}
		slots, multipliers := t.width, t.multipliers
		for i := 0; i < min(len(ops), t.window) && slots > 0; {
			v := ops[i]
			if v.op == opCall && i > 0 {
				break
			}
			if slices.ContainsFunc(v.args, waits) || v.op.multiplies() && multipliers == 0 {
				i++
				continue
			}
			switch {
			case v.op.multiplies():
				ready[v] = cycle + t.multiplierLatency
				slots--
				multipliers--
			case v.op != opZero && v.op != opStore:
				ready[v] = cycle + t.latency
				slots--
			}
			order = appendWithZero(order, v)
			if v.op == opZero {
				ready[v] = cycle
			}
			ops = slices.Delete(ops, i, i+1)
		}
	}
	return order
}

// appendWithZero holds a zero back until its use, as it would only fill a register.
func appendWithZero(order []*Value, v *Value) []*Value {
	if v.op == opZero {
		return order
	}
	if len(v.args) > 0 && v.args[0].op == opZero {
		order = append(order, v.args[0])
	}
	return append(order, v)
}
