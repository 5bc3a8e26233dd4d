package measure

import (
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

func sleeper(d time.Duration) func() { return func() { time.Sleep(d) } }

// These run on synctest's clock, so their times are exact on any machine.
func TestSeriesKeepsToTheBudget(t *testing.T) {
	const ms = time.Millisecond
	for name, c := range map[string]struct {
		threads     []func()
		runs        int
		total, call time.Duration
	}{
		"quick calls":             {[]func(){sleeper(ms)}, 10, 1000 * ms, ms},
		"two threads":             {[]func(){sleeper(10 * ms), sleeper(10 * ms)}, 10, 1000 * ms, 5 * ms},
		"calls longer than a run": {[]func(){sleeper(300 * ms)}, 3, 900 * ms, 300 * ms},
		"a call past the budget":  {[]func(){sleeper(5000 * ms)}, 1, 5000 * ms, 5000 * ms},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				start := time.Now()
				series := NewSeries(time.Second, 10, c.threads...)
				for more := true; more; {
					more = series.Next()
				}
				runs := series.Runs
				if took := time.Since(start); len(runs) != c.runs || took != c.total {
					t.Errorf("%d runs in %v, want %d in %v", len(runs), took, c.runs, c.total)
				}
				for _, r := range runs {
					if r.PerCall() != float64(c.call) {
						t.Errorf("%v ns a call, want %v", r.PerCall(), c.call)
					}
				}
			})
		})
	}
}

var shared []byte

func TestMemory(t *testing.T) {
	const size = 1 << 20
	about := func(what string, got int64) {
		t.Helper()
		if got < size*9/10 || got > size*11/10 {
			t.Errorf("%s: %d bytes, want about %d", what, got, size)
		}
	}
	about("held, beside a table for the whole process", Held(func() []byte {
		shared = make([]byte, 4*size)
		return make([]byte, size)
	}))
	pool := sync.Pool{New: func() any { return new([size]byte) }}
	use := func() { pool.Put(pool.Get()) }
	use()
	about("allocated through a warm pool", Allocated(use))
}

func TestSummarize(t *testing.T) {
	for _, c := range []struct {
		values []float64
		want   Summary
	}{
		{[]float64{7}, Summary{7, 7, 7, 0}},
		{[]float64{0, 0}, Summary{}},
		{[]float64{30, 10}, Summary{20, 10, 30, 0.25}},
		{[]float64{110, 5000, 80, 100, 90}, Summary{100, 80, 5000, 0.1}},
	} {
		if got := Summarize(c.values); got != c.want {
			t.Errorf("Summarize(%v) = %+v, want %+v", c.values, got, c.want)
		}
	}
}

func TestFormats(t *testing.T) {
	for _, c := range [][2]string{
		{Number(0), "0"},
		{Number(0.001234), "0.00123"},
		{Number(9.996), "10.0"},
		{Number(-12.34), "-12.3"},
		{Number(100), "100"},
		{Number(999.7), "1,000"},
		{Number(1234567.8), "1,234,568"},
		{Count(-123456), "-123,456"},
		{Time(84500), "84.5 us"},
		{Time(999600), "1.00 ms"},
		{Time(-2500), "-2.50 us"},
		{Time(7.2e12), "7,200 s"},
		{Bytes(0), "0 B"},
		{Bytes(1023), "1,023 B"},
		{Bytes(16384), "16 KiB"},
		{Bytes(3 << 19), "1.50 MiB"},
		{Percent(0.0123), "1.2%"},
		{Plural(1, "role"), "1 role"},
		{Plural(4096, "role"), "4,096 roles"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
