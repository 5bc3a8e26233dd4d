package ace

import (
	"bytes"
	"errors"
	"io"
)

// A scanner cuts a board into cells and opens them, finding its place again after damage.
type scanner struct {
	r     *receiver
	src   io.Reader
	run   Parallel
	batch int

	buf    []byte // what has been read and may still be needed
	pos    int    // in buf, of the next cell to return
	offset int64  // in the board, of buf[0]
	srcErr error  // what src gave after buf

	sound bool // the cell before pos was not damaged
	lost  bool // the cell at pos was damaged, and has been returned
	// window is how many cells to open next. Those behind a damaged cell are opened
	// in vain, so it falls to 1 there and then doubles: no input costs more than linear time.
	window   int
	readings []reading
	ready    []reading // those of readings, from pos on, that are yet to be returned
	work     []byte
}

func newScanner(r *receiver, src io.Reader, batch int, run Parallel) *scanner {
	s := &scanner{r: r, src: src, run: run, batch: batch, window: batch, readings: make([]reading, batch)}
	s.buf = make([]byte, 0, s.stampsSize()+batch*r.sanitizedSize()+prefixSize)
	return s
}

func (s *scanner) stampsSize() int { return s.r.n * stampSize }

// fill reads once, and reports whether that could be tried. It keeps the stamps
// before pos, for overrun. Callers need at most a cell and a prefix from pos on.
func (s *scanner) fill() bool {
	if s.srcErr != nil {
		return false
	}
	if done := s.pos - s.stampsSize(); done > 0 {
		s.buf = s.buf[:copy(s.buf, s.buf[done:])]
		s.pos, s.offset = s.pos-done, s.offset+int64(done)
	}
	var n int
	n, s.srcErr = readSome(s.src, s.buf[len(s.buf):cap(s.buf)])
	s.buf = s.buf[:len(s.buf)+n]
	return true
}

func (s *scanner) unread() []byte { return s.buf[s.pos:] }

// next returns the next cell's reading, which lasts until the next call. Damaged
// and invalid cells have their full error. At the end it returns the source's error.
func (s *scanner) next() (reading, error) {
	if s.lost {
		s.resume()
		s.lost, s.sound = false, false
	}
	if len(s.ready) == 0 {
		if err := s.open(); err != nil {
			return reading{}, err
		}
	}
	got := s.ready[0]
	if got.err != nil && !errors.Is(got.err, ErrNotForReceiver) {
		got.err = s.r.cellError(got.err, s.unread(), s.offset+int64(s.pos))
	}
	if errors.Is(got.err, ErrDamaged) {
		s.lost, s.ready, s.window = true, nil, 1
	} else {
		s.sound, s.ready, s.pos = true, s.ready[1:], s.pos+s.r.sanitizedSize()
	}
	return got, nil
}

// open opens the cells that have arrived, and reads only if there is none.
func (s *scanner) open() error {
	size, restSize := s.r.sanitizedSize(), s.r.restSize()
	for len(s.unread()) < size && s.overrun() < 0 {
		if s.fill() {
			continue
		}
		if len(s.unread()) == 0 || !atEnd(s.srcErr) {
			return s.srcErr
		}
		break // to a short cell
	}
	count := max(min(len(s.unread())/size, s.window), 1)
	s.window = min(2*s.window, s.batch)
	s.ready, s.work = s.readings[:count], sized(s.work, count*restSize, s.batch*restSize)
	const cellsInTask = 16
	return s.run.chunks(count, min(s.r.chunk(1), cellsInTask), func(from, to int) {
		s.r.openCells(s.ready[from:to], span(s.work, from, to, restSize), span(s.unread(), from, to, size))
	})
}

// overrun returns where a cell starts among the stamps of the last one, or −1.
//
// A receiver checks only its own stamp. So a cell that lost bytes among the others
// passes as sound, and would take the start of its untouched successor with it.
func (s *scanner) overrun() int {
	if !s.sound || len(s.unread()) == 0 || bytes.HasPrefix(s.unread(), s.r.sanitizedPrefix) {
		return -1
	}
	from := s.pos - s.stampsSize()
	if i := bytes.LastIndex(s.buf[from:min(s.pos+prefixSize-1, len(s.buf))], s.r.sanitizedPrefix); i >= 0 {
		return from + i
	}
	return -1
}

// resume moves pos from a damaged cell to the last prefix that starts inside its
// span after its first byte, or else to the next one, or else to the end.
func (s *scanner) resume() {
	if start := s.overrun(); start >= 0 {
		s.pos = start
		return
	}
	prefix, size := s.r.sanitizedPrefix, s.r.sanitizedSize()

	// A prefix may straddle the end of the span. Wait for the bytes that would show
	// it, unless a whole cell has arrived and would be held back.
	for {
		reach := s.unread()[:min(size+prefixSize-1, len(s.unread()))]
		i := bytes.LastIndex(reach[1:], prefix) + 1
		if len(reach) == size+prefixSize-1 || i > 0 && i+size <= len(reach) || !s.fill() {
			if s.pos += max(i, 1); i > 0 {
				return
			}
			break
		}
	}

	for {
		if i := bytes.Index(s.unread(), prefix); i >= 0 {
			s.pos += i
			return
		}
		s.pos = max(s.pos, len(s.buf)-(prefixSize-1))
		if !s.fill() {
			s.pos = len(s.buf)
			return
		}
	}
}
