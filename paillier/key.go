package paillier

import (
	"crypto/subtle"
	"errors"
	"fmt"
	"slices"

	"github.com/acecore/acecore/internal/bignum/crt"
	"github.com/acecore/acecore/internal/bignum/nat"
	"github.com/acecore/acecore/internal/bignum/nsquare"
	"github.com/acecore/acecore/internal/ct"
)

// Every error wraps one of these. None quotes its input.
var (
	ErrKey        = errors.New("paillier: invalid key")
	ErrValue      = errors.New("paillier: invalid value")
	ErrCiphertext = errors.New("paillier: invalid ciphertext")
)

var errNoKey = fmt.Errorf("%w: it is nil or the zero value", ErrKey)

// A PublicKey is a modulus N of 2048 or 3072 bits.
type PublicKey struct{ ring *nsquare.Ring }

// A PrivateKey is the two prime factors of a modulus. It prints no secret.
type PrivateKey struct {
	public PublicKey
	// A func, because fmt can follow a pointer into a key that is another type's field.
	secret func() (pq []byte, key *crt.Key)
}

// GenerateKey returns a new key whose modulus has 2048 or 3072 bits.
func GenerateKey(bits int) (*PrivateKey, error) {
	if bits != 2048 && bits != 3072 {
		return nil, fmt.Errorf("%w: a modulus has 2048 or 3072 bits, not %d", ErrKey, bits)
	}
	return withDIT(func() (*PrivateKey, error) { return NewPrivateKey(crt.Generate(bits / 8)) })
}

// NewPublicKey reads what [PublicKey.Bytes] wrote. It cannot check that N is a
// product of two primes.
func NewPublicKey(n []byte) (*PublicKey, error) {
	if err := checkSize(n); err != nil {
		return nil, err
	}
	if nat.IsModulus(n) == 0 {
		return nil, errModulus
	}
	return &PublicKey{nsquare.NewRing(n)}, nil
}

// NewPrivateKey reads what [PrivateKey.Bytes] wrote. It refuses a damaged key,
// but its test of the primes would not stop a crafted one.
func NewPrivateKey(pq []byte) (*PrivateKey, error) {
	if err := checkSize(pq); err != nil {
		return nil, err
	}
	pq = slices.Clone(pq)
	return withDIT(func() (*PrivateKey, error) {
		if nat.IsModulus(crt.Product(pq)) == 0 {
			return nil, errModulus
		}
		key := crt.NewKey(pq)
		if key.Sound() == 0 {
			return nil, fmt.Errorf("%w: p and q are not two distinct primes", ErrKey)
		}
		return &PrivateKey{PublicKey{key.Ring()}, func() ([]byte, *crt.Key) { return pq, key }}, nil
	})
}

var errModulus = fmt.Errorf("%w: the modulus is even, or its top bit is clear", ErrKey)

func checkSize(key []byte) error {
	if len(key) != 256 && len(key) != 384 {
		return fmt.Errorf("%w: it has %d bytes, not 256 or 384", ErrKey, len(key))
	}
	return nil
}

// Size returns the size of N in bytes, or 0 for the zero key.
func (k *PublicKey) Size() int {
	if k == nil || k.ring == nil {
		return 0
	}
	return k.ring.Size()
}

// Bytes returns N, or nil for the zero key.
func (k *PublicKey) Bytes() []byte {
	if k.Size() == 0 {
		return nil
	}
	return k.ring.Modulus().Nat().Bytes()
}

// PublicKey returns the key that encrypts to k.
func (k *PrivateKey) PublicKey() *PublicKey {
	if k == nil {
		return nil
	}
	return &PublicKey{k.public.ring}
}

// Bytes returns the secret p ‖ q, each half the size of N, or nil for the zero key.
func (k *PrivateKey) Bytes() []byte {
	if k.PublicKey().Size() == 0 {
		return nil
	}
	pq, _ := k.secret()
	return slices.Clone(pq)
}

// Format prints only the key's size, under every verb.
func (k PrivateKey) Format(f fmt.State, _ rune) {
	_, _ = fmt.Fprintf(f, "paillier.PrivateKey(%d bits)", 8*k.public.Size())
}

// Decrypt returns the value that c encrypts.
func (k *PrivateKey) Decrypt(c []byte) ([]byte, error) {
	if err := k.PublicKey().checkLength(c); err != nil {
		return nil, err
	}
	return withDIT(func() ([]byte, error) {
		_, key := k.secret()
		m, ok := make([]byte, k.public.Size()), make([]ct.Choice, 1)
		if key.Decrypt(m, ok, c); ok[0] == 0 {
			return nil, errNoUnit
		}
		return m, nil
	})
}

// withDIT runs f with the CPU's data-independent timing on, where it has that mode.
func withDIT[T any](f func() (T, error)) (result T, err error) {
	subtle.WithDataIndependentTiming(func() { result, err = f() })
	return result, err
}
