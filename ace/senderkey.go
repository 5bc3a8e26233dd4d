package ace

import (
	"fmt"

	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/wire"
)

// A SenderKey writes to the receivers that the policy allows for one role.
// The methods of a nil or zero key return zero values, or [ErrBadKey].
type SenderKey cell.Handle[cell.Sender]

func newSenderKey(k cell.Sender) *SenderKey {
	h := SenderKey(cell.Hide(k))
	return &h
}

func (k *SenderKey) get() cell.Sender { return (*cell.Handle[cell.Sender])(k).Get() }

// ParseSenderKey reads a sender key in any form that [ParseMasterKey] takes.
func ParseSenderKey(data []byte) (*SenderKey, error) {
	return parse(data, wire.SenderKey, cell.System.ReadSender, newSenderKey)
}

// Params returns the system's public parameters.
func (k *SenderKey) Params() *Params { return paramsOf(k.get()) }

// Role returns the role's name. It is empty for the key from [Params.SenderKey].
func (k *SenderKey) Role() string { return infoOf(k.get()).Role }

// Generation returns the generation of the master key that this key came from.
// Only a sanitizer of the same generation lets its cells through.
func (k *SenderKey) Generation() uint32 { return infoOf(k.get()).Generation }

// MarshalBinary returns the key's binary form, secrets included. The key from
// [Params.SenderKey] has none: save the parameters.
func (k *SenderKey) MarshalBinary() ([]byte, error) {
	if k.get() != nil && k.Role() == "" {
		return nil, fmt.Errorf("%w: a sender with no role has no file form; save its parameters", ErrBadKey)
	}
	return marshal(wire.SenderKey, k.get())
}

// MarshalText returns the key as PEM, secrets included.
func (k *SenderKey) MarshalText() ([]byte, error) { return armor(wire.SenderKey, k) }

// UnmarshalBinary is like [ParseSenderKey]. After an error k is unchanged.
func (k *SenderKey) UnmarshalBinary(data []byte) error { return unmarshal(k, ParseSenderKey, data) }

// UnmarshalText is the same as UnmarshalBinary: each takes both forms.
func (k *SenderKey) UnmarshalText(text []byte) error { return k.UnmarshalBinary(text) }
