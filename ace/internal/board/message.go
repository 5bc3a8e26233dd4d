package board

import (
	"io"
	"io/fs"

	"github.com/acecore/acecore/internal/cell"
)

// A Message is a complete message. All of it has been checked.
// A nil or zero Message is empty.
type Message struct {
	id    cell.MessageID
	size  int64
	store cell.Handle[*store] // empty once it is closed
	runs  []run               // yet to be read
	done  int64               // bytes of runs[0] that have been read
	left  int64
}

func newMessage(id cell.MessageID, s *store, runs []run, size int64) *Message {
	return &Message{id: id, size: size, store: cell.Hide(s), runs: runs, left: size}
}

// wholeMessage returns the message that is the one frame f. It aliases f's data.
func wholeMessage(f cell.Frame, capacity int) *Message {
	return newMessage(f.ID, &store{capacity: capacity, frames: [][]byte{f.Data}}, []run{{0, 1}}, int64(len(f.Data)))
}

// ID returns the random id that the sender gave the message.
func (m *Message) ID() [32]byte {
	if m == nil {
		return cell.MessageID{}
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
	s := m.store.Get()
	if s == nil {
		return 0, fs.ErrClosed
	}
	for capacity := int64(s.capacity); n < len(p) && m.left > 0; {
		inRun := m.runs[0].frames*capacity - m.done
		size := min(int64(len(p)-n), inRun, m.left)
		if err := s.read(p[n:][:size], m.runs[0].place*capacity+m.done); err != nil {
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
	if m == nil || m.store.Get() == nil {
		return nil
	}
	s := m.store.Get()
	m.store = cell.Handle[*store]{}
	return s.close()
}
