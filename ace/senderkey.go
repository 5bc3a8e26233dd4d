package ace

import (
	"fmt"

	"github.com/acecore/acecore/internal/ct"
	"github.com/acecore/acecore/internal/wire"
)

// A SenderKey writes to the receivers that the policy allows for one role.
// The methods of a nil or zero key return zero values, or [ErrBadKey].
type SenderKey struct{ state hidden[sender] }

type sender struct {
	*system
	tables *senderTables
	role   string
	rights []byte // for each slot, a secret 0 or 1
	eks    []byte // for each slot; zeros with no right
}

func newSenderKey(s *system, role string, rights, eks []byte) *SenderKey {
	return &SenderKey{hide(&sender{s, s.senderTables(), role, rights, eks})}
}

// ParseSenderKey reads a sender key in any form that [ParseMasterKey] takes.
func ParseSenderKey(data []byte) (*SenderKey, error) {
	return parseKey(data, wire.SenderKey, func(s *system, f *fields) func() *SenderKey {
		role, rights, eks := f.name(), make([]byte, s.n), make([]byte, s.n*s.width)
		for j := range s.n {
			rights[j] = f.bytes(1)[0]
			f.require(rights[j]>>1 == 0, "a right is neither 0 nor 1")
			copy(at(eks, j, s.width), f.writeSecret(s, j, ct.Choice(rights[j]&1)))
		}
		return func() *SenderKey { return newSenderKey(s, role, rights, eks) }
	})
}

func (k *SenderKey) get() *sender {
	if k == nil {
		return nil
	}
	return k.state.get()
}

// Params returns the system's public parameters.
func (k *SenderKey) Params() *Params {
	if s := k.get(); s != nil {
		return s.params()
	}
	return nil
}

// Role returns the role's name. It is empty for the key from [Params.SenderKey].
func (k *SenderKey) Role() string {
	if s := k.get(); s != nil {
		return s.role
	}
	return ""
}

// MarshalBinary returns the key's binary form, secrets included. The key from
// [Params.SenderKey] has none: save the parameters.
func (k *SenderKey) MarshalBinary() ([]byte, error) {
	s := k.get()
	if s == nil {
		return nil, errNoKey()
	}
	if s.role == "" {
		return nil, fmt.Errorf("%w: a sender with no role has no file form; save its parameters", ErrBadKey)
	}
	fields := [][]byte{encodeName(s.role)}
	for j := range s.n {
		fields = append(fields, at(s.rights, j, 1), at(s.eks, j, s.width))
	}
	return s.encodeKey(wire.SenderKey, fields...), nil
}

// MarshalText returns the key as PEM, secrets included.
func (k *SenderKey) MarshalText() ([]byte, error) { return armor(wire.SenderKey, k) }

// UnmarshalBinary is like [ParseSenderKey]. After an error k is unchanged.
func (k *SenderKey) UnmarshalBinary(data []byte) error { return unmarshal(k, ParseSenderKey, data) }

// UnmarshalText is the same as UnmarshalBinary: each takes both forms.
func (k *SenderKey) UnmarshalText(text []byte) error { return k.UnmarshalBinary(text) }
