package dudect

import (
	"math"
	"slices"

	"github.com/acecore/acecore/internal/bench/measure"
)

// Limits on |t|. Between them, the result may be noise.
const (
	PassBelow = 4.5
	LeakFrom  = 10
)

// MinSamples is how many times of each class a verdict needs.
const MinSamples = 20

// MaxResolution is the coarsest resolution that can pass, as a fraction of a call's
// time. Enough noise would hide any leak.
const MaxResolution = 0.1

// A Verdict says what a test found. A greater one is worse.
type Verdict int

// The verdicts.
const (
	Pass         Verdict = iota // no difference seen
	Inconclusive                // too few samples, too much noise, or |t| between the limits
	Leak                        // the classes take different times
)

func (v Verdict) String() string { return [...]string{"pass", "inconclusive", "leak"}[v] }

// MarshalText returns the verdict's name.
func (v Verdict) MarshalText() ([]byte, error) { return []byte(v.String()), nil }

// A Result is the outcome of one test. Times are in nanoseconds. With fewer than
// two samples of each class, T and Resolution are zero.
type Result struct {
	Samples    int     // of both classes together
	Median     float64 // time of a call
	T          float64 // Welch's t of the crop where it is largest; positive if class A is slower
	Resolution float64 // the steady difference between the classes that would take |t| to PassBelow
}

// Verdict judges r.
func (r Result) Verdict() Verdict {
	switch t := math.Abs(r.T); {
	case r.Samples < 2*MinSamples:
		return Inconclusive
	case t >= LeakFrom:
		return Leak
	case t >= PassBelow, r.Resolution > MaxResolution*r.Median:
		return Inconclusive
	}
	return Pass
}

// Each crop keeps this fraction of the calls, the quickest ones. Interruptions only
// add time, so a crop sheds noise; the first keeps all, for a leak that is rare and slow.
var crops = [...]float64{1, 0.99, 0.95, 0.9, 0.75, 0.5}

// pilotSize is how many times are stored to place the crops. Later ones only
// update sums, so a long test needs no more memory than a short one.
const pilotSize = 2048

// A tally gathers the times of one test. The zero value is empty.
type tally struct {
	pilot  [2][]float64
	placed bool
	median float64
	limits [len(crops)]float64
	sums   [len(crops)][2]moments
}

func (t *tally) add(c Class, ns float64) {
	if !t.placed {
		t.pilot[c] = append(t.pilot[c], ns)
		if len(t.pilot[A])+len(t.pilot[B]) == pilotSize {
			t.placeCrops()
		}
		return
	}
	for i, limit := range t.limits {
		if ns <= limit {
			t.sums[i][c].add(ns)
		}
	}
}

// placeCrops takes the limits from both classes together, so that they favour neither.
func (t *tally) placeCrops() {
	all := slices.Concat(t.pilot[A], t.pilot[B])
	slices.Sort(all)
	for i, q := range crops {
		t.limits[i] = measure.Quantile(all, q)
	}
	t.limits[0], t.median, t.placed = math.Inf(1), measure.Quantile(all, 0.5), true
	for c, times := range t.pilot {
		for _, ns := range times {
			t.add(Class(c), ns)
		}
	}
}

func (t *tally) result() Result {
	if !t.placed {
		t.placeCrops()
	}
	r := Result{Samples: int(t.sums[0][A].n + t.sums[0][B].n), Median: t.median}
	for i, s := range t.sums {
		// The variance of a handful of times is too rough a guess to divide by.
		if n := min(s[A].n, s[B].n); n < 2 || i > 0 && n < MinSamples/2 {
			continue
		}
		stdErr := math.Sqrt(s[A].varianceOfMean() + s[B].varianceOfMean())
		if welch := (s[A].mean - s[B].mean) / stdErr; math.Abs(welch) > math.Abs(r.T) {
			r.T = welch
		}
		// A deep crop hides part of a shift, and would promise too fine a resolution.
		if crops[i] >= 0.9 {
			r.Resolution = PassBelow * stdErr
		}
	}
	return r
}

// moments is Welford's running mean and sum of squared deviations.
type moments struct{ n, mean, squares float64 }

func (m *moments) add(x float64) {
	m.n++
	d := x - m.mean
	m.mean += d / m.n
	m.squares += d * (x - m.mean)
}

// varianceOfMean includes the 1/12 that rounding to nanoseconds adds, so it is never zero.
func (m moments) varianceOfMean() float64 { return (m.squares/(m.n-1) + 1.0/12) / m.n }
