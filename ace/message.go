package ace

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
)

// A Message is a complete message from a [BoardReader]. All of it has been checked.
// A nil or zero Message is empty.
type Message struct {
	id    messageID
	size  int64
	store hidden[store] // nil once it is closed
	runs  []run         // yet to be read
	done  int64         // bytes of runs[0] that have been read
	left  int64
}

func newMessage(id messageID, s *store, runs []run, size int64) *Message {
	return &Message{id: id, size: size, store: hide(s), runs: runs, left: size}
}

// wholeMessage returns the message that is the one frame f. It aliases f's data.
func wholeMessage(f frame, capacity int) *Message {
	return newMessage(f.id, &store{capacity: capacity, frames: [][]byte{f.data}}, []run{{0, 1}}, int64(len(f.data)))
}

// ID returns the random id that the sender gave the message. It names nobody, and
// all receivers see the same one. A corrupt sender can give two messages one id.
func (m *Message) ID() [32]byte {
	if m == nil {
		return messageID{}
	}
	return m.id
}

// Size returns the message's whole length in bytes.
func (m *Message) Size() int64 {
	if m == nil {
		return 0
	}
	return m.size
}

// Read reads the message. It fails with [fs.ErrClosed] once the reader has moved on.
func (m *Message) Read(p []byte) (n int, err error) {
	if m == nil || m.left == 0 {
		return 0, io.EOF
	}
	if m.store == nil {
		return 0, fs.ErrClosed
	}
	for capacity := int64(m.store().capacity); n < len(p) && m.left > 0; {
		inRun := m.runs[0].frames*capacity - m.done
		size := min(int64(len(p)-n), inRun, m.left)
		if err := m.store().read(p[n:][:size], m.runs[0].place*capacity+m.done); err != nil {
			return n, err
		}
		n, m.done, m.left = n+int(size), m.done+size, m.left-size
		if size == inRun {
			m.runs, m.done = m.runs[1:], 0
		}
	}
	return n, nil
}

// close frees the storage. m may be nil.
func (m *Message) close() error {
	if m == nil || m.store == nil {
		return nil
	}
	s := m.store()
	m.store = nil
	return s.close()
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

// frameCost is what a frame in memory counts beyond its data.
const frameCost = 32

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
		return int64(len(data)) + frameCost, 0
	}
	return 0, int64(s.capacity)
}

func (s *store) append(data []byte) error {
	memory, _ := s.cost(data)
	s.memory += memory
	s.places++
	if s.spool != nil {
		return s.write(data, s.places-1)
	}
	s.frames = append(s.frames, slices.Clone(data))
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
		return fmt.Errorf("%w: NewSpool returned nil", ErrConfig)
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
