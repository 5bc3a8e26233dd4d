package ace

import (
	"fmt"
	"io"

	"github.com/acecore/acecore/ace/internal/stream"
	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/flat"
)

// A Parallel runs task(0) to task(n−1), in any order and perhaps at once, and
// returns when all have returned. A nil Parallel runs them in turn. This is how
// a caller lends cores to the library, which starts no goroutine.
//
// A Parallel may give up and leave tasks out. The operation then fails with [ErrConfig],
// as it does if a task is repeated or the Parallel returns early.
type Parallel func(n int, task func(i int))

// StreamOptions tune a stream. The zero value works on one core in a few MiB.
//
// A stream takes as a batch whatever one Read or Write brings, and never waits to
// fill it. Many cores help only if that is many cells.
type StreamOptions struct {
	// Parallel runs the tasks of a batch. The output keeps its order.
	Parallel Parallel
	// BatchBytes bounds the cells in a batch, which has at least one. A stream
	// holds two buffers of that size, or three if it has a filter and a Parallel.
	// 0 means 4 MiB, and the limit is 512 MiB.
	BatchBytes int
}

// batch returns the most cells in a batch, for work that takes them a chunk at a time.
func (o StreamOptions) batch(p *cell.Params, chunk int) (int, error) {
	const defaultBytes, maxBytes, defaultTasks = 4 << 20, 512 << 20, 64
	size := max(p.SealedSize, p.SanitizedSize)
	switch {
	case o.BatchBytes < 0 || o.BatchBytes > maxBytes:
		return 0, fmt.Errorf("%w: BatchBytes is %d, and must be from 0 to %d MiB", ErrConfig, o.BatchBytes, maxBytes>>20)
	case o.BatchBytes > 0:
		return max(o.BatchBytes/size, 1), nil
	}
	// Small cells are slow for their size: a few MiB of them would stall the output.
	return max(min(defaultBytes/size, defaultTasks*chunk), 1), nil
}

func errNilStream() error { return fmt.Errorf("%w: the reader or writer is nil", ErrConfig) }

func errBareStream() error {
	return fmt.Errorf("%w: a bare system carries single elements, not messages of any size", ErrConfig)
}

// SanitizeStream is [SanitizerKey.Sanitize] from src to dst, until src ends. Each
// cell is written as soon as all of it has been read. It returns how many cells
// it wrote, and how many of those stand for rejected ones; a short cell at the end
// is one of them. The error is that of src or dst, and nil at the end of src.
func (k *SanitizerKey) SanitizeStream(dst io.Writer, src io.Reader, o StreamOptions) (cells, rejected int64, err error) {
	s := k.get()
	if s.Sanitizer == nil {
		return 0, 0, errNoKey()
	}
	if dst == nil || src == nil {
		return 0, 0, errNilStream()
	}
	p := s.Params()
	batch, err := o.batch(p, p.WriteChunk)
	if err != nil {
		return 0, 0, err
	}
	in, out, held := make([]byte, batch*p.SealedSize), []byte(nil), 0
	for {
		n, readErr := stream.ReadSome(src, in[held:])
		held += n
		ready := held - held%p.SealedSize
		if stream.AtEnd(readErr) {
			ready = held
		}
		if count := flat.Count(ready, p.SealedSize); count > 0 {
			out = stream.Sized(out, count*p.SanitizedSize, batch*p.SanitizedSize)
			refused, err := cell.SanitizeParallel(s, out, in[:ready], cell.Parallel(o.Parallel))
			if err == nil {
				err = stream.WriteAll(dst, out)
			}
			if err != nil {
				return cells, rejected, err
			}
			cells, rejected = cells+int64(count), rejected+int64(refused)
			held = copy(in, in[ready:held])
		}
		if stream.AtEnd(readErr) {
			return cells, rejected, nil
		} else if readErr != nil {
			return cells, rejected, readErr
		}
	}
}
