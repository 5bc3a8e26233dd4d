package kdf

import (
	"bytes"
	"crypto/hkdf"
	"crypto/hmac"
	"crypto/sha256"
	"math/rand/v2"
	"testing"
)

func TestAgainstStandardLibrary(t *testing.T) {
	rng := rand.NewChaCha8([32]byte{})
	for size := range 200 {
		var key [Size]byte
		secret, context := make([]byte, 2*size), make([]byte, size)
		for _, b := range [][]byte{key[:], secret, context} {
			_, _ = rng.Read(b)
		}
		m := NewMAC(key)
		h := hmac.New(sha256.New, key[:])
		h.Write(context)
		if got := m.Sum(context); !bytes.Equal(got[:], h.Sum(nil)) {
			t.Fatalf("Sum of %d bytes differs from crypto/hmac", size)
		}
		want, err := hkdf.Key(sha256.New, secret, key[:], "label"+string(context), Size)
		if got := m.Derive(secret, "label", context); err != nil || !bytes.Equal(got[:], want) {
			t.Fatalf("Derive with %d bytes of context differs from crypto/hkdf (%v)", size, err)
		}
	}
}

func TestNoAllocation(t *testing.T) {
	m := NewMAC([Size]byte{1})
	if n := testing.AllocsPerRun(10, func() {
		sum := m.Sum([]byte("message"))
		m.Derive(sum[:], "ace/v1 wrap", sum[:])
	}); n != 0 {
		t.Errorf("%v allocations, want none", n)
	}
}
