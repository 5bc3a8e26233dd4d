package ace

import (
	"github.com/acecore/acecore/internal/hash/kdf"
	"github.com/acecore/acecore/internal/wire"
)

// A SanitizerKey turns what senders make into what receivers read. It holds no
// policy and cannot read, but its holder can write to anyone.
// The methods of a nil or zero key return zero values, or [ErrBadKey].
type SanitizerKey struct{ state hidden[guard] }

// A guard is the state of a sanitizer key.
type guard struct {
	*system
	z, t, rks []byte
	san       sanitizer
	opener    *opener   // nil in a bare system
	stamps    []kdf.MAC // under each a_j; nil in a bare system
	filter    Filter    // may be nil
}

func newSanitizerKey(s *system, z, t, rks []byte) *SanitizerKey {
	g := &guard{system: s, z: z, t: t, rks: rks, san: s.scheme.newSanitizer(s.publics, rks)}
	if !s.bare() {
		g.opener, g.stamps = newOpener(z), make([]kdf.MAC, s.n)
		for j := range g.stamps {
			g.stamps[j] = kdf.NewMAC(s.stampKey(t, j))
		}
	}
	return &SanitizerKey{hide(g)}
}

// ParseSanitizerKey reads a sanitizer key in any form that [ParseMasterKey] takes.
func ParseSanitizerKey(data []byte) (*SanitizerKey, error) {
	return parseKey(data, wire.SanitizerKey, func(s *system, f *fields) func() *SanitizerKey {
		z, t := f.sanitizerSecrets(s)
		rks := make([]byte, s.n*s.width)
		for j := range s.n {
			copy(at(rks, j, s.width), f.writeSecret(s, j, 1))
		}
		return func() *SanitizerKey { return newSanitizerKey(s, z, t, rks) }
	})
}

func (k *SanitizerKey) get() *guard {
	if k == nil {
		return nil
	}
	return k.state.get()
}

// Params returns the system's public parameters.
func (k *SanitizerKey) Params() *Params {
	if s := k.get(); s != nil {
		return s.params()
	}
	return nil
}

// WithFilter returns a key that rejects the cells that f does not admit, in place
// of any filter that k has. It is cheap: the two keys share their tables. A nil f
// admits all. Bare ciphertexts are never filtered, and marshalling leaves f out.
func (k *SanitizerKey) WithFilter(f Filter) *SanitizerKey {
	s := k.get()
	if s == nil {
		return nil
	}
	filtered := *s
	filtered.filter = f
	return &SanitizerKey{hide(&filtered)}
}

// MarshalBinary returns the key's binary form, secrets included.
func (k *SanitizerKey) MarshalBinary() ([]byte, error) {
	s := k.get()
	if s == nil {
		return nil, errNoKey()
	}
	return s.encodeKey(wire.SanitizerKey, s.z, s.t, s.rks), nil
}

// MarshalText returns the key as PEM, secrets included.
func (k *SanitizerKey) MarshalText() ([]byte, error) { return armor(wire.SanitizerKey, k) }

// UnmarshalBinary is like [ParseSanitizerKey]. k keeps its filter, if it has one.
// After an error k is unchanged.
func (k *SanitizerKey) UnmarshalBinary(data []byte) error {
	old := k.get()
	err := unmarshal(k, ParseSanitizerKey, data)
	if err == nil && old != nil {
		k.get().filter = old.filter
	}
	return err
}

// UnmarshalText is the same as UnmarshalBinary: each takes both forms.
func (k *SanitizerKey) UnmarshalText(text []byte) error { return k.UnmarshalBinary(text) }
