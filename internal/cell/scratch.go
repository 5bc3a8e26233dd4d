package cell

import (
	"crypto/rand"
	"sync"

	"github.com/acecore/acecore/internal/ct"
)

// A Scratch hands out the temporary buffers of one chunk, and wipes them afterwards.
// It serves one goroutine at a time.
type Scratch struct {
	bytes   arena[byte]
	choices arena[ct.Choice]
}

var scratchPool = sync.Pool{New: func() any { return new(Scratch) }}

// NewScratch returns an empty scratch. End with [Scratch.Release].
func NewScratch() *Scratch { return scratchPool.Get().(*Scratch) }

// Take returns n zero bytes.
func (w *Scratch) Take(n int) []byte { return w.bytes.take(n) }

// Random returns n random bytes.
func (w *Scratch) Random(n int) []byte { return fillRandom(w.Take(n)) }

// Join returns a ‖ b, which is a itself if b is empty.
func (w *Scratch) Join(a, b []byte) []byte {
	if len(b) == 0 {
		return a
	}
	return append(append(w.Take(len(a) + len(b))[:0], a...), b...)
}

// Choices returns n choices, all 0.
func (w *Scratch) Choices(n int) []ct.Choice { return w.choices.take(n) }

// Release wipes all that w has handed out, and gives w up.
func (w *Scratch) Release() {
	w.bytes.wipe()
	w.choices.wipe()
	scratchPool.Put(w)
}

// An arena cuts slices from one buffer, which holds only zeros between uses.
type arena[T byte | ct.Choice] struct {
	buf   []T
	used  int
	extra [][]T // slices that did not fit in buf
}

func (a *arena[T]) take(n int) []T {
	if a.used += n; a.used <= len(a.buf) {
		return a.buf[a.used-n : a.used : a.used]
	}
	a.extra = append(a.extra, make([]T, n))
	return a.extra[len(a.extra)-1]
}

// wipe also grows the buffer, so that the same work allocates nothing next time.
func (a *arena[T]) wipe() {
	clear(a.buf[:min(a.used, len(a.buf))])
	for _, b := range a.extra {
		clear(b)
	}
	if a.used > len(a.buf) {
		a.buf = make([]T, a.used)
	}
	a.used, a.extra = 0, nil
}

// RandomKey returns a new symmetric key or seed.
func RandomKey() []byte { return fillRandom(make([]byte, KeySize)) }

func fillRandom(b []byte) []byte {
	_, _ = rand.Read(b) // it stops the program rather than return an error
	return b
}
