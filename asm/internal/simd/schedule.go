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

// A scheduler reorders operations for a model of the pipeline.
type scheduler struct {
	traits
	cycle int
	ready map[*Value]int // the cycle in which a scheduled value can be used

	// What this cycle has taken so far.
	products, others []*Value
}

// schedule takes, in each cycle, the first operations that are ready and have a port.
// Fillers get the ports that are left.
func schedule(ops []*Value, t traits) (order []*Value) {
	fillers := slices.DeleteFunc(slices.Clone(ops), func(v *Value) bool { return !v.filler })
	if t.fillerWindow > 0 && len(fillers) >= t.fewestFillers {
		ops = slices.DeleteFunc(ops, func(v *Value) bool { return v.filler })
	} else {
		fillers = nil
	}
	s := scheduler{traits: t, ready: map[*Value]int{}}
	for ; len(ops)+len(fillers) > 0; s.cycle++ {
		s.products, s.others = nil, nil
		ops = s.take(ops, t.window)
		fillers = s.take(fillers, t.fillerWindow)
		// Cores deal instructions to ports in turn, so alternate the two kinds.
		for i := range max(len(s.products), len(s.others)) {
			for _, kind := range [][]*Value{s.products, s.others} {
				if i < len(kind) {
					order = appendWithZero(order, kind[i])
				}
			}
		}
	}
	return order
}

// take schedules what it can from the first few of ops, and returns the rest.
func (s *scheduler) take(ops []*Value, window int) []*Value {
	waits := func(a *Value) bool {
		at, scheduled := s.ready[a]
		return a.op != opMemory && a.op != opZero && (!scheduled || at > s.cycle)
	}
	for i := 0; i < min(len(ops), window); {
		v := ops[i]
		switch {
		case v.op == opCall:
			if i > 0 || len(s.products)+len(s.others) > 0 {
				return ops
			}
			s.others = append(s.others, v)
			return ops[1:]
		case v.op == opZero: // appendWithZero places it
		case slices.ContainsFunc(v.args, waits) || s.busy(v.op):
			i++
			continue
		case v.op.multiplies():
			s.ready[v], s.products = s.cycle+s.multiplierLatency, append(s.products, v)
		default:
			s.ready[v], s.others = s.cycle+s.latency, append(s.others, v)
		}
		ops = slices.Delete(ops, i, i+1)
	}
	return ops
}

func (s *scheduler) busy(op opcode) bool {
	if op.multiplies() {
		return len(s.products) == s.multipliers
	}
	return len(s.others) == s.adders
}

// appendWithZero holds a zero back until its use, as it would only fill a register.
func appendWithZero(order []*Value, v *Value) []*Value {
	if len(v.args) > 0 && v.args[0].op == opZero {
		order = append(order, v.args[0])
	}
	return append(order, v)
}
