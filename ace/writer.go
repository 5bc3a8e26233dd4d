package ace

import (
	"io"
	"io/fs"
)

// A Writer encrypts one message of any size into sealed cells. It holds back at
// most one cell's data, until it knows whether that is the last. After an error
// every call returns that error. It is not safe for concurrent use.
type Writer struct{ state hidden[writer] }

type writer struct {
	s     *sender
	dst   io.Writer
	run   Parallel
	batch int
	next  piece // its data has been taken and not yet sealed
	out   []byte
	err   error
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
	case s.bare():
		return nil, errBareStream()
	}
	batch, err := o.batch(s.system, s.n)
	if err != nil {
		return nil, err
	}
	return &Writer{hide(&writer{s: s, dst: dst, run: o.Parallel, batch: batch, next: piece{key: newMessageKey()}})}, nil
}

func (w *Writer) get() *writer {
	if w == nil {
		return nil
	}
	return w.state.get()
}

func (w *writer) check() error {
	if w == nil {
		return errNoKey()
	}
	if w.err == nil && w.next.last {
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
		n, err = readSome(src, w.room(w.batch*w.s.capacity+1))
		if total += int64(n); w.took(n) != nil {
			return total, w.err
		}
		if atEnd(err) {
			return total, nil
		}
		w.err = err // so that Close cannot pass off a part as the whole
	}
	return total, err
}

// room returns space after the pending data: want bytes, or what completes a batch and one byte more.
func (w *writer) room(want int) []byte {
	held, limit := w.next.data, w.batch*w.s.capacity+1
	size := len(held) + min(want, limit-len(held))
	if size > cap(held) {
		w.next.data = sized(held, size, limit)[:len(held)]
		copy(w.next.data, held)
		clear(held)
	}
	return w.next.data[len(held):size]
}

// took adds n bytes of the room to the pending data, and seals all frames that more data follows.
func (w *writer) took(n int) error {
	data := w.next.data[:len(w.next.data)+n]
	ready := max(len(data)-1, 0) / w.s.capacity * w.s.capacity
	if ready > 0 {
		w.next.data = data[:ready]
		w.seal()
		data = data[:copy(data, data[ready:])]
	}
	w.next.data = data
	return w.err
}

func (w *writer) seal() {
	cells, size := w.s.frames(w.next), w.s.sealedSize()
	w.out = sized(w.out, cells*size, w.batch*size)
	if w.err = w.s.encryptPiece(w.out, w.next, w.run); w.err == nil {
		w.err = writeAll(w.dst, w.out)
	}
	w.next.index += uint64(cells)
}

// Close writes the last cell. It does not close the underlying writer. Without
// it, receivers report the message as incomplete: that is how to abandon one.
// Close again gives the same result, and other calls fail with [fs.ErrClosed].
func (w *Writer) Close() error { return w.get().close() }

func (w *writer) close() error {
	if err := w.check(); err != nil {
		if w != nil && w.next.last {
			return w.err
		}
		return err
	}
	w.next.last = true
	w.seal()
	clear(w.next.key)
	clear(w.next.data[:cap(w.next.data)])
	w.next.data, w.out = nil, nil
	return w.err
}
