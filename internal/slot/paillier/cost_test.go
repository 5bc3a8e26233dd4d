package paillier

import (
	"bytes"
	"fmt"
	"math/big"
	"testing"

	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/backend/backendtest"
	"github.com/acecore/acecore/internal/bignum/nat/nattest"
)

// BenchmarkSanitize times 1 to 8 slots, and the two math/big exponentiations that a slot would take.
func BenchmarkSanitize(b *testing.B) {
	perSlot := func(b *testing.B, slots int) {
		b.ReportMetric(b.Elapsed().Seconds()*1e3/float64(b.N*slots), "ms/slot")
	}
	for _, size := range []int{256, 384} {
		o := newOracle(nattest.Keys(size)[0])
		x := o.enc(o.ek, o.rk)
		b.Run(fmt.Sprintf("bits=%d/baseline", 8*size), func(b *testing.B) {
			for b.Loop() {
				new(big.Int).Exp(x, new(big.Int).SetBytes(o.rk), o.square)
				new(big.Int).Exp(o.alpha, o.n, o.square)
			}
			perSlot(b, 1)
		})
		for slots := 1; slots <= 8; slots++ {
			for _, id := range backendtest.List(b) {
				b.Run(fmt.Sprintf("bits=%d/slots=%d/%v", 8*size, slots, id), func(b *testing.B) {
					defer backend.Use(id)()
					s := o.NewSanitizer(bytes.Repeat(o.public, slots), bytes.Repeat(o.rk, slots))
					halves, out := bytes.Repeat(o.half(x), slots), make([]byte, 2*size*slots)
					s1, s2 := make([]byte, size*slots), make([]byte, size*slots)
					b.ReportAllocs()
					for b.Loop() {
						s.Draw(s1, s2)
						s.Sanitize(out, halves, halves, s1, s2)
					}
					perSlot(b, slots)
				})
			}
		}
	}
}
