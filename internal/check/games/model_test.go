package games

// A model of updates, written from docs/formats.md. It knows names and rights, and no key.

import (
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/policy"
)

// A holder is one tenure of a receiver role. Revoking the role, or removing it and
// adding it again, begins another.
type holder struct {
	role  string
	since int // the step at which it began
}

// An epoch is what a sender's key must share with the sanitizer's.
type epoch struct {
	system     int
	generation uint32
}

type right struct{ sender, receiver string }

// A draft is the policy and the revocations that the next update will get.
type draft struct {
	rng                *rand.Rand
	senders, receivers []string
	rights             map[right]bool
	revoked            ace.Revoked
	spare              []string // names to add from; a removed one comes back first
}

func (d *draft) policy() *policy.Policy {
	return sure(policy.New(d.senders, d.receivers, func(i, j int) bool { return d.rights[right{d.senders[i], d.receivers[j]}] }))
}

func (d *draft) pick(names []string) string { return names[d.rng.IntN(len(names))] }

// flip changes one right that is not yet as wanted, if there is one.
func (d *draft) flip(wanted bool) {
	var candidates []right
	for _, sender := range d.senders {
		for _, receiver := range d.receivers {
			if r := (right{sender, receiver}); d.rights[r] != wanted {
				candidates = append(candidates, r)
			}
		}
	}
	if len(candidates) > 0 {
		d.rights[candidates[d.rng.IntN(len(candidates))]] = wanted
	}
}

// add puts a role at a random place on one side, with random rights.
func (d *draft) add(side *[]string) {
	name := d.spare[slices.IndexFunc(d.spare, func(name string) bool { return !slices.Contains(*side, name) })]
	*side = slices.Insert(*side, d.rng.IntN(len(*side)+1), name)
	for _, sender := range d.senders {
		for _, receiver := range d.receivers {
			if side == &d.senders && sender == name || side == &d.receivers && receiver == name {
				d.rights[right{sender, receiver}] = d.rng.IntN(2) == 0
			}
		}
	}
}

func (d *draft) remove(side *[]string) {
	if i := d.rng.IntN(len(*side)); len(*side) > 1 {
		d.spare = slices.Insert(d.spare, 0, (*side)[i])
		*side = slices.Delete(*side, i, i+1)
	}
}

// edits are the changes that an operator can make.
var edits = map[string]func(d *draft){
	"nothing":         func(*draft) {},
	"grant":           func(d *draft) { d.flip(true) },
	"withdraw":        func(d *draft) { d.flip(false) },
	"move a right":    func(d *draft) { d.flip(false); d.flip(true) },
	"add sender":      func(d *draft) { d.add(&d.senders) },
	"remove sender":   func(d *draft) { d.remove(&d.senders) },
	"revoke sender":   func(d *draft) { d.revoked.Senders = []string{d.pick(d.senders)} },
	"add receiver":    func(d *draft) { d.add(&d.receivers) },
	"remove receiver": func(d *draft) { d.remove(&d.receivers) },
	"revoke receiver": func(d *draft) { d.revoked.Receivers = []string{d.pick(d.receivers)} },
	"replace receiver": func(d *draft) {
		d.add(&d.receivers)
		d.remove(&d.receivers)
	},
	"revoke and remove": func(d *draft) {
		d.revoked = ace.Revoked{Senders: []string{d.pick(d.senders)}, Receivers: []string{d.pick(d.receivers)}}
		d.remove(&d.senders)
	},
	"reorder": func(d *draft) {
		slices.Reverse(d.senders)
		d.receivers = slices.Concat(d.receivers[1:], d.receivers[:1])
	},
}

// A reach is the receivers that a sender may write to.
type reach struct {
	holders map[holder]bool
	since   int // the step from which they have been the same
}

// A model is the state of a system after some updates.
type model struct {
	epoch
	step    int
	order   []string // of the receivers
	holders map[string]holder
	reaches map[string]reach
}

// next returns the model after an update. The zero model has no system yet.
func (m model) next(d *draft, compact bool) model {
	n := model{epoch: m.epoch, step: m.step + 1, holders: map[string]holder{}, reaches: map[string]reach{}}
	for _, role := range d.receivers {
		h, known := m.holders[role]
		if !known || slices.Contains(d.revoked.Receivers, role) {
			h = holder{role, n.step}
		}
		n.holders[role] = h
	}
	for _, role := range d.senders {
		r := reach{map[holder]bool{}, n.step}
		for _, h := range n.holders {
			if d.rights[right{role, h.role}] {
				r.holders[h] = true
			}
		}
		if old, known := m.reaches[role]; known && maps.Equal(old.holders, r.holders) {
			r = old
		}
		n.reaches[role] = r
	}

	switch {
	case m.step == 0 || !compact && !maps.Equal(m.holders, n.holders):
		n.epoch, m.order = epoch{system: m.system + 1}, nil
	case len(d.revoked.Senders) > 0 || m.losesPowerIn(n):
		n.generation++
	}
	n.order = slices.Concat(
		slices.DeleteFunc(slices.Clone(m.order), func(role string) bool { return !slices.Contains(d.receivers, role) }),
		slices.DeleteFunc(slices.Clone(d.receivers), func(role string) bool { return slices.Contains(m.order, role) }))
	return n
}

// losesPowerIn reports whether a receiver, a sender or a right of m is gone in n.
func (m model) losesPowerIn(n model) bool {
	for role, h := range m.holders {
		if n.holders[role] != h {
			return true
		}
	}
	for role, old := range m.reaches {
		now, stays := n.reaches[role]
		for h := range old.holders {
			stays = stays && now.holders[h]
		}
		if !stays {
			return true
		}
	}
	return false
}
