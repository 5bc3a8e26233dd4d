package ace

import (
	"io"
	"io/fs"

	"github.com/acecore/acecore/ace/internal/stream"
	"github.com/acecore/acecore/internal/cell"
)

// A Writer encrypts one message of any size into sealed cells. It holds back at
// most one cell's data, until it knows whether that is the last. After an error
// every call returns that error. It is not safe for concurrent use.
type Writer struct{ state cell.Handle[*writer] }

type writer struct {
	key    cell.Sender
	params *cell.Params
	dst    io.Writer
	run    cell.Parallel
	batch  int
	next   cell.Frames // its data has been taken and not yet sealed
	out    []byte
	err    error
}

// NewWriter starts a message, whose sealed cells go to dst. Call [Writer.Close]
// to end it. It fails with [ErrConfig] in a bare system.
func (k *SenderKey) NewWriter(dst io.Writer, o StreamOptions) (*Writer, error) {
	s := k.get()
	switch {
	case s == nil:
		return nil, errNoKey()
	case dst == nil:
		return nil, errNilStream()
	case s.Params().Bare():
		return nil, errBareStream()
	}
	p := s.Params()
	batch, err := o.batch(p, p.WriteChunk)
	if err != nil {
		return nil, err
	}
	w := &writer{key: s, params: p, dst: dst, run: cell.Parallel(o.Parallel), batch: batch}
	w.next.Key = cell.NewMessageKey()
	return &Writer{cell.Hide(w)}, nil
}

func (w *Writer) get() *writer {
	if w == nil {
		return nil
	}
	return w.state.Get()
}

func (w *writer) check() error {
	if w == nil {
		return errNoKey()
	}
	if w.err == nil && w.next.Last {
		return fs.ErrClosed
	}
	return w.err
}

// Write adds p to the message, and writes every cell that is now known not to be the last.
func (w *Writer) Write(p []byte) (n int, err error) { return w.get().write(p) }

func (w *writer) write(p []byte) (n int, err error) {
	for err = w.check(); err == nil && n < len(p); {
		taken := copy(w.room(len(p)-n), p[n:])
		n, err = n+taken, w.took(taken)
	}
	return n, err
}

// ReadFrom adds all of src to the message, in reads of up to a batch. It does not
// end the message. An error of src is final, like any other.
func (w *Writer) ReadFrom(src io.Reader) (total int64, err error) { return w.get().readFrom(src) }

func (w *writer) readFrom(src io.Reader) (total int64, err error) {
	if err = w.check(); err == nil && src == nil {
		err = errNilStream()
	}
	for err == nil {
		var n int
		n, err = stream.ReadSome(src, w.room(w.batch*w.params.Capacity+1))
		if total += int64(n); w.took(n) != nil {
			return total, w.err
		}
		if stream.AtEnd(err) {
			return total, nil
		}
		w.err = err // so that Close cannot pass off a part as the whole
	}
	return total, err
}

// room returns space after the pending data: want bytes, or what completes a batch and one byte more.
func (w *writer) room(want int) []byte {
	held, limit := w.next.Data, w.batch*w.params.Capacity+1
	size := len(held) + min(want, limit-len(held))
	if size > cap(held) {
		w.next.Data = stream.Sized(held, size, limit)[:len(held)]
		copy(w.next.Data, held)
		clear(held)
	}
	return w.next.Data[len(held):size]
}

// took adds n bytes of the room to the pending data, and seals all frames that more data follows.
func (w *writer) took(n int) error {
	data := w.next.Data[:len(w.next.Data)+n]
	ready := max(len(data)-1, 0) / w.params.Capacity * w.params.Capacity
	if ready > 0 {
		w.next.Data = data[:ready]
		w.seal()
		data = data[:copy(data, data[ready:])]
	}
	w.next.Data = data
	return w.err
}

func (w *writer) seal() {
	cells, size := w.next.Count(w.params.Capacity), w.params.SealedSize
	w.out = stream.Sized(w.out, cells*size, w.batch*size)
	if w.err = cell.Encrypt(w.key, w.out, w.next, w.run); w.err == nil {
		w.err = stream.WriteAll(w.dst, w.out)
	}
	w.next.Index += uint64(cells)
}

// Close writes the last cell. It does not close the underlying writer. Without
// it, receivers report the message as incomplete: that is how to abandon one.
// Close again gives the same result, and other calls fail with [fs.ErrClosed].
func (w *Writer) Close() error { return w.get().close() }

func (w *writer) close() error {
	if w == nil {
		return errNoKey()
	}
	if w.next.Last {
		return w.err
	}
	if w.next.Last = true; w.err == nil {
		w.seal()
	}
	w.next.Key.Wipe()
	clear(w.next.Data[:cap(w.next.Data)])
	w.next.Data, w.out = nil, nil
	return w.err
}
