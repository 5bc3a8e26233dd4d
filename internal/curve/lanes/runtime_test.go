package lanes

import (
	"bytes"
	"io"
	"math/rand/v2"
	"runtime"
	"runtime/pprof"
	"runtime/trace"
	"sync"
	"testing"

	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/backend/backendtest"
	"github.com/acecore/acecore/internal/curve/edwards"
)

// Signals arrive inside kernels and their subroutines, the tracer walks frame pointers,
// and each new goroutine's stack must grow for a kernel's frame. No result may change.
func TestKernelsUnderProfilerAndTracer(t *testing.T) {
	rounds := 300
	if testing.Short() {
		rounds = 3
	}
	p := powers(rand.New(rand.NewPCG(5, 5)), 4)[3]
	want := bytes.Repeat(encode(productOf(p.result, p.result)), 2*maxLanes)
	window := &NewWindows([]edwards.Extended{p.base})[0]

	if pprof.StartCPUProfile(io.Discard) == nil { // else the test's own profile is on
		defer pprof.StopCPUProfile()
	}
	if trace.Start(io.Discard) == nil {
		defer trace.Stop()
	}
	backendtest.Each(t, func(t *testing.T) {
		combs := NewCombs(backend.Active(), []edwards.Extended{p.base})
		for round := range rounds {
			got := make([]byte, len(want))
			var wg sync.WaitGroup
			wg.Go(func() {
				b, base := NewBatch(backend.Active()), decodeOne(p.base)
				defer b.Finish()
				for i := range maxLanes {
					b.Straus(got[2*i*Size:], Straus{P: base, K: p.exponent, B: window, L: p.exponent})
					b.Fixed(got[(2*i+1)*Size:], Fixed{A: decodeOne(p.result), H: combs, L: p.exponent})
				}
			})
			if round%16 == 0 {
				runtime.GC()
			}
			if wg.Wait(); !bytes.Equal(got, want) {
				t.Fatalf("round %d is wrong", round)
			}
		}
	})
}
