// Package postquantum is the layer that makes the linear format hold against a quantum
// computer. It supplies ML-KEM-768 as the second key exchange, and the cloak.
//
// ML-KEM keeps the gates and the body's key from whoever can take discrete logarithms.
// The cloak keeps the sanitized halves from them, and with those the mask's key.
package postquantum

import (
	"crypto/mlkem"
	"crypto/subtle"
	"errors"
	"fmt"
	"slices"

	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/cell/linear"
	"github.com/acecore/acecore/internal/hash/kdf"
)

// maxReceivers is the specification's limit. Each receiver adds 1264 bytes to a cell.
const maxReceivers = 256

const saltSize = 32

// Layer implements [linear.Layer].
type Layer struct{}

// Sizes implements [linear.Layer].
func (Layer) Sizes() linear.LayerSizes {
	return linear.LayerSizes{
		PublicKey:  mlkem.EncapsulationKeySize768,
		SecretKey:  mlkem.SeedSize,
		Secret:     mlkem.SharedKeySize,
		Ciphertext: mlkem.CiphertextSize768,
		Salt:       saltSize,
	}
}

// Check implements [linear.Layer].
func (Layer) Check(receivers, capacity int) error {
	if capacity == 0 {
		return errors.New("the post-quantum suite cannot be bare, since its protection lies in the parts of a cell")
	}
	if receivers > maxReceivers {
		return fmt.Errorf("the post-quantum suite takes at most %d receiver roles, not %d, since each adds over 1 kB to every cell", maxReceivers, receivers)
	}
	return nil
}

// must is for errors that a checked size or public key rules out.
func must[T any](v T, err error) T {
	if err != nil {
		panic("ace: " + err.Error())
	}
	return v
}

// NewKey implements [linear.Layer].
func (Layer) NewKey() (public, seed []byte) {
	key := must(mlkem.GenerateKey768())
	return key.EncapsulationKey().Bytes(), key.Bytes()
}

// ValidPublics is the modulus check of FIPS 203, section 7.2. Package mlkem makes it only
// while it expands a key, which is far more work, and which only senders need.
func (Layer) ValidPublics(publics []byte) bool {
	const q, seedSize = 3329, 32
	for public := range slices.Chunk(publics, mlkem.EncapsulationKeySize768) {
		// Three bytes hold two coefficients of 12 bits. The matrix's seed ends the key.
		for b := range slices.Chunk(public[:len(public)-seedSize], 3) {
			if pair := int(b[0]) | int(b[1])<<8 | int(b[2])<<16; pair&0xfff >= q || pair>>12 >= q {
				return false
			}
		}
	}
	return true
}

// NewEncapsulator implements [linear.Layer].
func (Layer) NewEncapsulator(public []byte) linear.Encapsulator {
	key := must(mlkem.NewEncapsulationKey768(public))
	return func(secret, ciphertext []byte) {
		q, capsule := key.Encapsulate()
		copy(secret, q)
		copy(ciphertext, capsule)
		clear(q)
	}
}

// NewDecapsulator implements [linear.Layer].
func (Layer) NewDecapsulator(seed []byte) (cell.Decapsulator, []byte) {
	key := must(mlkem.NewDecapsulationKey768(seed))
	return func(w *cell.Scratch, ciphertext []byte) []byte {
		q := must(key.Decapsulate(ciphertext))
		defer clear(q)
		return append(w.Take(len(q))[:0], q...)
	}, key.EncapsulationKey().Bytes()
}

// NewCloak returns the xor with 64 bytes of HKDF: secret a_j, info "ace/v1 cloak" ‖ salt.
func (Layer) NewCloak(p *cell.Params, a [cell.KeySize]byte) linear.Cloak {
	const label = "ace/v1 cloak"
	expand := p.Extract(a[:])
	return func(half, salt []byte) {
		// Each block is the MAC of the block before it, the info, and its own number.
		var input [kdf.Size + len(label) + saltSize + 1]byte
		copy(input[kdf.Size:], label)
		copy(input[kdf.Size+len(label):], salt)
		input[len(input)-1] = 1
		first := expand.Sum(input[kdf.Size:])
		copy(input[:], first[:])
		input[len(input)-1] = 2
		second := expand.Sum(input[:])
		subtle.XORBytes(half, half, first[:])
		subtle.XORBytes(half[kdf.Size:], half[kdf.Size:], second[:])
	}
}

// PublicKeys returns the ML-KEM keys in a system's parameters: the sanitizer's, and
// then each receiver's.
func PublicKeys(p *cell.Params) [][]byte {
	return slices.Collect(slices.Chunk(p.Tail[p.Slots*p.ElementSize:], mlkem.EncapsulationKeySize768))
}
