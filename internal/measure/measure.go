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

// Runs cuts budget into n runs of [For]. If calls are too slow for that, it
// makes fewer runs, but at least one.
func Runs(budget time.Duration, n int, threads ...func()) []Run {
	var runs []Run
	for len(runs) < n {
		r := For(budget/time.Duration(n-len(runs)), threads...)
		runs = append(runs, r)
		budget -= r.Elapsed
		if round := time.Duration(r.PerCall()) * time.Duration(len(threads)); budget < round/2 {
			break
		}
	}
	return runs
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

// settle collects twice, because a sync.Pool survives one collection.
func settle() (m runtime.MemStats) {
	runtime.GC()
	runtime.GC()
	runtime.ReadMemStats(&m)
	return m
}
