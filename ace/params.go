package ace

import "github.com/acecore/acecore/internal/wire"

// Params are a system's public parameters. They hold no policy and no role's name.
// The methods of nil or zero Params return zero values, or [ErrBadKey].
type Params struct{ sys *system }

// ParseParams reads parameters in any form that [ParseMasterKey] takes.
func ParseParams(data []byte) (*Params, error) {
	return parseKey(data, wire.Params, func(s *system, _ *fields) func() *Params { return s.params })
}

func (s *system) params() *Params { return &Params{s} }

// get returns f of the system, or the zero value if there is none.
func get[T any](p *Params, f func(*system) T) (zero T) {
	if p == nil || p.sys == nil {
		return zero
	}
	return f(p.sys)
}

// Suite returns the system's suite.
func (p *Params) Suite() Suite { return get(p, func(s *system) Suite { return s.suite }) }

// Roles returns the number of receiver roles, which is the number of slots.
func (p *Params) Roles() int { return get(p, func(s *system) int { return s.n }) }

// Capacity returns the bytes of a message that one cell carries, or 0 if the system is bare.
func (p *Params) Capacity() int { return get(p, func(s *system) int { return s.capacity }) }

// ElementSize returns the size of an element, which is a bare system's message.
func (p *Params) ElementSize() int { return get(p, func(s *system) int { return s.width }) }

// SealedSize returns the size of a cell or bare ciphertext that a sender makes.
func (p *Params) SealedSize() int { return get(p, (*system).sealedSize) }

// SanitizedSize returns the size of a cell or bare ciphertext that the sanitizer makes.
func (p *Params) SanitizedSize() int { return get(p, (*system).sanitizedSize) }

// Fingerprint returns the SHA-256 hash that names the system. Keys work together
// exactly if their fingerprints are equal. Every cell carries its first ten bytes.
func (p *Params) Fingerprint() [32]byte { return get(p, func(s *system) [32]byte { return s.id }) }

// SenderKey returns a sender with no role and no rights. Nobody can read what it
// encrypts, and nobody can tell that from other traffic.
func (p *Params) SenderKey() *SenderKey {
	return get(p, func(s *system) *SenderKey {
		return newSenderKey(s, "", make([]byte, s.n), make([]byte, s.n*s.width))
	})
}

// MarshalBinary returns the parameters' binary form.
func (p *Params) MarshalBinary() ([]byte, error) {
	if p.Roles() == 0 {
		return nil, errNoKey()
	}
	return p.sys.encodeKey(wire.Params), nil
}

// MarshalText returns the parameters as PEM.
func (p *Params) MarshalText() ([]byte, error) { return armor(wire.Params, p) }

// UnmarshalBinary is like [ParseParams]. After an error p is unchanged.
func (p *Params) UnmarshalBinary(data []byte) error { return unmarshal(p, ParseParams, data) }

// UnmarshalText is the same as UnmarshalBinary: each takes both forms.
func (p *Params) UnmarshalText(text []byte) error { return p.UnmarshalBinary(text) }
