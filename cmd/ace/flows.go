package main

import (
	"fmt"
	"math/big"
	"math/bits"
)

// rights say who may write to whom. A policy and a master key both do.
type rights interface {
	Senders() []string
	Receivers() []string
	Allows(sender, receiver int) bool
}

// flows holds a policy as sets, since it may have 4096³ paths of two steps.
type flows struct {
	senders, receivers []string
	reach              []big.Int // for each sender, a bit for each receiver
}

func newFlows(p rights) *flows {
	f := &flows{senders: p.Senders(), receivers: p.Receivers()}
	f.reach = make([]big.Int, len(f.senders))
	for i := range f.senders {
		setBits(&f.reach[i], len(f.receivers), func(j int) bool { return p.Allows(i, j) })
	}
	return f
}

func setBits(set *big.Int, n int, has func(int) bool) {
	words := make([]big.Word, n/bits.UintSize+1)
	for j := range n {
		if has(j) {
			words[j/bits.UintSize] |= 1 << (j % bits.UintSize)
		}
	}
	set.SetBits(words)
}

func (f *flows) allowed() (n int) {
	for i := range f.reach {
		for _, word := range f.reach[i].Bits() {
			n += bits.OnesCount(uint(word))
		}
	}
	return n
}

// beyond returns the flows of f that other lacks. Roles are matched by name.
func (f *flows) beyond(other *flows) *flows {
	senders, receivers := indexByName(other.senders), indexByName(other.receivers)
	column := make([]int, len(f.receivers)) // in other; past its end for a role that it lacks
	for j, name := range f.receivers {
		var ok bool
		if column[j], ok = receivers[name]; !ok {
			column[j] = len(other.receivers)
		}
	}
	extra := &flows{f.senders, f.receivers, make([]big.Int, len(f.senders))}
	for i, name := range f.senders {
		k, known := senders[name]
		setBits(&extra.reach[i], len(column), func(j int) bool {
			return f.reach[i].Bit(j) == 1 && (!known || other.reach[k].Bit(column[j]) == 0)
		})
	}
	return extra
}

func indexByName(names []string) map[string]int {
	index := make(map[string]int, len(names))
	for i, name := range names {
		index[name] = i
	}
	return index
}

func (f *flows) summary() string {
	return fmt.Sprintf("%s, %s, %d of %s allowed", count(len(f.senders), "sender"), count(len(f.receivers), "receiver"),
		f.allowed(), count(len(f.senders)*len(f.receivers), "flow"))
}

// warn prints the parser's doubts about the file, and then those about the flows.
func (f *flows) warn(doubts []string) {
	for _, doubt := range doubts {
		notef("warning: %s", doubt)
	}
	f.warnOfUnusedRoles()
	f.warnOfIndirectFlows()
}

func (f *flows) warnOfUnusedRoles() {
	var reached big.Int
	var silent, unreached warnings
	for i, name := range f.senders {
		reached.Or(&reached, &f.reach[i])
		if f.reach[i].Sign() == 0 && silent.add() {
			notef("warning: %q may write to nobody", name)
		}
	}
	silent.finish("sender", "that may write to nobody")
	for j, name := range f.receivers {
		if reached.Bit(j) == 0 && unreached.add() {
			notef("warning: nobody can reach %q", name)
		}
	}
	unreached.finish("receiver", "that nobody can reach")
}

// warnOfIndirectFlows names each pair once. A longer path around the policy
// always contains one of two steps, and a way back to the sender leaks nothing.
func (f *flows) warnOfIndirectFlows() {
	asSender := indexByName(f.senders)
	relays := make([]*big.Int, len(f.receivers)) // what each receiver reaches in turn
	for j, name := range f.receivers {
		relays[j] = new(big.Int)
		if i, ok := asSender[name]; ok {
			relays[j] = &f.reach[i]
		}
	}
	var indirect warnings
	var beyond big.Int
	for a, sender := range f.senders {
		direct := &f.reach[a]
		beyond.SetInt64(0)
		for b, onward := range relays {
			if direct.Bit(b) == 1 {
				beyond.Or(&beyond, onward)
			}
		}
		beyond.AndNot(&beyond, direct)
		for c, receiver := range f.receivers {
			if beyond.Bit(c) == 0 || receiver == sender || !indirect.add() {
				continue
			}
			b := 0
			for direct.Bit(b)&relays[b].Bit(c) == 0 {
				b++
			}
			notef("warning: indirect flow: %q -> %q -> %q, but %[1]q may not write to %[3]q", sender, f.receivers[b], receiver)
		}
	}
	indirect.finish("indirect flow", "like these")
}

// warnings counts those of one kind, so that only the first are printed.
type warnings int

const shownWarnings = 20

func (w *warnings) add() (shown bool) {
	*w++
	return *w <= shownWarnings
}

func (w *warnings) finish(noun, rest string) {
	if *w > shownWarnings {
		notef("warning: and %s %s", count(int(*w-shownWarnings), "more "+noun), rest)
	}
}
