package asmcheck

import (
	"maps"
	"slices"
)

// far is an offset beyond any frame.
const far = 1 << 30

// A value is what is known of a register or a word. The zero value is a secret.
type value struct {
	public bool
	lost   bool // a register, after the linker may have used it
	// If inFrame is set, it may point to the frame, from least to most bytes above the outermost stack pointer.
	inFrame     bool
	least, most int64
}

// mix returns any function of v and w.
func (v value) mix(w value) value {
	m := value{public: v.public && w.public}
	if m.public && (v.inFrame || w.inFrame) {
		m.inFrame, m.least, m.most = true, -far, far
	}
	return m
}

func (v value) plus(least, most int64) value {
	if v.inFrame {
		v.least, v.most = max(v.least+max(min(least, far), -far), -far), min(v.most+max(min(most, far), -far), far)
		if v.least > far/2 || v.most < -far/2 {
			return v.mix(v)
		}
	}
	v.lost = false
	return v
}

// join returns a value that is either v or w. A bound that moves goes all the
// way at once, so that loops reach their fixed point.
func (v value) join(w value) value {
	j := v.mix(w)
	j.lost = v.lost || w.lost
	if j.inFrame && v.inFrame && w.inFrame {
		if w.least >= v.least {
			j.least = v.least
		}
		if w.most <= v.most {
			j.most = v.most
		}
	}
	return j
}

// A state is what holds at one line on every path to it.
type state struct {
	places [places]value
	// words holds the public words of the frame and of the arguments. All other memory is secret.
	words map[word]value
	dirty bool // the upper halves of the vector registers
}

// A word is eight bytes at an offset from the stack pointer or from FP.
type word struct {
	base   place
	offset int64
}

func (s *state) clone() *state {
	c := *s
	c.words = maps.Clone(s.words)
	return &c
}

// join lets s also stand for t, and reports whether it changed.
func (s *state) join(t *state) bool {
	old := s.clone()
	s.dirty = s.dirty || t.dirty
	for p, v := range s.places {
		s.places[p] = v.join(t.places[p])
	}
	for w, v := range s.words {
		if s.words[w] = v.join(t.words[w]); !s.words[w].public {
			delete(s.words, w)
		}
	}
	return s.dirty != old.dirty || s.places != old.places || !maps.Equal(s.words, old.words)
}

// analyze follows every path through steps until nothing more becomes secret. public
// says which words of the arguments are.
func analyze(steps []step, public []bool, faults faultSet) {
	start := &state{words: map[word]value{}}
	start.places[nowhere], start.places[arguments], start.places[globals] = value{public: true}, value{public: true}, value{public: true}
	for i, is := range public {
		if is {
			start.words[word{arguments, 8 * int64(i)}] = value{public: true}
		}
	}

	before, pending := map[int]*state{0: start}, []int{0}
	reach := func(i int, s *state) {
		if before[i] == nil {
			before[i] = s.clone()
		} else if !before[i].join(s) {
			return
		}
		if at, found := slices.BinarySearch(pending, i); !found {
			pending = slices.Insert(pending, at, i)
		}
	}
	for len(pending) > 0 {
		i := pending[0]
		pending = pending[1:]
		for s := before[i].clone(); ; {
			now := &steps[i]
			s.apply(now, func(rule Rule) { faults.add(*now.source, rule) })
			if now.target >= 0 {
				reach(now.target, s)
			}
			if i++; now.stops {
				break
			} else if steps[i].joins {
				reach(i, s)
				break
			}
		}
	}
}

// apply runs one instruction.
func (s *state) apply(now *step, fault func(Rule)) {
	e, own := now.effect, now.frames[len(now.frames)-1]
	s.places[stack] = value{public: true, inFrame: true, least: own.pointer, most: own.pointer}
	if e.callee != "" { // Earlier calls left nothing that is known.
		maps.DeleteFunc(s.words, func(w word, _ value) bool { return w.base == stack && w.offset < own.pointer })
	}
	if e.fallsOff {
		fault(Unknown)
	}
	for _, p := range e.loses {
		s.places[p].lost = true
	}
	result, inputs := value{public: true}, 0
	input := func(v value) {
		if inputs++; inputs == 1 && e.moves {
			result = v.plus(e.least, e.most)
		} else {
			result = result.mix(v)
		}
	}
	get := func(p place) value {
		if s.places[p].lost {
			fault(LostRegister)
		}
		return s.places[p]
	}
	for _, p := range e.reads {
		input(get(p))
	}

	base := get(e.address.base)
	if e.address.index != nowhere {
		base = base.mix(get(e.address.index))
	}
	at := base.plus(e.address.offset, e.address.offset)
	if e.access == compute {
		input(at)
	} else if e.access != 0 && !at.public {
		fault(SecretAddress)
	}
	if e.access&load != 0 {
		input(s.load(e, at))
	}

	if !get(e.mask).public {
		fault(SecretMask)
	}
	if e.target != "" && !result.public {
		fault(SecretBranch)
	}
	if e.variableTime && !result.public {
		fault(VariableTime)
	}
	if e.returns && len(now.frames) == 1 && s.dirty {
		fault(DirtyUpper)
	}
	s.dirty = e.dirties || s.dirty && !e.cleans

	if e.access&store != 0 {
		fits := func(f span) bool { return at.most >= f.start && at.least+e.size <= f.end }
		if at.inFrame && !slices.ContainsFunc(now.frames, fits) {
			fault(OutsideFrame)
		}
		s.store(e, at, result)
	}
	if e.writeBack {
		s.places[e.address.base] = base.plus(e.step, e.step)
	}
	for _, p := range e.writes {
		s.places[p] = result
	}
	for _, p := range e.blends {
		s.places[p] = result.mix(s.places[p])
	}
}

// exactly returns the word that an access starts at, if that is known.
func exactly(e *effect, at value) (word, bool) {
	if e.address.base == arguments {
		return word{arguments, e.address.offset}, true
	}
	return word{stack, at.least}, at.inFrame && at.least == at.most
}

func (s *state) load(e *effect, at value) value {
	w, known := exactly(e, at)
	if !known {
		return value{}
	}
	v := s.words[w]
	for end := w.offset + e.size; w.offset+8 < end; {
		w.offset += 8
		v = v.mix(s.words[w])
	}
	return v
}

// store forgets each word that it may touch. It trusts a pointer that did not come
// from the stack pointer not to reach the frame, and any pointer not to reach the arguments.
func (s *state) store(e *effect, at, v value) {
	first, known := exactly(e, at)
	if known {
		at.least, at.most = first.offset, first.offset
	} else if !at.inFrame {
		return
	}
	maps.DeleteFunc(s.words, func(w word, _ value) bool {
		return w.base == first.base && w.offset+8 > at.least && w.offset < at.most+e.size
	})
	if known && v.public && !e.vector {
		for i := range e.size / 8 {
			s.words[word{first.base, first.offset + 8*i}] = v
		}
	}
}
