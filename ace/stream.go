package ace

import (
	"crypto/subtle"
	"fmt"
	"io"
	"sync/atomic"
)

// StreamOptions tune a stream. The zero value works on one core in a few MiB.
//
// A stream takes as a batch whatever one Read or Write brings, and never waits to
// fill it. Many cores help only if that is many cells.
type StreamOptions struct {
	// Parallel runs the tasks of a batch. The output keeps its order.
	Parallel Parallel
	// BatchBytes bounds the cells in a batch, which has at least one. A stream
	// holds two buffers of that size. 0 means 4 MiB, and the limit is 512 MiB.
	BatchBytes int
}

// batch returns the most cells in a batch, for work that takes the given slots of each.
func (o StreamOptions) batch(s *system, slots int) (int, error) {
	const defaultBytes, maxBytes, defaultTasks = 4 << 20, 512 << 20, 64
	size := max(s.sealedSize(), s.sanitizedSize())
	switch {
	case o.BatchBytes < 0 || o.BatchBytes > maxBytes:
		return 0, fmt.Errorf("%w: BatchBytes is %d, and must be from 0 to %d MiB", ErrConfig, o.BatchBytes, maxBytes>>20)
	case o.BatchBytes > 0:
		return max(o.BatchBytes/size, 1), nil
	}
	// Small cells are slow for their size: a few MiB of them would stall the output.
	return max(min(defaultBytes/size, defaultTasks*s.chunk(slots)), 1), nil
}

func errNilStream() error { return fmt.Errorf("%w: the reader or writer is nil", ErrConfig) }

func errBareStream() error {
	return fmt.Errorf("%w: a bare system carries single elements, not messages of any size", ErrConfig)
}

// sized returns a buffer of n bytes, which is buf if that has room. Buffers start
// small and double up to limit, so that a short stream stays cheap.
func sized(buf []byte, n, limit int) []byte {
	if n <= cap(buf) {
		return buf[:n]
	}
	return make([]byte, n, max(n, min(2*cap(buf), limit)))
}

// readSome reads at least one byte into buf, or returns an error.
func readSome(src io.Reader, buf []byte) (int, error) {
	for range 100 {
		if n, err := src.Read(buf); n > 0 || err != nil {
			return n, err
		}
	}
	return 0, io.ErrNoProgress
}

// atEnd reports whether a source has ended cleanly.
func atEnd(err error) bool {
	return err == io.EOF //nolint:errorlint // an error that only wraps io.EOF is a failure, such as a lost connection
}

func writeAll(dst io.Writer, b []byte) error {
	n, err := dst.Write(b)
	if err == nil && n < len(b) {
		return io.ErrShortWrite
	}
	return err
}

// SanitizeStream is [SanitizerKey.Sanitize] from src to dst, until src ends. Each
// cell is written as soon as all of it has been read. It returns how many cells
// it wrote, and how many of those stand for rejected ones; a short cell at the end
// is one of them. The error is that of src or dst, and nil at the end of src.
func (k *SanitizerKey) SanitizeStream(dst io.Writer, src io.Reader, o StreamOptions) (cells, rejected int64, err error) {
	g := k.get()
	if g == nil {
		return 0, 0, errNoKey()
	}
	if dst == nil || src == nil {
		return 0, 0, errNilStream()
	}
	batch, err := o.batch(g.system, g.n)
	if err != nil {
		return 0, 0, err
	}
	in, out, held := make([]byte, batch*g.sealedSize()), []byte(nil), 0
	for {
		n, readErr := readSome(src, in[held:])
		held += n
		ready := held - held%g.sealedSize()
		if atEnd(readErr) {
			ready = held
		}
		if count := ceilDiv(ready, g.sealedSize()); count > 0 {
			out = sized(out, count*g.sanitizedSize(), batch*g.sanitizedSize())
			refused, err := g.sanitizeBatch(out, in[:ready], o.Parallel)
			if err == nil {
				err = writeAll(dst, out)
			}
			if err != nil {
				return cells, rejected, err
			}
			cells, rejected = cells+int64(count), rejected+int64(refused)
			held = copy(in, in[ready:held])
		}
		if atEnd(readErr) {
			return cells, rejected, nil
		} else if readErr != nil {
			return cells, rejected, readErr
		}
	}
}

// sanitizeBatch fills out, with a task for each chunk.
func (g *guard) sanitizeBatch(out, sealed []byte, run Parallel) (rejected int, err error) {
	count := len(out) / g.sanitizedSize()
	each := func(step func(w *scratch, out, sealed []byte, from, to int)) error {
		return run.chunks(count, g.chunk(g.n), func(from, to int) {
			w := newScratch()
			defer w.release()
			subtle.WithDataIndependentTiming(func() {
				step(w, span(out, from, to, g.sanitizedSize()), span(sealed, from, to, g.sealedSize()), from, to)
			})
		})
	}
	if g.filter == nil || g.bare() {
		var total atomic.Int64
		err = each(func(w *scratch, out, sealed []byte, from, to int) {
			total.Add(int64(g.sanitizeWith(w, out, sealed, g.draw(w, to-from))))
		})
		return int(total.Load()), err
	}
	// The filter sees cells in order, or a replay could overtake its original.
	opened := make([]byte, count)
	if err := each(func(w *scratch, out, sealed []byte, from, to int) { g.unseal(w, out, opened[from:to], sealed) }); err != nil {
		return 0, err
	}
	rejected = g.admit(out, opened, sealed)
	return rejected, each(func(w *scratch, out, _ []byte, from, to int) { g.mask(w, out, g.draw(w, to-from)) })
}
