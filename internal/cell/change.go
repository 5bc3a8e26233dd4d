package cell

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// A Change compares a master key's policy with the next one. Roles are matched by name.
type Change struct {
	// Given is the next policy as the caller gave it, for a new system.
	Given *Policy
	// Next is the same policy for use within the system: its old receivers come first
	// and in their old order.
	Next *Policy

	// OldSender gives each of Next's senders its index in the old policy, or −1 if it is new.
	OldSender []int
	// NextReceiver gives each old receiver its index in Next, or −1 if it is gone or revoked.
	NextReceiver []int

	// Withdrawal is set if some old key must lose some of its power.
	Withdrawal bool
}

// NewChangeVarTime fails if a revoked role is not in the old policy. It branches on
// the two policies, and sees no key.
func NewChangeVarTime(old, given *Policy, revokedSenders, revokedReceivers []string) (*Change, error) {
	oldSenders, oldReceivers, givenReceivers := indexes(old.Senders), indexes(old.Receivers), indexes(given.Receivers)
	if err := errors.Join(allKnown("sender", revokedSenders, oldSenders), allKnown("receiver", revokedReceivers, oldReceivers)); err != nil {
		return nil, err
	}

	receivers := slices.Concat(
		slices.DeleteFunc(slices.Clone(old.Receivers), func(name string) bool { return givenReceivers.of(name) < 0 }),
		slices.DeleteFunc(slices.Clone(given.Receivers), func(name string) bool { return oldReceivers.of(name) >= 0 }))
	column := givenReceivers.ofEach(receivers)
	c := &Change{Given: given, OldSender: oldSenders.ofEach(given.Senders), NextReceiver: indexes(receivers).ofEach(old.Receivers)}
	c.Next = NewPolicyVarTime(given.Senders, receivers, func(i, j int) bool { return given.Rows[i].Has(column[j]) == 1 })
	for _, name := range revokedReceivers {
		c.NextReceiver[oldReceivers[name]] = -1
	}
	c.Withdrawal = len(revokedSenders) > 0 || slices.Contains(c.NextReceiver, -1) || c.takesARight(old)
	return c, nil
}

// takesARight reports whether an old sender is gone or loses a right. No receiver may be gone.
func (c *Change) takesARight(old *Policy) bool {
	for i, next := range indexes(c.Next.Senders).ofEach(old.Senders) {
		if next < 0 {
			return true
		}
		for j := range old.Rows[i].MembersVarTime() {
			if c.Next.Rows[next].Has(c.NextReceiver[j]) == 0 {
				return true
			}
		}
	}
	return false
}

// SameReceivers reports whether no receiver is added, gone or revoked.
func (c *Change) SameReceivers() bool {
	return len(c.NextReceiver) == len(c.Next.Receivers) && !slices.Contains(c.NextReceiver, -1)
}

// NextGeneration returns the generation after g. It never wraps around to one whose
// keys were withdrawn.
func NextGeneration(g uint32) (uint32, error) {
	if g == math.MaxUint32 {
		return 0, fmt.Errorf("%w: the system is at its last generation, so set up a new one", ErrConfig)
	}
	return g + 1, nil
}

// UnknownRole returns the error for a name that is not on one side of a policy.
func UnknownRole(side, name string) error {
	return fmt.Errorf("%w: no %s is called %.255q", ErrUnknownRole, side, name)
}

func allKnown(side string, names []string, known nameIndex) error {
	if i := slices.Index(known.ofEach(names), -1); i >= 0 {
		return UnknownRole(side, names[i])
	}
	return nil
}

// A nameIndex finds names in a list.
type nameIndex map[string]int

func indexes(names []string) nameIndex {
	index := make(nameIndex, len(names))
	for i, name := range names {
		index[name] = i
	}
	return index
}

// of returns −1 for a name that is not in the list.
func (x nameIndex) of(name string) int {
	if i, ok := x[name]; ok {
		return i
	}
	return -1
}

func (x nameIndex) ofEach(names []string) []int {
	found := make([]int, len(names))
	for i, name := range names {
		found[i] = x.of(name)
	}
	return found
}
