package ace

import (
	"bytes"
	"fmt"
	"math/big"
	"runtime"
	"testing"

	"github.com/acecore/acecore/ace/policy"
	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/backend/backendtest"
	"github.com/acecore/acecore/internal/bignum/nat/nattest"
)

// paillierSystem returns a bare system in which one sender writes to all roles.
func paillierSystem(tb testing.TB, suite Suite, roles int) (sanitizerKey, ciphertext []byte) {
	tb.Helper()
	check := func(err error) {
		if err != nil {
			tb.Fatal(err)
		}
	}
	names := make([]string, roles)
	for i := range names {
		names[i] = fmt.Sprint("r", i)
	}
	p, err := policy.New([]string{"s"}, names, func(int, int) bool { return true })
	check(err)
	master, err := Setup(p, Config{Suite: suite, Bare: true})
	check(err)
	sender, err := master.SenderKey("s")
	check(err)
	ciphertext, err = sender.Encrypt(nil, make([]byte, master.Params().ElementSize()))
	check(err)
	sanitizerKey, err = master.SanitizerKey().MarshalBinary()
	check(err)
	return sanitizerKey, ciphertext
}

func TestPaillierSanitizeDoesNotAllocate(t *testing.T) {
	if testing.Short() {
		t.Skip("finding primes takes long")
	}
	encoded, ciphertext := paillierSystem(t, Paillier2048, 2)
	backendtest.Each(t, func(t *testing.T) {
		if backend.Host().Scalar(backend.Active()) == backend.Generic {
			t.Skip("bigmod allocates")
		}
		key, err := ParseSanitizerKey(encoded)
		if err != nil {
			t.Fatal(err)
		}
		// A pool may drop its scratch, and under the race detector often does.
		out := make([]byte, 0, len(ciphertext))
		for range 60 {
			if testing.AllocsPerRun(1, func() { key.Sanitize(out, ciphertext) }) == 0 {
				return
			}
		}
		t.Error("every call allocated")
	})
}

func TestPaillierSanitizerHoldsUnder4KiBARole(t *testing.T) {
	const roles, size = 256, 384
	if testing.Short() {
		t.Skip("it loads many keys")
	}
	publics := bytes.Repeat(newPaillierOracle(nattest.Keys(size)[0]).public, roles)
	live := func() int {
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC() // The second empties the pools.
		runtime.ReadMemStats(&stats)
		return int(stats.HeapAlloc)
	}
	backendtest.Each(t, func(t *testing.T) {
		before := live()
		s := paillierScheme{size}.newSanitizer(publics, publics)
		// The key also keeps each N and rk as they are encoded.
		if held := (live()-before)/roles + 2*size; held > 4096 {
			t.Errorf("a role takes %d bytes", held)
		}
		runtime.KeepAlive(s)
	})
}

// BenchmarkPaillierSanitize times one bare ciphertext of 1 to 8 slots, and the
// two math/big exponentiations that a slot would take.
func BenchmarkPaillierSanitize(b *testing.B) {
	perSlot := func(b *testing.B, slots int) {
		b.ReportMetric(b.Elapsed().Seconds()*1e3/float64(b.N*slots), "ms/slot")
	}
	for suite, size := range []int{Paillier2048: 256, Paillier3072: 384} {
		if size == 0 {
			continue
		}
		b.Run(Suite(suite).String(), func(b *testing.B) {
			b.Run("baseline", func(b *testing.B) {
				o := newPaillierOracle(nattest.Keys(size)[0])
				x, s1, s2 := o.enc(o.ek, o.rk), new(big.Int).SetBytes(o.rk), o.alpha
				for b.Loop() {
					new(big.Int).Exp(x, s1, o.square)
					new(big.Int).Exp(s2, o.n, o.square)
				}
				perSlot(b, 1)
			})
			for slots := 1; slots <= 8; slots++ {
				b.Run(fmt.Sprintf("slots=%d", slots), func(b *testing.B) {
					encoded, ciphertext := paillierSystem(b, Suite(suite), slots)
					for _, id := range backendtest.List(b) {
						b.Run(id.String(), func(b *testing.B) {
							defer backend.Use(id)()
							key, err := ParseSanitizerKey(encoded)
							if err != nil {
								b.Fatal(err)
							}
							out, _ := key.Sanitize(nil, ciphertext)
							b.ReportAllocs()
							for b.Loop() {
								key.Sanitize(out[:0], ciphertext)
							}
							perSlot(b, slots)
						})
					}
				})
			}
		})
	}
}
