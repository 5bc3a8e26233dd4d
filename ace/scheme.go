package ace

import "github.com/acecore/acecore/internal/ct"

// A scheme is the paper's single-identity ACE in one suite, run on many slots at once.
//
// Every value is in its wire encoding, and a []byte holds values back to back.
// A batch is k whole ciphertexts of n slots: value i belongs to slot i mod n.
// Coins are drawn apart from the steps that use them, so that known answers test
// the very code that runs. Outputs do not overlap inputs. All is constant time,
// and safe for concurrent use.
type scheme interface {
	// width is the size of an element, a public key, an ek, rk or dk, and a coin.
	// A half is twice that.
	width() int

	// setup makes one slot's keys.
	setup() (public, ek, dk []byte)
	// sanitizerKey returns rk = −ek.
	sanitizerKey(public, ek []byte) (rk []byte)

	// validPublic reports whether a parser may accept a public key. The methods
	// below take only public keys that it has accepted.
	validPublic(public []byte) bool
	// validSecret reports whether an ek or rk is canonical, in range and not zero.
	validSecret(public, secret []byte) ct.Choice
	// matches reports whether dk is canonical and belongs to the public key.
	matches(public, dk []byte) ct.Choice

	// validElement reports whether m is an element that may be encrypted.
	validElement(m []byte) ct.Choice
	// randomElements fills dst with uniform elements.
	randomElements(dst []byte)

	// These precompute what their side needs, from n public keys and the secrets.
	newEncrypter(publics []byte) encrypter
	newSanitizer(publics, rks []byte) sanitizer
	newDecrypter(public, dk []byte) decrypter
}

// An encrypter runs Enc.
type encrypter interface {
	// draw fills a batch of coins: r1 and r2, and for slots without the right a
	// random ek and a random value m of the slot's whole range.
	draw(r1, r2, ek, m []byte)
	// encrypt writes a batch of gates for ek, and of loads for m. The caller has
	// chosen, slot by slot, between the real and the random ek and m.
	encrypt(gates, loads, ek, m, r1, r2 []byte)
}

// A sanitizer runs San. A slot with a half that is not well formed counts as two
// neutral halves; zero bytes always give that result.
type sanitizer interface {
	// draw fills a batch of coins.
	draw(s1, s2 []byte)
	// sanitize writes a batch of sanitized halves.
	sanitize(out, gates, loads, s1, s2 []byte)
	// sanitizePlain does the same with k valid elements in place of loads: the
	// plain half of each is the load of all n slots of its ciphertext.
	sanitizePlain(out, gates, elements, s1, s2 []byte)
}

// A decrypter runs Dec for one slot.
type decrypter interface {
	// decrypt writes a value for each half, and 1 in ok if that half is well
	// formed. For any other half it writes zeros and 0.
	decrypt(values []byte, ok []ct.Choice, halves []byte)
}
