package ace

import (
	"crypto/subtle"
	"fmt"
	"slices"

	"github.com/acecore/acecore/internal/ct"
	"github.com/acecore/acecore/internal/wire"
)

// A MasterKey holds a system's policy and all its secrets. It is needed only to
// derive the other keys, which come out the same each time, so keep it offline.
// The methods of a nil or zero key return zero values, or [ErrBadKey].
type MasterKey struct{ state hidden[master] }

type master struct {
	*system
	z, t               []byte
	eks, dks           []byte // a value for each slot
	senders, receivers []string
	rows               [][]byte // for each sender, a bit for each slot
}

func rowSize(slots int) int { return ceilDiv(slots, 8) }

func (m *master) right(sender, j int) ct.Choice { return ct.Choice(m.rows[sender][j/8] >> (j % 8) & 1) }

// ParseMasterKey reads a master key as PEM or in binary. The PEM may be in UTF-8
// or UTF-16, with any line ends, indented or quoted, and amid other text or keys
// of other kinds. Data past 32 MiB is refused unread. The key keeps no reference to data.
//
// An error matches [ErrWrongKind] or [ErrBadKey], and never quotes the data.
func ParseMasterKey(data []byte) (*MasterKey, error) {
	return parseKey(data, wire.MasterKey, func(s *system, f *fields) func() *MasterKey {
		m := &master{system: s, eks: make([]byte, s.n*s.width), dks: make([]byte, s.n*s.width)}
		m.z, m.t = f.sanitizerSecrets(s)
		for j := range s.n {
			copy(at(m.eks, j, s.width), f.writeSecret(s, j, 1))
			copy(at(m.dks, j, s.width), f.decryptionKey(s, j))
			m.receivers = append(m.receivers, f.name())
		}
		for range f.roles() {
			m.senders = append(m.senders, f.name())
			row := f.bytes(rowSize(s.n))
			f.require(row[len(row)-1]>>((s.n-1)%8)>>1 == 0, "its policy has a right to a slot that does not exist")
			m.rows = append(m.rows, row)
		}
		f.require(distinct(m.senders) && distinct(m.receivers), "a role's name stands twice")
		return func() *MasterKey { return &MasterKey{hide(m)} }
	})
}

func distinct(names []string) bool {
	return len(slices.Compact(slices.Sorted(slices.Values(names)))) == len(names)
}

func (m *MasterKey) get() *master {
	if m == nil {
		return nil
	}
	return m.state.get()
}

// Params returns the system's public parameters.
func (m *MasterKey) Params() *Params {
	if s := m.get(); s != nil {
		return s.params()
	}
	return nil
}

// Senders returns the names of the sender roles. Names in a key that another
// program wrote may be any UTF-8: quote them for a terminal or a file system.
func (m *MasterKey) Senders() []string {
	if s := m.get(); s != nil {
		return slices.Clone(s.senders)
	}
	return nil
}

// Receivers returns the names of the receiver roles, in the order of their slots.
func (m *MasterKey) Receivers() []string {
	if s := m.get(); s != nil {
		return slices.Clone(s.receivers)
	}
	return nil
}

// Allows reports whether the policy lets a sender write to a receiver, given as
// indexes into Senders and Receivers. It is false for an index out of range.
func (m *MasterKey) Allows(sender, receiver int) bool {
	s := m.get()
	return s != nil && uint(sender) < uint(len(s.senders)) && uint(receiver) < uint(s.n) &&
		s.right(sender, receiver) == 1
}

// SenderKey derives the key of the sender role with exactly this name.
func (m *MasterKey) SenderKey(role string) (*SenderKey, error) {
	s := m.get()
	if s == nil {
		return nil, errNoKey()
	}
	i := slices.Index(s.senders, role)
	if i < 0 {
		return nil, fmt.Errorf("%w: no sender is called %.255q", ErrUnknownRole, role)
	}
	rights, eks := make([]byte, s.n), make([]byte, s.n*s.width)
	subtle.WithDataIndependentTiming(func() {
		for j := range s.n {
			rights[j] = byte(s.right(i, j))
			subtle.ConstantTimeCopy(s.right(i, j), at(eks, j, s.width), at(s.eks, j, s.width))
		}
	})
	return newSenderKey(s.system, role, rights, eks), nil
}

// ReceiverKey derives the key of the receiver role with exactly this name.
func (m *MasterKey) ReceiverKey(role string) (k *ReceiverKey, err error) {
	s := m.get()
	if s == nil {
		return nil, errNoKey()
	}
	j := slices.Index(s.receivers, role)
	if j < 0 {
		return nil, fmt.Errorf("%w: no receiver is called %.255q", ErrUnknownRole, role)
	}
	subtle.WithDataIndependentTiming(func() {
		k = newReceiverKey(s.system, role, j, slices.Clone(at(s.dks, j, s.width)), s.stampKey(s.t, j))
	})
	return k, nil
}

// SanitizerKey derives the sanitizer's key. That builds tables, so keep the result.
func (m *MasterKey) SanitizerKey() (k *SanitizerKey) {
	s := m.get()
	if s == nil {
		return nil
	}
	subtle.WithDataIndependentTiming(func() {
		rks := make([]byte, s.n*s.width)
		for j := range s.n {
			copy(at(rks, j, s.width), s.scheme.sanitizerKey(s.public(j), at(s.eks, j, s.width)))
		}
		k = newSanitizerKey(s.system, s.z, s.t, rks)
	})
	return k
}

// MarshalBinary returns the key's binary form, secrets included.
func (m *MasterKey) MarshalBinary() ([]byte, error) {
	s := m.get()
	if s == nil {
		return nil, errNoKey()
	}
	fields := [][]byte{s.z, s.t}
	for j, name := range s.receivers {
		fields = append(fields, at(s.eks, j, s.width), at(s.dks, j, s.width), encodeName(name))
	}
	fields = append(fields, encodeUint16(len(s.senders)))
	for i, name := range s.senders {
		fields = append(fields, encodeName(name), s.rows[i])
	}
	return s.encodeKey(wire.MasterKey, fields...), nil
}

// MarshalText returns the key as PEM, secrets included.
func (m *MasterKey) MarshalText() ([]byte, error) { return armor(wire.MasterKey, m) }

// UnmarshalBinary is like [ParseMasterKey]. After an error m is unchanged.
func (m *MasterKey) UnmarshalBinary(data []byte) error { return unmarshal(m, ParseMasterKey, data) }

// UnmarshalText is the same as UnmarshalBinary: each takes both forms.
func (m *MasterKey) UnmarshalText(text []byte) error { return m.UnmarshalBinary(text) }
