package board

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"github.com/acecore/acecore/ace/internal/stream"
	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/flat"
	"github.com/acecore/acecore/internal/wire"
)

// A scanner cuts a board into cells and opens them, finding its place again after damage.
type scanner struct {
	systems []System
	current int // the system of the last known prefix
	keep    int // the most unchecked bytes that a cell of any system has
	src     io.Reader
	run     cell.Parallel

	buf    []byte // what has been read and may still be needed
	pos    int    // in buf, of the next cell to return
	offset int64  // in the board, of buf[0]
	srcErr error  // what src gave after buf

	unchecked int  // the unchecked bytes of the cell before pos, or 0 if it was damaged
	lost      bool // the cell at pos was damaged, and has been returned
	// window is how many cells to open next. Those behind a damaged cell are opened
	// in vain, so it falls to 1 there and then doubles: no input costs more than linear time.
	window  int
	results []cell.Result
	ready   []cell.Result // those of results, from pos on, that are yet to be returned
	work    []byte
}

func newScanner(systems []System, src io.Reader, run cell.Parallel) *scanner {
	s := &scanner{systems: systems, src: src, run: run}
	size := 0
	for _, sys := range systems {
		p := sys.Key.Params()
		s.keep, s.window, size = max(s.keep, p.Unchecked), max(s.window, sys.Batch), max(size, sys.Batch*p.SanitizedSize)
	}
	s.results, s.buf = make([]cell.Result, s.window), make([]byte, 0, s.keep+size+cell.PrefixSize)
	return s
}

func (s *scanner) params() *cell.Params { return s.systems[s.current].Key.Params() }

// systemAt returns the system whose prefix starts data, or −1.
func (s *scanner) systemAt(data []byte) int {
	return slices.IndexFunc(s.systems, func(sys System) bool { return bytes.HasPrefix(data, sys.Key.Params().SanitizedPrefix) })
}

var cellHeader = wire.AppendHeader(nil, wire.Sanitized)

// firstPrefix returns where the first whole prefix of any system starts in data, or −1.
func (s *scanner) firstPrefix(data []byte) int {
	for at := 0; ; at++ {
		i := bytes.Index(data[at:], cellHeader)
		if i < 0 {
			return -1
		}
		if at += i; s.systemAt(data[at:]) >= 0 {
			return at
		}
	}
}

// restart returns the prefix in data at which reading is best resumed, or −1. That is
// the last one, unless a whole cell of a system with smaller cells comes before it.
func (s *scanner) restart(data []byte) int {
	at := s.firstPrefix(data)
	for at >= 0 {
		gap := s.firstPrefix(data[at+1:]) + 1
		if gap == 0 || gap >= s.systems[s.systemAt(data[at:])].Key.Params().SanitizedSize {
			break
		}
		at += gap
	}
	return at
}

// fill reads once, and reports whether that could be tried. It keeps the unchecked
// bytes before pos, for overrun. Callers need at most a cell and a prefix from pos on.
func (s *scanner) fill() bool {
	if s.srcErr != nil {
		return false
	}
	if done := s.pos - s.keep; done > 0 {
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
		s.lost, s.unchecked = false, 0
	}
	if len(s.ready) == 0 {
		if err := s.open(); err != nil {
			return cell.Result{}, err
		}
	}
	got := s.ready[0]
	if got.Err != nil && !errors.Is(got.Err, cell.ErrNotForReceiver) {
		got.Err = s.params().Explain(got.Err, s.unread(), s.offset+int64(s.pos))
	}
	if errors.Is(got.Err, cell.ErrDamaged) {
		s.lost, s.ready, s.window = true, nil, 1
	} else {
		s.unchecked, s.ready, s.pos = s.params().Unchecked, s.ready[1:], s.pos+s.params().SanitizedSize
	}
	return got, nil
}

// open opens the cells that have arrived, and reads only if there is none.
func (s *scanner) open() error {
	for {
		if i := s.systemAt(s.unread()); i >= 0 {
			s.current = i
		}
		if len(s.unread()) >= s.params().SanitizedSize || s.overrun() >= 0 {
			break
		}
		if s.fill() {
			continue
		}
		if len(s.unread()) == 0 || !stream.AtEnd(s.srcErr) {
			return s.srcErr
		}
		break // to a short cell
	}
	sys, p := s.systems[s.current], s.params()
	size, workSize := p.SanitizedSize, p.WorkSize
	count := 1 // a batch ends before a cell with another prefix
	for count < min(len(s.unread())/size, s.window, sys.Batch) && bytes.HasPrefix(s.unread()[count*size:], p.SanitizedPrefix) {
		count++
	}
	s.window = min(2*s.window, len(s.results))
	s.ready, s.work = s.results[:count], stream.Sized(s.work, count*workSize, sys.Batch*workSize)
	const cellsInTask = 16
	return s.run.Chunks(count, min(p.ReadChunk, cellsInTask), func(from, to int) {
		cell.Open(sys.Key, s.ready[from:to], flat.Span(s.work, from, to, workSize), flat.Span(s.unread(), from, to, size))
	})
}

// overrun returns where a cell starts among the unchecked bytes of the last one, or −1.
//
// A cell may end with bytes that only other receivers check. If it lost some of those,
// it passes as sound, and would take the start of its untouched successor with it.
func (s *scanner) overrun() int {
	if s.unchecked == 0 || len(s.unread()) == 0 || s.systemAt(s.unread()) >= 0 {
		return -1
	}
	from := s.pos - s.unchecked
	if i := s.restart(s.buf[from:min(s.pos+cell.PrefixSize-1, len(s.buf))]); i >= 0 {
		return from + i
	}
	return -1
}

// resume moves pos from a damaged cell to a prefix that starts inside its span
// after its first byte, or else to the next one, or else to the end.
func (s *scanner) resume() {
	if start := s.overrun(); start >= 0 {
		s.pos = start
		return
	}
	size := s.params().SanitizedSize

	// A prefix may straddle the end of the span. Wait for the bytes that would show
	// it, unless a whole cell has arrived and would be held back.
	for {
		reach := s.unread()[:min(size+cell.PrefixSize-1, len(s.unread()))]
		i := s.restart(reach[1:]) + 1
		if len(reach) == size+cell.PrefixSize-1 || i > 0 && i+size <= len(reach) || !s.fill() {
			if s.pos += max(i, 1); i > 0 {
				return
			}
			break
		}
	}

	for {
		if i := s.firstPrefix(s.unread()); i >= 0 {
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
