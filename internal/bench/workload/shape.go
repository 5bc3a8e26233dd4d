// Package workload builds the systems and inputs that acebench and peers measure.
package workload

import (
	"crypto/rand"
	"fmt"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/policy"
	"github.com/acecore/acecore/group"
	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/cell/suites"
	"github.com/acecore/acecore/internal/wire"
)

// Suites returns every suite, in the order of their table.
func Suites() []ace.Suite {
	all := make([]ace.Suite, len(suites.All))
	for i := range all {
		all[i] = ace.Suite(i)
	}
	return all
}

// A Shape is all that the cost of a system depends on.
type Shape struct {
	Suite    ace.Suite
	Roles    int // receiver roles
	Capacity int // 0 means bare
	// Policy has Roles receivers, and nil means ordered levels. Only a suite with audiences
	// uses it: in constant time, a slot costs the same with or without the right.
	Policy *policy.Policy
}

// Sender names have one length, so that their keys do too.
const everywhere, nowhere = "always", "barred"

// Receiver returns the name of a slot's or a level's role.
func Receiver(slot int) string { return fmt.Sprintf("r%04d", slot) }

// Names returns the names of n slots or levels.
func Names(n int) []string {
	names := make([]string, n)
	for j := range names {
		names[j] = Receiver(j)
	}
	return names
}

func (s Shape) policy() (*policy.Policy, error) {
	switch {
	case !s.HasAudiences():
		return policy.New([]string{everywhere, nowhere}, Names(s.Roles), func(i, _ int) bool { return i == 0 })
	case s.Policy != nil:
		return s.Policy, nil
	}
	// Each level writes upward. Where there is room, one more sender stands above all readers.
	return policy.New(Names(min(s.Roles+1, wire.MaxRoles)), Names(s.Roles), func(i, j int) bool { return i <= j })
}

func (s Shape) config() ace.Config {
	return ace.Config{Suite: s.Suite, Capacity: s.Capacity, Bare: s.Capacity == 0}
}

// Sizes returns what is known of the system before Setup, or why its suite cannot have it.
func (s Shape) Sizes() (cell.Shape, error) {
	p, err := s.policy()
	if err != nil {
		return cell.Shape{}, err
	}
	return s.sizes(p)
}

func (s Shape) sizes(p *policy.Policy) (cell.Shape, error) {
	return suites.All[s.Suite].Format.Shape(cell.NewPolicyVarTime(p.Senders(), p.Receivers(), p.Allows), s.Capacity)
}

// least returns the sizes of the suite's smallest system, which every suite can have.
func (s Shape) least() cell.Shape {
	one := &cell.Policy{Senders: Names(1), Receivers: Names(1), Rows: []cell.Row{{1}}}
	sizes, _ := suites.All[s.Suite].Format.Shape(one, wire.DefaultCapacity)
	return sizes
}

// HasAudiences reports whether the suite's cells have positions in place of slots.
func (s Shape) HasAudiences() bool { return s.least().Positions > 0 }

// Slow reports whether a slot of the suite takes milliseconds.
func (s Shape) Slow() bool { return suites.All[s.Suite].Slow }

// ElementSize is what [ace.Params.ElementSize] will return, known before Setup.
func (s Shape) ElementSize() int { return s.least().ElementSize }

// OnCurve reports whether the suite's slots hold points, and not numbers mod N.
func (s Shape) OnCurve() bool { return s.ElementSize() == cell.PointSize }

// MessageSize is the most bytes that a cell or a bare ciphertext carries.
func (s Shape) MessageSize() int {
	if s.Capacity == 0 {
		return s.ElementSize()
	}
	return s.Capacity
}

// RandomMessage returns a message that fills one cell, or an element if s is bare.
func (s Shape) RandomMessage() []byte {
	if s.Capacity == 0 && s.OnCurve() {
		return RandomPoint()
	}
	m := Random(s.MessageSize())
	m[0] &= 0x7f // as a Paillier element must be
	return m
}

// RandomPoint returns the encoding of a random element of ristretto255.
func RandomPoint() []byte {
	p, _ := new(group.Point).SetUniformBytes(Random(64)) // fails only on another length
	return p.Bytes()
}

// Random returns n random bytes.
func Random(n int) []byte {
	b := make([]byte, n)
	rand.Read(b)
	return b
}
