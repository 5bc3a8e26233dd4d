package ace

import (
	"crypto/rand"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/acecore/acecore/internal/ct"
)

// A Parallel runs task(0) to task(n−1), in any order and perhaps at once, and
// returns when all have returned. A nil Parallel runs them in turn. This is how
// a caller lends cores to the library, which starts no goroutine.
//
// A Parallel may give up and leave tasks out. The operation then fails with [ErrConfig].
type Parallel func(n int, task func(i int))

// chunks cuts n items into ranges of at most size, and runs a task on each.
func (run Parallel) chunks(n, size int, task func(from, to int)) error {
	tasks := ceilDiv(n, size)
	var done atomic.Int64
	one := func(i int) {
		task(i*size, min(n, (i+1)*size))
		done.Add(1)
	}
	if run == nil {
		for i := range tasks {
			one(i)
		}
	} else if tasks > 0 {
		run(tasks, one)
	}
	if got := done.Load(); got != int64(tasks) {
		return fmt.Errorf("%w: the Parallel ran %d of %d tasks", ErrConfig, got, tasks)
	}
	return nil
}

// chunk returns how many cells to work on at once, if each takes the given
// number of slots: enough to fill the lanes, yet few enough to stay in the cache.
func (s *system) chunk(slots int) int {
	const lanes, cacheBytes = 8, 512 << 10
	k := min(ceilDiv(suites[s.suite].chunk, slots), cacheBytes/s.sealedSize())
	if k > lanes {
		k -= k % lanes
	}
	return max(k, 1)
}

func ceilDiv(a, b int) int { return a/b + min(a%b, 1) }

// at returns value i of those that b holds back to back.
func at(b []byte, i, size int) []byte { return b[i*size : (i+1)*size : (i+1)*size] }

// span returns values from to to−1 of those in b. The last one in b may be short or missing.
func span(b []byte, from, to, size int) []byte {
	return b[min(from*size, len(b)):min(to*size, len(b))]
}

// extend adds n bytes to dst, and returns them also on their own. If they overlap
// input, it returns a copy of the input to read in its place.
func extend(dst []byte, n int, input []byte) (whole, added, safeInput []byte) {
	whole = slices.Grow(dst, n)[:len(dst)+n]
	added = whole[len(dst):]
	a, b := uintptr(unsafe.Pointer(unsafe.SliceData(added))), uintptr(unsafe.Pointer(unsafe.SliceData(input)))
	if a-b < uintptr(len(input)) || b-a < uintptr(n) {
		input = slices.Clone(input)
	}
	return whole, added, input
}

// random fills b. crypto/rand stops the program rather than return an error.
func random(b []byte) { _, _ = rand.Read(b) }

// A scratch hands out the temporary buffers of one chunk, and wipes them afterwards.
type scratch struct {
	buf   []byte
	used  int
	extra [][]byte // what did not fit in buf; the next user finds buf large enough
	flags []ct.Choice
}

var scratchPool = sync.Pool{New: func() any { return new(scratch) }}

func newScratch() *scratch { return scratchPool.Get().(*scratch) }

// take returns n zero bytes.
func (w *scratch) take(n int) []byte {
	if w.used += n; w.used <= len(w.buf) {
		return w.buf[w.used-n : w.used : w.used]
	}
	w.extra = append(w.extra, make([]byte, n))
	return w.extra[len(w.extra)-1]
}

// choices returns room for n choices, which lasts until the next call.
func (w *scratch) choices(n int) []ct.Choice {
	w.flags = slices.Grow(w.flags[:0], n)[:n]
	return w.flags
}

func (w *scratch) release() {
	clear(w.buf[:min(w.used, len(w.buf))])
	for _, b := range w.extra {
		clear(b)
	}
	if w.used > len(w.buf) {
		w.buf = make([]byte, w.used)
	}
	w.used, w.extra = 0, nil
	scratchPool.Put(w)
}
