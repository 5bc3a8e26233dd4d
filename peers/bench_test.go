package peers

import (
	"crypto/rand"
	"fmt"
	"sync"
	"testing"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/bench/workload"
	"github.com/acecore/acecore/internal/cores"
)

// These are for profiling. Ratios come from ./cmd/compare, where contenders take turns.
//
//	go test -run '^$' -bench 'Sanitize/ristretto255/roles=64/capacity=0/impl=ifma' -cpuprofile cpu.prof

func BenchmarkEncrypt(b *testing.B)  { benchmark(b, workload.Encrypt) }
func BenchmarkSanitize(b *testing.B) { benchmark(b, workload.Sanitize) }
func BenchmarkDecrypt(b *testing.B)  { benchmark(b, workload.Decrypt) }

func benchmark(b *testing.B, op workload.Operation) {
	for _, c := range []struct {
		suite                  ace.Suite
		roles, capacity, batch int
	}{
		{ace.Ristretto255, 4, 0, 1},
		{ace.Ristretto255, 64, 0, 1},
		{ace.Ristretto255, 4096, 0, 1},
		{ace.Ristretto255, 8, 16 << 10, 16},
		{ace.Ristretto255, 8, 1 << 20, 1},
		{ace.Paillier2048, 8, 0, 1},
		{ace.Paillier3072, 8, 0, 1},
	} {
		// Keys are made only for benchmarks that run.
		system := sync.OnceValue(func() *workload.System {
			return must(workload.New(workload.Shape{Suite: c.suite, Roles: c.roles, Capacity: c.capacity}, cores.Run))
		})
		run := func(impl string, id backend.ID, call func(*workload.Load) func()) {
			b.Run(fmt.Sprintf("%v/roles=%d/capacity=%d/impl=%s", c.suite, c.roles, c.capacity, impl), func(b *testing.B) {
				defer backend.Use(id)()
				l := must(system().Load(c.batch))
				f := call(l)
				b.ReportAllocs()
				for b.Loop() {
					f()
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(l.Slots(op)), "ns/slot")
			})
		}
		for _, id := range backend.Host().Usable() {
			run(id.String(), id, func(l *workload.Load) func() { return l.Call(op) })
		}
		if c.capacity > 0 || op == workload.Decrypt {
			continue
		}
		library := For(c.suite)[0]
		run(library.Name, backend.Active(), func(l *workload.Load) func() {
			var out []byte
			peer := library.New(must(Slots(l.Master)))
			if op == workload.Encrypt {
				return func() { out = peer.Encrypt(out[:0], l.Message, rand.Reader) }
			}
			return func() { out = peer.Sanitize(out[:0], l.Sealed, rand.Reader) }
		})
	}
}
