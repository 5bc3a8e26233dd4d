// Package policy says who may write to whom. Call [Parse] on a file, or
// [BellLaPadula], [Biba] or [New], and pass the result to ace.Setup.
//
// A policy has 1 to 4096 sender roles and as many receiver roles. A name is 1 to
// 255 bytes of UTF-8. It is safe to print and cannot lead out of a folder: it has
// no control or invisible characters, no backslash and no spaces around it, and is
// not "." or "..". It may have a slash between words, as in "IT/OT". Names that
// differ only in letter case, spacing or Unicode normalisation are the same name,
// and may appear once on each side.
package policy

import (
	"errors"
	"fmt"
	"slices"

	"github.com/acecore/acecore/internal/rolename"
	"github.com/acecore/acecore/internal/wire"
)

// maxRoles is the limit on each side.
const maxRoles = wire.MaxRoles

// ErrInvalid is wrapped by every error that this package returns.
var ErrInvalid = errors.New("invalid policy")

func invalid(err error) error { return fmt.Errorf("%w: %w", ErrInvalid, err) }

// A Policy says which sender roles may write to which receiver roles.
// It is immutable and safe for concurrent use. The zero Policy has no roles.
type Policy struct {
	senders, receivers []string
	rows               []roleSet // for each sender, its receivers
	warnings           []string
}

// New returns the policy in which senders[i] may write to receivers[j] if
// allow(i, j). It calls allow once for each pair, and keeps none of its arguments.
func New(senders, receivers []string, allow func(sender, receiver int) bool) (*Policy, error) {
	if err := checkSide("sender", senders); err != nil {
		return nil, invalid(err)
	}
	if err := checkSide("receiver", receivers); err != nil {
		return nil, invalid(err)
	}
	if allow == nil {
		return nil, invalid(errors.New("allow is nil"))
	}
	p := &Policy{senders: slices.Clone(senders), receivers: slices.Clone(receivers), rows: make([]roleSet, len(senders))}
	for i := range senders {
		for j := range receivers {
			if allow(i, j) {
				p.rows[i].add(j)
			}
		}
	}
	return p, nil
}

func checkSide(side string, names []string) error {
	if len(names) == 0 || len(names) > maxRoles {
		return fmt.Errorf("there are %d %s roles; a policy has 1 to %d", len(names), side, maxRoles)
	}
	seen := make(map[string]bool, len(names))
	for _, name := range names {
		if err := rolename.Check(name); err != nil {
			return err
		}
		key := rolename.Fold(name)
		if seen[key] {
			return duplicate(side, name)
		}
		seen[key] = true
	}
	return nil
}

func tooMany(noun string) error {
	return fmt.Errorf("too many %s roles: more than the limit of %d", noun, maxRoles)
}

func duplicate(noun, name string) error {
	return fmt.Errorf("duplicate %s %s", noun, rolename.Quote(name))
}

// BellLaPadula returns the policy that keeps secrets in: each level writes to
// itself and to the levels above it. Every level is a sender and a receiver.
func BellLaPadula(lowToHigh ...string) (*Policy, error) {
	return New(lowToHigh, lowToHigh, func(sender, receiver int) bool { return sender <= receiver })
}

// Biba returns the policy that keeps untrusted data out: each level writes to
// itself and to the levels below it. Every level is a sender and a receiver.
func Biba(lowToHigh ...string) (*Policy, error) {
	return New(lowToHigh, lowToHigh, func(sender, receiver int) bool { return sender >= receiver })
}

// Senders returns a copy of the sender roles' names.
func (p *Policy) Senders() []string { return slices.Clone(p.senders) }

// Receivers returns a copy of the receiver roles' names, in the order of their slots.
func (p *Policy) Receivers() []string { return slices.Clone(p.receivers) }

// Allows reports whether a sender may write to a receiver, given their indexes
// in [Policy.Senders] and [Policy.Receivers]. It is false for an index out of range.
func (p *Policy) Allows(sender, receiver int) bool {
	return sender >= 0 && sender < len(p.senders) &&
		receiver >= 0 && receiver < len(p.receivers) && p.rows[sender].has(receiver)
}
