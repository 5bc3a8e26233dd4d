package dudect

import (
	"math"
	"math/rand/v2"
	"testing"
	"testing/synctest"
	"time"
)

const us = time.Microsecond

// simulate runs a test on synctest's clock, where a call takes just what cost says.
// Each class has its own seeded noise, so the random order of trials changes nothing.
func simulate(t *testing.T, budget time.Duration, cost func(Class, *rand.Rand) time.Duration) (r Result) {
	synctest.Test(t, func(*testing.T) {
		noise := [2]*rand.Rand{rand.New(rand.NewPCG(1, 1)), rand.New(rand.NewPCG(2, 2))}
		r = Run(budget, budget, func(c Class) Trial {
			return Trial{Call: func([]byte) { time.Sleep(cost(c, noise[c])) }}
		})
	})
	return r
}

// busy is a 100 us call on a busy machine: it jitters, and one in 50 is interrupted.
func busy(_ Class, r *rand.Rand) time.Duration {
	d := 100*us + time.Duration(r.NormFloat64()*float64(us))
	if r.IntN(50) == 0 {
		d += time.Duration(r.Int64N(int64(4000 * us)))
	}
	return d
}

func TestVerdicts(t *testing.T) {
	const budget = 400 * time.Millisecond
	for name, c := range map[string]struct {
		budget time.Duration
		cost   func(Class, *rand.Rand) time.Duration
		want   Verdict
	}{
		"no noise and no leak": {budget, func(Class, *rand.Rand) time.Duration { return 100 * us }, Pass},
		"noise alone":          {budget, busy, Pass},
		"1 ns with no noise":   {budget, func(c Class, _ *rand.Rand) time.Duration { return 100*us + time.Duration(c) }, Leak},
		"1% that only a crop shows": {budget, func(c Class, r *rand.Rand) time.Duration {
			return busy(c, r) + time.Duration(c)*us
		}, Leak},
		"a slow path for some inputs": {budget, func(c Class, r *rand.Rand) time.Duration {
			if c == B && r.IntN(8) == 0 {
				return 200 * us
			}
			return 100 * us
		}, Leak},
		"noise that would hide anything": {budget, func(_ Class, r *rand.Rand) time.Duration {
			return time.Duration(r.ExpFloat64() * float64(2000*us))
		}, Inconclusive},
		"too few samples": {1000 * us, busy, Inconclusive},
		"one sample each": {0, busy, Inconclusive},
	} {
		t.Run(name, func(t *testing.T) {
			r := simulate(t, c.budget, c.cost)
			if r.Verdict() != c.want || math.IsNaN(r.T) || math.IsInf(r.T, 0) {
				t.Errorf("%+v: %v, want %v", r, r.Verdict(), c.want)
			}
		})
	}
}

func TestResolutionIsHonest(t *testing.T) {
	const budget = 400 * time.Millisecond
	resolution := simulate(t, budget, busy).Resolution
	for factor, seen := range map[float64]bool{0.2: false, 2: true} {
		r := simulate(t, budget, func(c Class, r *rand.Rand) time.Duration {
			return busy(c, r) + time.Duration(float64(c)*factor*resolution)
		})
		if (r.Verdict() != Pass) != seen {
			t.Errorf("a leak of %v × the resolution of %.0f ns gives t = %.1f", factor, resolution, r.T)
		}
	}
}

func TestSlowCallsGetMoreTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		slow := func(Class) Trial { return Trial{Call: func([]byte) { time.Sleep(time.Second) }} }
		for limit, want := range map[time.Duration]int{10 * time.Second: 10, time.Hour: 2 * MinSamples} {
			if r := Run(3*time.Second, limit, slow); r.Samples != want {
				t.Errorf("%d samples with a limit of %v, want %d", r.Samples, limit, want)
			}
		}
	})
}

func TestWelch(t *testing.T) {
	var sums tally
	for _, ns := range []float64{1000, 2000, 3000} {
		sums.add(A, ns)
	}
	for _, ns := range []float64{2000, 4000, 6000, 8000} {
		sums.add(B, ns)
	}
	// Means 2000 and 5000; variances 1e6 and 20e6/3.
	want := -3000 / math.Sqrt(1e6/3+20e6/3/4)
	if r := sums.result(); math.Abs(r.T-want) > 1e-6 || r.Samples != 7 || r.Median != 3000 {
		t.Errorf("got %+v, want t = %v", r, want)
	}
}

func TestTrialsAreMixedAndShareOneBuffer(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var (
			counts  [2]int
			changes int
			last    Class
			places  = map[*byte]bool{}
			start   = time.Now()
		)
		Run(time.Second, time.Hour, func(c Class) Trial {
			return Trial{[]byte{byte(c)}, func(input []byte) {
				if Class(input[0]) != c {
					t.Error("a trial got another's input")
				}
				if c != last {
					changes++
				}
				counts[c]++
				last, places[&input[0]] = c, true
				time.Sleep(time.Millisecond)
			}}
		})
		if n := counts[A] + counts[B]; counts[A] != counts[B] || changes < n/3 || changes > 2*n/3 {
			t.Errorf("%v trials, with %d changes of class", counts, changes)
		}
		if len(places) != 1 {
			t.Errorf("inputs stood in %d places", len(places))
		}
		if off := (time.Since(start) - time.Second).Abs(); off > maxRound*time.Millisecond/2 {
			t.Errorf("missed the budget by %v", off)
		}
	})
}
