package ace

import (
	"slices"

	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/wire"
)

// A MasterKey holds a system's policy and all its secrets. It is needed only to
// derive the other keys, which come out the same each time, so keep it offline.
// The methods of a nil or zero key return zero values, or [ErrBadKey].
type MasterKey cell.Handle[cell.Master]

func newMasterKey(k cell.Master) *MasterKey {
	h := MasterKey(cell.Hide(k))
	return &h
}

func (m *MasterKey) get() cell.Master { return (*cell.Handle[cell.Master])(m).Get() }

// policy is empty for a nil or zero key.
func (m *MasterKey) policy() *cell.Policy {
	if m.get() == nil {
		return new(cell.Policy)
	}
	return m.get().Policy()
}

// ParseMasterKey reads a master key as PEM or in binary. The PEM may be in UTF-8
// or UTF-16, with any line ends, indented or quoted, and amid other text or keys
// of other kinds. Data past 32 MiB is refused unread. The key keeps no reference to data.
//
// An error matches [ErrWrongKind] or [ErrBadKey], and never quotes the data.
func ParseMasterKey(data []byte) (*MasterKey, error) {
	return parse(data, wire.MasterKey, cell.System.ReadMaster, newMasterKey)
}

// Params returns the system's public parameters.
func (m *MasterKey) Params() *Params { return paramsOf(m.get()) }

// Generation counts the updates that have withdrawn something since the system was
// set up. See [MasterKey.Update].
func (m *MasterKey) Generation() uint32 { return infoOf(m.get()).Generation }

// Senders returns the names of the sender roles. Names in a key that another
// program wrote may be any UTF-8: quote them for a terminal or a file system.
func (m *MasterKey) Senders() []string { return slices.Clone(m.policy().Senders) }

// Receivers returns the names of the receiver roles, in the order of their slots.
func (m *MasterKey) Receivers() []string { return slices.Clone(m.policy().Receivers) }

// Allows reports whether the policy lets a sender write to a receiver, given as
// indexes into Senders and Receivers. It is false for an index out of range.
func (m *MasterKey) Allows(sender, receiver int) bool {
	p := m.policy()
	return uint(sender) < uint(len(p.Senders)) && uint(receiver) < uint(len(p.Receivers)) &&
		p.Rows[sender].Has(receiver) == 1
}

// find returns the index of a role among the names on one side of the policy.
func (m *MasterKey) find(side string, names []string, role string) (int, error) {
	i := slices.Index(names, role)
	switch {
	case m.get() == nil:
		return 0, errNoKey()
	case i < 0:
		return 0, cell.UnknownRole(side, role)
	}
	return i, nil
}

// SenderKey derives the key of the sender role with exactly this name.
func (m *MasterKey) SenderKey(role string) (*SenderKey, error) {
	i, err := m.find("sender", m.policy().Senders, role)
	if err != nil {
		return nil, err
	}
	return newSenderKey(derive(func() cell.Sender { return m.get().Sender(i) })), nil
}

// ReceiverKey derives the key of the receiver role with exactly this name.
func (m *MasterKey) ReceiverKey(role string) (k *ReceiverKey, err error) {
	j, err := m.find("receiver", m.policy().Receivers, role)
	if err != nil {
		return nil, err
	}
	return newReceiverKey(derive(func() cell.Receiver { return m.get().Receiver(j) })), nil
}

// SanitizerKey derives the sanitizer's key. That builds tables, so keep the result.
func (m *MasterKey) SanitizerKey() (k *SanitizerKey) {
	if m.get() == nil {
		return nil
	}
	return newSanitizerKey(derive(m.get().Sanitizer))
}

// MarshalBinary returns the key's binary form, secrets included.
func (m *MasterKey) MarshalBinary() ([]byte, error) { return marshal(wire.MasterKey, m.get()) }

// MarshalText returns the key as PEM, secrets included.
func (m *MasterKey) MarshalText() ([]byte, error) { return armor(wire.MasterKey, m) }

// UnmarshalBinary is like [ParseMasterKey]. After an error m is unchanged.
func (m *MasterKey) UnmarshalBinary(data []byte) error { return unmarshal(m, ParseMasterKey, data) }

// UnmarshalText is the same as UnmarshalBinary: each takes both forms.
func (m *MasterKey) UnmarshalText(text []byte) error { return m.UnmarshalBinary(text) }
