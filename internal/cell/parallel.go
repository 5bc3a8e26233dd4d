package cell

import (
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/acecore/acecore/internal/flat"
)

// A Parallel is the caller's way to run task(0) to task(n−1). A nil one runs them in turn.
type Parallel func(n int, task func(i int))

// Chunks cuts n items into ranges of at most size, and runs work on each.
//
// The Parallel is not trusted, since a range that is left out would leave secrets
// undrawn or cells unmasked. Chunks fails unless each task was called exactly once and
// finished in time. No range is worked on twice, and none after Chunks has returned.
func (run Parallel) Chunks(n, size int, work func(from, to int)) error {
	tasks := flat.Count(n, size)
	if run == nil || tasks == 0 {
		for from := 0; from < n; from += size {
			work(from, min(n, from+size))
		}
		return nil
	}
	l := ledger{started: make([]atomic.Bool, tasks)}
	defer l.close()
	run(tasks, func(i int) { l.once(i, func() { work(i*size, min(n, (i+1)*size)) }) })
	if l.strayed.Load() {
		return fmt.Errorf("%w: the Parallel repeated a task, or ran one that does not exist", ErrConfig)
	}
	if finished := l.finished.Load(); finished != int64(tasks) {
		return fmt.Errorf("%w: the Parallel ran %d of %d tasks", ErrConfig, finished, tasks)
	}
	return nil
}

// A ledger records what a Parallel does with its tasks.
type ledger struct {
	started  []atomic.Bool
	finished atomic.Int64
	strayed  atomic.Bool

	running sync.RWMutex // each running task holds it for reading
	closed  bool
}

func (l *ledger) once(i int, task func()) {
	l.running.RLock()
	defer l.running.RUnlock()
	if l.closed || i < 0 || i >= len(l.started) || l.started[i].Swap(true) {
		l.strayed.Store(true)
		return
	}
	task()
	l.finished.Add(1)
}

// close waits for the tasks that are running, and makes later ones do nothing.
func (l *ledger) close() {
	l.running.Lock()
	defer l.running.Unlock()
	l.closed = true
}
