package board

import (
	"errors"
	"fmt"
	"io"

	"github.com/acecore/acecore/internal/cell"
)

// A Spool is storage for one large message. It is ace.Spool.
type Spool interface {
	io.ReaderAt
	io.WriterAt
	io.Closer
}

// A store holds one message's frames, in memory or in a spool. Each frame has a
// place of capacity bytes, though in memory a short one takes only its length.
type store struct {
	capacity int
	places   int64
	frames   [][]byte // if there is no spool
	memory   int64    // what frames counts against MaxMemory
	spool    Spool
}

// frameCost is what a frame in memory counts beyond its data: an entry in a
// slice that may be only half full.
const frameCost = 2 * 24

// size returns what the store takes, or would take, in a spool.
func (s *store) size() int64 { return s.places * int64(s.capacity) }

func (s *store) spooled() int64 {
	if s.spool == nil {
		return 0
	}
	return s.size()
}

// cost returns what appending data would add to s.memory and s.spooled().
func (s *store) cost(data []byte) (memory, spooled int64) {
	if s.spool == nil {
		return int64(cap(data)) + frameCost, 0
	}
	return 0, int64(s.capacity)
}

// append keeps data itself, unless the store has a spool.
func (s *store) append(data []byte) error {
	memory, _ := s.cost(data)
	s.memory += memory
	s.places++
	if s.spool != nil {
		return s.write(data, s.places-1)
	}
	s.frames = append(s.frames, data)
	return nil
}

func (s *store) write(data []byte, place int64) error {
	_, err := s.spool.WriteAt(data, place*int64(s.capacity))
	return spoolError(err)
}

func (s *store) moveToSpool(newSpool func() (Spool, error)) error {
	spool, err := newSpool()
	if err != nil {
		return spoolError(err)
	} else if spool == nil {
		return fmt.Errorf("%w: NewSpool returned nil", cell.ErrConfig)
	}
	frames := s.frames
	s.spool, s.frames, s.memory = spool, nil, 0
	for place, data := range frames {
		if err := s.write(data, int64(place)); err != nil {
			return err
		}
	}
	return nil
}

// read fills p, which lies within what was stored.
func (s *store) read(p []byte, offset int64) error {
	if s.spool != nil {
		n, err := s.spool.ReadAt(p, offset)
		if n == len(p) {
			return nil
		} else if err == nil || errors.Is(err, io.EOF) {
			err = io.ErrUnexpectedEOF
		}
		return spoolError(err)
	}
	for capacity := int64(s.capacity); len(p) > 0; {
		n := copy(p, s.frames[offset/capacity][offset%capacity:])
		p, offset = p[n:], offset+int64(n)
	}
	return nil
}

func (s *store) close() error {
	if s.spool == nil {
		return nil
	}
	return spoolError(s.spool.Close())
}

func spoolError(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("spooling a large message: %w", err)
}
