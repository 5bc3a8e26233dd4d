package asmcheck

import "slices"

// A step is an instruction at one depth of calls.
type step struct {
	*effect
	source *instruction
	frames []span // of its routine, last, and of the callers
	target int    // the step that it may go to, or −1
	joins  bool   // another step may go here
}

// A span is a frame, in bytes above the outermost stack pointer.
type span struct{ pointer, start, end int64 }

// frameDistance sets frames so far apart that an offset from one never hits another.
const frameDistance = 1 << 24

// A linker writes out a routine, with a copy of the callee after each call, so
// that every call is analysed with its own arguments.
type linker struct {
	gate
	routines []routine
	faults   faultSet
	steps    []step
}

// add appends r, below the frames of its callers.
func (l *linker) add(r *routine, callers []span) {
	pointer := -int64(len(callers)) * frameDistance
	frames := append(slices.Clip(callers), span{pointer, pointer + l.frameStart, pointer + l.frameStart + r.frame})
	at := make([]int, len(r.body)+1)
	for i := range r.body {
		at[i] = len(l.steps)
		e, in := &r.effects[i], &r.body[i]
		l.steps = append(l.steps, step{effect: e, source: in, frames: frames, target: -1})
		if len(callers) > 0 && e.access != 0 && e.address.base == arguments {
			l.faults.add(*in, Unknown)
		}
		if e.callee == "" {
			continue
		}
		// Any other callee could call the runtime, which keeps no register.
		j := slices.IndexFunc(l.routines, func(c routine) bool { return c.name == e.callee && c.local && c.noSplit })
		if j < 0 || len(callers) == len(l.routines) {
			l.faults.add(*in, Unknown)
			continue
		}
		l.steps = append(l.steps, step{effect: l.prologue(l.routines[j].frame), source: in, frames: frames, target: -1})
		l.add(&l.routines[j], frames)
	}
	at[len(r.body)] = len(l.steps)
	l.steps = append(l.steps, step{effect: &effect{stops: true, fallsOff: true}, source: &r.head, frames: frames, target: -1})

	for i, e := range r.effects {
		if e.target != "" {
			l.steps[at[i]].target = at[r.labels[e.target]]
		} else if e.returns && len(callers) > 0 {
			l.steps[at[i]].target = len(l.steps)
		}
	}
	l.steps = append(l.steps, step{effect: &effect{}, source: &r.head, frames: frames, target: -1})
}

func (g gate) link(r *routine, routines []routine, faults faultSet) []step {
	l := linker{gate: g, routines: routines, faults: faults}
	l.add(r, nil)
	for _, s := range l.steps {
		if s.target >= 0 {
			l.steps[s.target].joins = true
		}
	}
	return l.steps
}
