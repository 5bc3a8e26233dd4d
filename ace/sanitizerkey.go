package ace

import (
	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/wire"
)

// A SanitizerKey turns what senders make into what receivers read. It holds no
// policy and cannot read, but its holder can write to anyone.
// The methods of a nil or zero key return zero values, or [ErrBadKey].
type SanitizerKey cell.Handle[cell.Filtered]

func newSanitizerKey(k cell.Sanitizer) *SanitizerKey { return newFilteredKey(k, nil) }

func newFilteredKey(k cell.Sanitizer, f Filter) *SanitizerKey {
	h := SanitizerKey(cell.Hide(cell.Filtered{Sanitizer: k, Filter: f}))
	return &h
}

func (k *SanitizerKey) get() cell.Filtered { return (*cell.Handle[cell.Filtered])(k).Get() }

// ParseSanitizerKey reads a sanitizer key in any form that [ParseMasterKey] takes.
func ParseSanitizerKey(data []byte) (*SanitizerKey, error) {
	return parse(data, wire.SanitizerKey, cell.System.ReadSanitizer, newSanitizerKey)
}

// Params returns the system's public parameters.
func (k *SanitizerKey) Params() *Params { return paramsOf(k.get().Sanitizer) }

// Generation returns the generation of the master key that this key came from.
// It rejects the cells of senders of any other generation.
func (k *SanitizerKey) Generation() uint32 { return infoOf(k.get().Sanitizer).Generation }

// WithFilter returns a key that rejects the cells that f does not admit, in place
// of any filter that k has. It is cheap: the two keys share their tables. A nil f
// admits all. Bare ciphertexts are never filtered, and marshalling leaves f out.
func (k *SanitizerKey) WithFilter(f Filter) *SanitizerKey {
	if k.get().Sanitizer == nil {
		return nil
	}
	return newFilteredKey(k.get().Sanitizer, f)
}

// MarshalBinary returns the key's binary form, secrets included.
func (k *SanitizerKey) MarshalBinary() ([]byte, error) {
	return marshal(wire.SanitizerKey, k.get().Sanitizer)
}

// MarshalText returns the key as PEM, secrets included.
func (k *SanitizerKey) MarshalText() ([]byte, error) { return armor(wire.SanitizerKey, k) }

// UnmarshalBinary is like [ParseSanitizerKey]. k keeps its filter, if it has one.
// After an error k is unchanged.
func (k *SanitizerKey) UnmarshalBinary(data []byte) error {
	filter := k.get().Filter
	err := unmarshal(k, ParseSanitizerKey, data)
	if err == nil {
		*k = *k.WithFilter(filter)
	}
	return err
}

// UnmarshalText is the same as UnmarshalBinary: each takes both forms.
func (k *SanitizerKey) UnmarshalText(text []byte) error { return k.UnmarshalBinary(text) }
