package main

import "io"

// An aheadReader drains a pipe while the cores work. A pipe holds only a few
// cells, and a batch is what one Read brings, so most cores would otherwise idle.
type aheadReader struct {
	full, free chan []byte
	err        error // set before full is closed

	buffer, unread []byte
}

// readAhead reads src on a goroutine that lasts until src or the process ends.
func readAhead(src io.Reader) io.Reader {
	const buffers, size = 48, 64 << 10
	r := &aheadReader{full: make(chan []byte, buffers), free: make(chan []byte, buffers)}
	for range buffers {
		r.free <- make([]byte, size)
	}
	go func() {
		defer close(r.full)
		for r.err == nil {
			buffer := (<-r.free)[:size]
			var n int
			n, r.err = src.Read(buffer)
			r.full <- buffer[:n]
		}
	}()
	return r
}

// Read returns all that has arrived, and waits only if that is nothing.
func (r *aheadReader) Read(p []byte) (n int, err error) {
	for n < len(p) && (n == 0 || len(r.unread) > 0 || len(r.full) > 0) {
		if len(r.unread) == 0 {
			if r.buffer != nil {
				r.free <- r.buffer
			}
			var open bool
			if r.buffer, open = <-r.full; !open {
				return n, r.err
			}
			r.unread = r.buffer
		}
		copied := copy(p[n:], r.unread)
		n, r.unread = n+copied, r.unread[copied:]
	}
	return n, nil
}
