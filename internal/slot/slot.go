// Package slot is the interface to the paper's single-identity schemes, which are
// in the packages below it. A system runs one instance, a slot, for each receiver.
//
// A slot's ciphertext has two halves. The gate encrypts the write secret ek, and the
// load encrypts the message. The sanitizer's rk cancels the right ek. With any other
// ek, what is left of the gate turns the load into noise.
//
// Every value is in its wire encoding, and a []byte holds values back to back. A
// batch is whole ciphertexts of n slots, so value i belongs to slot i mod n. Coins
// are drawn apart from the steps that use them, so that known answers test the very
// code that runs. Outputs do not overlap inputs. Everything is constant time, and
// safe for concurrent use.
package slot

import "github.com/acecore/acecore/internal/ct"

// A Scheme makes and checks the keys of slots.
type Scheme interface {
	// Width is the size of an element, a public key, an ek, rk or dk, and a coin.
	// A half is twice that.
	Width() int
	// BatchSlots is how many slots fill the scheme's vector lanes well.
	BatchSlots() int

	// NewKey makes one slot's public key and decryption key.
	NewKey() (public, dk []byte)
	// NewWriteSecret makes an ek for a slot.
	NewWriteSecret(public []byte) (ek []byte)
	// SanitizerKey returns rk = −ek.
	SanitizerKey(public, ek []byte) (rk []byte)

	// ValidPublic reports whether a parser may accept a public key. The other methods
	// take only public keys that it has accepted.
	ValidPublic(public []byte) bool
	// ValidSecret reports whether an ek or rk is canonical, in range and not zero.
	ValidSecret(public, secret []byte) ct.Choice
	// Matches reports whether dk is canonical and belongs to the public key.
	Matches(public, dk []byte) ct.Choice

	// ValidElement reports whether m is an element that may be encrypted.
	ValidElement(m []byte) ct.Choice
	// RandomElements fills dst with uniform elements.
	RandomElements(dst []byte)

	// These precompute what each party needs, from n public keys and its secrets.
	NewEncrypter(publics []byte) Encrypter
	NewSanitizer(publics, rks []byte) Sanitizer
	NewDecrypter(public, dk []byte) Decrypter
}

// An Encrypter runs the paper's Enc.
type Encrypter interface {
	// Draw fills a batch of coins: r1 and r2, and for slots without the right a
	// random ek and a random value m of the slot's whole range.
	Draw(r1, r2, ek, m []byte)
	// Encrypt writes a batch of gates for ek, and of loads for m. The caller has
	// chosen, slot by slot, between the real and the random ek and m.
	Encrypt(gates, loads, ek, m, r1, r2 []byte)
}

// A Sanitizer runs the paper's San. A slot with a half that is not well formed counts
// as two neutral halves. Zero bytes always give that result.
type Sanitizer interface {
	// Draw fills a batch of coins.
	Draw(s1, s2 []byte)
	// Sanitize writes a batch of sanitized halves.
	Sanitize(out, gates, loads, s1, s2 []byte)
	// SanitizePlain takes one valid element for each ciphertext in place of loads.
	// Its plain half, an encryption with no randomness, is the load of all n slots.
	SanitizePlain(out, gates, elements, s1, s2 []byte)
}

// A Decrypter runs the paper's Dec for one slot.
type Decrypter interface {
	// Decrypt writes a value for each half, and 1 in ok if that half is well
	// formed. For any other half it writes zeros and 0.
	Decrypt(values []byte, ok []ct.Choice, halves []byte)
}
