package ace

import (
	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/wire"
)

// A ReceiverKey reads what was written to one role.
// The methods of a nil or zero key return zero values, or [ErrBadKey].
type ReceiverKey cell.Handle[cell.Receiver]

func newReceiverKey(k cell.Receiver) *ReceiverKey {
	h := ReceiverKey(cell.Hide(k))
	return &h
}

func (k *ReceiverKey) get() cell.Receiver { return (*cell.Handle[cell.Receiver])(k).Get() }

// ParseReceiverKey reads a receiver key in any form that [ParseMasterKey] takes.
func ParseReceiverKey(data []byte) (*ReceiverKey, error) {
	return parse(data, wire.ReceiverKey, cell.System.ReadReceiver, newReceiverKey)
}

// Params returns the system's public parameters.
func (k *ReceiverKey) Params() *Params { return paramsOf(k.get()) }

// Role returns the role's name.
func (k *ReceiverKey) Role() string { return infoOf(k.get()).Role }

// Slot returns the role's place among the policy's receivers, from 0.
// It is 0 in the [Compact] suite, which has no slots.
func (k *ReceiverKey) Slot() int { return infoOf(k.get()).Slot }

// MarshalBinary returns the key's binary form, secrets included.
func (k *ReceiverKey) MarshalBinary() ([]byte, error) { return marshal(wire.ReceiverKey, k.get()) }

// MarshalText returns the key as PEM, secrets included.
func (k *ReceiverKey) MarshalText() ([]byte, error) { return armor(wire.ReceiverKey, k) }

// UnmarshalBinary is like [ParseReceiverKey]. After an error k is unchanged.
func (k *ReceiverKey) UnmarshalBinary(data []byte) error { return unmarshal(k, ParseReceiverKey, data) }

// UnmarshalText is the same as UnmarshalBinary: each takes both forms.
func (k *ReceiverKey) UnmarshalText(text []byte) error { return k.UnmarshalBinary(text) }
