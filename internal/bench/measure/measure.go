// Package measure times and weighs functions, for acebench and the comparisons in peers.
//
// Work is budgeted by time, never by count, so that a slow CPU takes no longer than a fast one.
package measure

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// A Run is a number of calls and the wall time that they took together.
type Run struct {
	Calls   int
	Elapsed time.Duration
}

// PerCall returns the nanoseconds a call.
func (r Run) PerCall() float64 { return float64(r.Elapsed) / float64(r.Calls) }

// For calls each of threads over and over, on a goroutine of its own, until d
// has passed. Each is called at least once.
func For(d time.Duration, threads ...func()) Run {
	var (
		calls atomic.Int64
		wg    sync.WaitGroup
	)
	// A coarse clock may not have moved after one call, and no run may take no time.
	d = max(d, time.Nanosecond)
	start := time.Now()
	loop := func(f func()) {
		n := int64(1)
		for f(); time.Since(start) < d; f() {
			n++
		}
		calls.Add(n)
	}
	for _, f := range threads[1:] {
		wg.Go(func() { loop(f) })
	}
	loop(threads[0])
	wg.Wait()
	return Run{int(calls.Load()), time.Since(start)}
}

// A Series cuts a budget of time into runs. It makes them one at a time, so that
// several series can take turns and share any drift in the machine's speed.
type Series struct {
	Runs []Run

	threads []func()
	budget  time.Duration // what remains
	left    int           // runs
}

// NewSeries plans n runs of [For]. If calls are too slow for that, there will be
// fewer, but at least one.
func NewSeries(budget time.Duration, n int, threads ...func()) *Series {
	return &Series{threads: threads, budget: budget, left: n}
}

// Next makes a run and returns true, or returns false if the series is over.
func (s *Series) Next() bool {
	if s.left == 0 {
		return false
	}
	r := For(s.budget/time.Duration(s.left), s.threads...)
	s.Runs, s.budget, s.left = append(s.Runs, r), s.budget-r.Elapsed, s.left-1
	if oneCall := time.Duration(r.PerCall()) * time.Duration(len(s.threads)); s.budget < oneCall/2 {
		s.left = 0
	}
	return true
}

// Held returns the bytes of heap that the result of build keeps alive.
// Nothing else may allocate meanwhile.
func Held[T any](build func() T) int64 {
	v := build()
	// Dropping the value, not building it, shows its size: tables that build
	// made for the whole process stay on both sides of the difference.
	with := settle().HeapAlloc
	runtime.KeepAlive(v)
	return max(0, int64(with)-int64(settle().HeapAlloc))
}

// Allocated returns the bytes of heap that one call of f allocates when every
// sync.Pool is empty, so that scratch space counts even if it is reused.
func Allocated(f func()) int64 {
	before := settle().TotalAlloc
	var after runtime.MemStats
	f()
	runtime.ReadMemStats(&after)
	return int64(after.TotalAlloc - before)
}

// settle collects three times: a sync.Pool's contents survive one collection, and
// what a finalizer holds survives another.
func settle() (m runtime.MemStats) {
	for range 3 {
		runtime.GC()
	}
	runtime.ReadMemStats(&m)
	return m
}
