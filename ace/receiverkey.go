package ace

import (
	"github.com/acecore/acecore/internal/hash/kdf"
	"github.com/acecore/acecore/internal/wire"
)

// A ReceiverKey reads what was written to one role.
// The methods of a nil or zero key return zero values, or [ErrBadKey].
type ReceiverKey struct{ state hidden[receiver] }

type receiver struct {
	*system
	role  string
	slot  int
	dk    []byte
	a     [keySize]byte
	dec   decrypter
	stamp kdf.MAC // under a
}

func newReceiverKey(s *system, role string, j int, dk []byte, a [keySize]byte) *ReceiverKey {
	return &ReceiverKey{hide(&receiver{s, role, j, dk, a, s.scheme.newDecrypter(s.public(j), dk), kdf.NewMAC(a)})}
}

// ParseReceiverKey reads a receiver key in any form that [ParseMasterKey] takes.
func ParseReceiverKey(data []byte) (*ReceiverKey, error) {
	return parseKey(data, wire.ReceiverKey, func(s *system, f *fields) func() *ReceiverKey {
		role, j := f.name(), f.uint16()
		f.require(j < s.n, "its slot does not exist")
		dk, a := f.decryptionKey(s, j), [keySize]byte(f.bytes(keySize))
		return func() *ReceiverKey { return newReceiverKey(s, role, j, dk, a) }
	})
}

func (k *ReceiverKey) get() *receiver {
	if k == nil {
		return nil
	}
	return k.state.get()
}

// Params returns the system's public parameters.
func (k *ReceiverKey) Params() *Params {
	if s := k.get(); s != nil {
		return s.params()
	}
	return nil
}

// Role returns the role's name.
func (k *ReceiverKey) Role() string {
	if s := k.get(); s != nil {
		return s.role
	}
	return ""
}

// Slot returns the role's place among the policy's receivers, from 0.
func (k *ReceiverKey) Slot() int {
	if s := k.get(); s != nil {
		return s.slot
	}
	return 0
}

// MarshalBinary returns the key's binary form, secrets included.
func (k *ReceiverKey) MarshalBinary() ([]byte, error) {
	s := k.get()
	if s == nil {
		return nil, errNoKey()
	}
	return s.encodeKey(wire.ReceiverKey, encodeName(s.role), encodeUint16(s.slot), s.dk, s.a[:]), nil
}

// MarshalText returns the key as PEM, secrets included.
func (k *ReceiverKey) MarshalText() ([]byte, error) { return armor(wire.ReceiverKey, k) }

// UnmarshalBinary is like [ParseReceiverKey]. After an error k is unchanged.
func (k *ReceiverKey) UnmarshalBinary(data []byte) error { return unmarshal(k, ParseReceiverKey, data) }

// UnmarshalText is the same as UnmarshalBinary: each takes both forms.
func (k *ReceiverKey) UnmarshalText(text []byte) error { return k.UnmarshalBinary(text) }
