// Package cores spreads work over the CPU for the commands, since the library starts no goroutine.
package cores

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Run calls task(0) to task(n-1) on up to GOMAXPROCS goroutines, and returns
// when all have. It is an ace.Parallel.
func Run(n int, task func(i int)) {
	var next atomic.Int64
	work := func() {
		for i := next.Add(1) - 1; i < int64(n); i = next.Add(1) - 1 {
			task(int(i))
		}
	}
	var others sync.WaitGroup
	for range min(n, runtime.GOMAXPROCS(0)) - 1 {
		others.Go(work)
	}
	work()
	others.Wait()
}
