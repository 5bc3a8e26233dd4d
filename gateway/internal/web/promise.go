package web

import "sync/atomic"

// A promise is the room in the queue that a request of several batches is yet to
// fill. Without it, many such requests would all begin, share the board's rate, and
// last until their cells are stale. It holds back only other such requests, so that a
// slow sender cannot shut out everyone.
type promise struct {
	all  *atomic.Int64 // the cells of all promises
	left int
}

// make promises n cells, if room has place for them beside the other promises.
func (p *promise) make(n, room int) bool {
	p.left = n
	return p.all.Add(int64(n)) <= int64(room)
}

// release gives up n cells, or all that are left.
func (p *promise) release(n int) {
	n = min(n, p.left)
	p.left -= n
	p.all.Add(-int64(n))
}
