package cell

import (
	"crypto/cipher"
	"crypto/fips140"
	"fmt"

	"golang.org/x/crypto/chacha20poly1305"
)

const tagSize = chacha20poly1305.Overhead

// A box is ChaCha20-Poly1305 under a key that seals only once, so its nonce is zero.
type box struct{ aead cipher.AEAD }

var zeroNonce [chacha20poly1305.NonceSize]byte

// CheckAllowed fails if the Go runtime would refuse the cipher. No key is made or
// loaded without this check.
func CheckAllowed() error {
	if fips140.Enforced() {
		return fmt.Errorf("%w: ACE is not FIPS 140 approved, and GODEBUG has fips140=only", ErrConfig)
	}
	return nil
}

func newBox(key [KeySize]byte) box {
	aead, err := chacha20poly1305.New(key[:])
	if err != nil {
		panic("ace: " + err.Error()) // CheckAllowed rules this out
	}
	return box{aead}
}

// seal writes the ciphertext and its tag to dst, which starts at plain or lies apart from it.
func (x box) seal(dst, plain, ad []byte) { x.aead.Seal(dst[:0], zeroNonce[:], plain, ad) }

// open writes the plaintext to dst, which starts at sealed or lies apart from it.
func (x box) open(dst, sealed, ad []byte) bool {
	_, err := x.aead.Open(dst[:0], zeroNonce[:], sealed, ad)
	return err == nil
}
