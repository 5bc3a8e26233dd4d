package cores

import (
	"runtime"
	"sync"
	"testing"
)

func TestEachTaskRunsOnce(t *testing.T) {
	for _, n := range []int{0, 1, 2, 1000} {
		runs := make([]int, n)
		Run(n, func(i int) { runs[i]++ })
		for i, got := range runs {
			if got != 1 {
				t.Fatalf("task %d of %d ran %d times", i, n, got)
			}
		}
	}
}

// The test ends only if all four tasks are running at one time.
func TestTasksRunAtOnce(*testing.T) {
	const n = 4
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(n))
	var started sync.WaitGroup
	started.Add(n)
	Run(n, func(int) {
		started.Done()
		started.Wait()
	})
}
