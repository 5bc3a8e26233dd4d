package board

import (
	"bytes"
	"errors"
	"io"

	"github.com/acecore/acecore/ace/internal/stream"
	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/flat"
)

// A scanner cuts a board into cells and opens them, finding its place again after damage.
type scanner struct {
	key    cell.Receiver
	params *cell.Params
	src    io.Reader
	run    cell.Parallel
	batch  int

	buf    []byte // what has been read and may still be needed
	pos    int    // in buf, of the next cell to return
	offset int64  // in the board, of buf[0]
	srcErr error  // what src gave after buf

	sound bool // the cell before pos was not damaged
	lost  bool // the cell at pos was damaged, and has been returned
	// window is how many cells to open next. Those behind a damaged cell are opened
	// in vain, so it falls to 1 there and then doubles: no input costs more than linear time.
	window  int
	results []cell.Result
	ready   []cell.Result // those of results, from pos on, that are yet to be returned
	work    []byte
}

func newScanner(key cell.Receiver, src io.Reader, batch int, run cell.Parallel) *scanner {
	s := &scanner{key: key, params: key.Params(), src: src, run: run, batch: batch, window: batch, results: make([]cell.Result, batch)}
	s.buf = make([]byte, 0, s.params.Unchecked+batch*s.params.SanitizedSize+cell.PrefixSize)
	return s
}

// fill reads once, and reports whether that could be tried. It keeps the unchecked
// bytes before pos, for overrun. Callers need at most a cell and a prefix from pos on.
func (s *scanner) fill() bool {
	if s.srcErr != nil {
		return false
	}
	if done := s.pos - s.params.Unchecked; done > 0 {
		s.buf = s.buf[:copy(s.buf, s.buf[done:])]
		s.pos, s.offset = s.pos-done, s.offset+int64(done)
	}
	var n int
	n, s.srcErr = stream.ReadSome(s.src, s.buf[len(s.buf):cap(s.buf)])
	s.buf = s.buf[:len(s.buf)+n]
	return true
}

func (s *scanner) unread() []byte { return s.buf[s.pos:] }

// next returns the next cell's result, which lasts until the next call. Damaged
// and invalid cells have their full error. At the end it returns the source's error.
func (s *scanner) next() (cell.Result, error) {
	if s.lost {
		s.resume()
		s.lost, s.sound = false, false
	}
	if len(s.ready) == 0 {
		if err := s.open(); err != nil {
			return cell.Result{}, err
		}
	}
	got := s.ready[0]
	if got.Err != nil && !errors.Is(got.Err, cell.ErrNotForReceiver) {
		got.Err = s.params.Explain(got.Err, s.unread(), s.offset+int64(s.pos))
	}
	if errors.Is(got.Err, cell.ErrDamaged) {
		s.lost, s.ready, s.window = true, nil, 1
	} else {
		s.sound, s.ready, s.pos = true, s.ready[1:], s.pos+s.params.SanitizedSize
	}
	return got, nil
}

// open opens the cells that have arrived, and reads only if there is none.
func (s *scanner) open() error {
	size, workSize := s.params.SanitizedSize, s.params.WorkSize
	for len(s.unread()) < size && s.overrun() < 0 {
		if s.fill() {
			continue
		}
		if len(s.unread()) == 0 || !stream.AtEnd(s.srcErr) {
			return s.srcErr
		}
		break // to a short cell
	}
	count := max(min(len(s.unread())/size, s.window), 1)
	s.window = min(2*s.window, s.batch)
	s.ready, s.work = s.results[:count], stream.Sized(s.work, count*workSize, s.batch*workSize)
	const cellsInTask = 16
	return s.run.Chunks(count, min(s.params.ReadChunk, cellsInTask), func(from, to int) {
		cell.Open(s.key, s.ready[from:to], flat.Span(s.work, from, to, workSize), flat.Span(s.unread(), from, to, size))
	})
}

// overrun returns where a cell starts among the unchecked bytes of the last one, or −1.
//
// A cell may end with bytes that only other receivers check. If it lost some of those,
// it passes as sound, and would take the start of its untouched successor with it.
func (s *scanner) overrun() int {
	if !s.sound || len(s.unread()) == 0 || bytes.HasPrefix(s.unread(), s.params.SanitizedPrefix) {
		return -1
	}
	from := s.pos - s.params.Unchecked
	if i := bytes.LastIndex(s.buf[from:min(s.pos+cell.PrefixSize-1, len(s.buf))], s.params.SanitizedPrefix); i >= 0 {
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
	prefix, size := s.params.SanitizedPrefix, s.params.SanitizedSize

	// A prefix may straddle the end of the span. Wait for the bytes that would show
	// it, unless a whole cell has arrived and would be held back.
	for {
		reach := s.unread()[:min(size+cell.PrefixSize-1, len(s.unread()))]
		i := bytes.LastIndex(reach[1:], prefix) + 1
		if len(reach) == size+cell.PrefixSize-1 || i > 0 && i+size <= len(reach) || !s.fill() {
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
		s.pos = max(s.pos, len(s.buf)-(cell.PrefixSize-1))
		if !s.fill() {
			s.pos = len(s.buf)
			return
		}
	}
}
