package ace_test

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"testing"

	"golang.org/x/crypto/chacha20poly1305"

	"github.com/acecore/acecore/ace"
)

func benchWorld(roles int, c ace.Config) *world {
	return worldOf(sure(ace.Setup(numberedPolicy(1, roles, allowAll), c)))
}

func benchSanitize(b *testing.B, w *world, batch int) {
	sealed := bytes.Repeat(w.seal(0, w.message()), batch)
	dst := w.pass(sealed)
	b.ReportAllocs()
	b.SetBytes(int64(batch * w.capacity))
	for b.Loop() {
		w.sanitizer.Sanitize(dst[:0], sealed)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*batch*w.n), "ns/slot")
}

// BenchmarkCellOverhead sets 16 cells of 16 KiB beside as many bare ciphertexts, at 8 roles.
func BenchmarkCellOverhead(b *testing.B) {
	b.Run("bare", func(b *testing.B) { benchSanitize(b, benchWorld(8, ace.Config{Bare: true}), 16) })
	b.Run("cells", func(b *testing.B) { benchSanitize(b, benchWorld(8, ace.Config{}), 16) })
}

// BenchmarkLargeCells sets Sanitize of 1 MiB cells beside its three symmetric passes alone.
func BenchmarkLargeCells(b *testing.B) {
	const size = 1 << 20
	b.Run("sanitize", func(b *testing.B) { benchSanitize(b, benchWorld(8, ace.Config{Capacity: size}), 1) })
	b.Run("symmetric", func(b *testing.B) {
		aead, nonce := sure(chacha20poly1305.New(make([]byte, chacha20poly1305.KeySize))), make([]byte, chacha20poly1305.NonceSize)
		in, out := aead.Seal(nil, nonce, make([]byte, size), nil), make([]byte, size+aead.Overhead())
		b.SetBytes(size)
		for b.Loop() {
			aead.Seal(out[:0], nonce, sure(aead.Open(out[:0], nonce, in, nil)), nil)
			sha256.Sum256(out)
		}
	})
}

// BenchmarkRoles shows the time a slot as a system grows.
func BenchmarkRoles(b *testing.B) {
	for _, roles := range []int{4, 64, 512, 4096} {
		b.Run(fmt.Sprint(roles), func(b *testing.B) { benchSanitize(b, benchWorld(roles, ace.Config{Bare: true}), 1) })
	}
}
