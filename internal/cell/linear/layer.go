package linear

import "github.com/acecore/acecore/internal/cell"

// A Layer adds a second key exchange to the format, and a cloak.
//
// The sanitizer and each receiver get one more key pair. A sender encapsulates a secret
// q to each. The sanitizer's goes into the key of the seal, and each receiver's into
// the pad of its wrap. The cloak hides each sanitized half under a_j and a salt.
type Layer interface {
	Sizes() LayerSizes
	// Check returns the reason why the layer cannot serve such a system, or nil.
	Check(receivers, capacity int) error

	// NewKey makes one party's key pair.
	NewKey() (public, secret []byte)
	// ValidPublics reports whether a parser may accept all these public keys.
	ValidPublics(publics []byte) bool
	// NewEncapsulator takes a valid public key.
	NewEncapsulator(public []byte) Encapsulator
	// NewDecapsulator also returns the public key that belongs to the secret.
	NewDecapsulator(secret []byte) (d cell.Decapsulator, public []byte)

	// NewCloak returns the cloak of the receiver whose stamp key is a.
	NewCloak(p *cell.Params, a [cell.KeySize]byte) Cloak
}

// LayerSizes are the sizes of a layer's values, in bytes.
type LayerSizes struct{ PublicKey, SecretKey, Secret, Ciphertext, Salt int }

// An Encapsulator writes a fresh secret q, and the ciphertext Q that carries it.
type Encapsulator func(secret, ciphertext []byte)

// A Cloak hides a half in place. Running it again uncovers the half.
type Cloak func(half, salt []byte)

// NoLayer is the [Layer] in which every value is empty.
type NoLayer struct{}

// Sizes implements [Layer].
func (NoLayer) Sizes() LayerSizes { return LayerSizes{} }

// Check implements [Layer].
func (NoLayer) Check(int, int) error { return nil }

// NewKey implements [Layer].
func (NoLayer) NewKey() (public, secret []byte) { return nil, nil }

// ValidPublics implements [Layer].
func (NoLayer) ValidPublics([]byte) bool { return true }

// NewEncapsulator implements [Layer].
func (NoLayer) NewEncapsulator([]byte) Encapsulator { return func(_, _ []byte) {} }

// NewDecapsulator implements [Layer].
func (NoLayer) NewDecapsulator([]byte) (cell.Decapsulator, []byte) {
	return func(*cell.Scratch, []byte) []byte { return nil }, nil
}

// NewCloak implements [Layer].
func (NoLayer) NewCloak(*cell.Params, [cell.KeySize]byte) Cloak { return func(_, _ []byte) {} }
