// Package eddsa is Ed25519 (RFC 8032) for batches of short messages, in the lanes of a back end.
//
// A [PrivateKey] makes the same bytes as crypto/ed25519, in constant time. A [Verifier]
// accepts exactly what crypto/ed25519 accepts, and judges each signature on its own.
// The letters are those of the RFC, whose base point B is the generator of ristretto255.
package eddsa

import (
	"crypto/sha512"

	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/curve/lanes"
	"github.com/acecore/acecore/internal/curve/scalar"
)

// Sizes in bytes.
const (
	SeedSize      = 32
	PublicKeySize = lanes.Size
	SignatureSize = lanes.Size + scalar.Size // R ‖ S
)

// A PublicKey is the encoding of a point A.
type PublicKey = [PublicKeySize]byte

// A PrivateKey is an expanded seed. It is safe for concurrent use. The zero value is not a key.
type PrivateKey struct {
	backend backend.ID
	s       scalar.Scalar
	prefix  [32]byte
	public  PublicKey
}

// NewPrivateKey returns the key of a seed, which will sign on the given back end.
func NewPrivateKey(id backend.ID, seed *[SeedSize]byte) *PrivateKey {
	h := sha512.Sum512(seed[:])
	defer clear(h[:])
	key := &PrivateKey{backend: id, prefix: [32]byte(h[32:])}
	h[0] &= 0xf8
	h[31] = h[31]&0x3f | 0x40
	clear(h[32:])
	key.s = scalar.Reduce(h[:])

	b := lanes.NewBatch(id)
	defer b.Finish()
	key.s.Put(key.public[:])
	b.EdPowers(key.public[:])
	return key
}

// Public returns the key's public half.
func (key *PrivateKey) Public() PublicKey { return key.public }

// Wipe overwrites the key, which must not be used again.
func (key *PrivateKey) Wipe() { *key = PrivateKey{} }

// Sign writes the signature of messages[i] to the start of signatures[i], which must not
// overlap a message. Its time depends only on the number and the lengths of the messages.
func (key *PrivateKey) Sign(signatures, messages [][]byte) {
	r, points := make([]scalar.Scalar, len(messages)), make([]byte, len(messages)*lanes.Size)
	defer clear(r)
	for i, message := range messages {
		r[i] = hashToScalar(key.prefix[:], nil, message)
		r[i].Put(points[i*lanes.Size:])
	}

	b := lanes.NewBatch(key.backend)
	defer b.Finish()
	b.EdPowers(points)

	for i, message := range messages {
		R := points[i*lanes.Size:][:lanes.Size]
		k := hashToScalar(R, key.public[:], message)
		copy(signatures[i], R)
		k.Multiply(key.s).Add(r[i]).Put(signatures[i][lanes.Size:SignatureSize])
	}
}

// hashToScalar returns SHA-512(a ‖ b ‖ message) mod ℓ.
func hashToScalar(a, b, message []byte) scalar.Scalar {
	text := append(append(append(make([]byte, 0, 2*sha512.BlockSize), a...), b...), message...)
	h := sha512.Sum512(text)
	s := scalar.Reduce(h[:])
	clear(text)
	clear(h[:])
	return s
}
