package ace

import (
	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/wire"
)

// Params are a system's public parameters. They hold no policy and no role's name.
// The methods of nil or zero Params return zero values, or [ErrBadKey].
type Params struct{ system cell.System }

// ParseParams reads parameters in any form that [ParseMasterKey] takes.
func ParseParams(data []byte) (*Params, error) {
	noFields := func(s cell.System, _ *cell.KeyReader) func() cell.System {
		return func() cell.System { return s }
	}
	return parse(data, wire.Params, noFields, func(s cell.System) *Params { return &Params{s} })
}

func (p *Params) empty() bool { return p == nil || p.system == nil }

// noParams stands in for nil or zero Params. Its id is that of Suite 0.
var noParams = cell.Params{Suite: 1}

func (p *Params) get() *cell.Params {
	if p.empty() {
		return &noParams
	}
	return p.system.Params()
}

// Suite returns the system's suite.
func (p *Params) Suite() Suite { return suiteOf(p.get()) }

// Roles returns the number of receiver roles, which is the number of slots.
// It is 0 in the [Compact] suite, whose parameters do not show it.
func (p *Params) Roles() int { return p.get().Slots }

// Capacity returns the bytes of a message that one cell carries, or 0 if the system is bare.
func (p *Params) Capacity() int { return p.get().Capacity }

// ElementSize returns the size of an element, which is a bare system's message.
func (p *Params) ElementSize() int { return p.get().ElementSize }

// SealedSize returns the size of a cell or bare ciphertext that a sender makes.
func (p *Params) SealedSize() int { return p.get().SealedSize }

// SanitizedSize returns the size of a cell or bare ciphertext that the sanitizer makes.
func (p *Params) SanitizedSize() int { return p.get().SanitizedSize }

// Fingerprint returns the SHA-256 hash that names the system. Keys work together only
// if their fingerprints are equal. Every sanitized cell carries its first ten bytes.
func (p *Params) Fingerprint() [32]byte { return p.get().Fingerprint }

// SenderKey returns a sender with no role and no rights. Nobody can read what it
// encrypts, and nobody can tell that from other traffic. Its generation is 0, so after
// a withdrawal the sanitizer rejects its cells, and puts cover cells in their place.
func (p *Params) SenderKey() *SenderKey {
	if p.empty() {
		return nil
	}
	return newSenderKey(derive(p.system.Anonymous))
}

// MarshalBinary returns the parameters' binary form.
func (p *Params) MarshalBinary() ([]byte, error) {
	if p.empty() {
		return nil, errNoKey()
	}
	return cell.EncodeKey(wire.Params, p.get(), 0, nil), nil
}

// MarshalText returns the parameters as PEM.
func (p *Params) MarshalText() ([]byte, error) { return armor(wire.Params, p) }

// UnmarshalBinary is like [ParseParams]. After an error p is unchanged.
func (p *Params) UnmarshalBinary(data []byte) error { return unmarshal(p, ParseParams, data) }

// UnmarshalText is the same as UnmarshalBinary: each takes both forms.
func (p *Params) UnmarshalText(text []byte) error { return p.UnmarshalBinary(text) }
