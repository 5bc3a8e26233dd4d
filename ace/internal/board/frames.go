package board

import "github.com/acecore/acecore/internal/cell"

// An Assembler joins frames for a caller that opens the cells itself, as package client
// does to keep its place on a board. It ignores the options Parallel and Batch.
type Assembler struct {
	inner *assembler
	begun map[cell.MessageID]struct{} // the messages that were open after the last call
}

// NewAssembler returns an Assembler for the frames of one system.
func NewAssembler(capacity int, o Options) *Assembler {
	return &Assembler{newAssembler(capacity, o), map[cell.MessageID]struct{}{}}
}

// Add takes a valid frame. If that completes a message, it returns the message, which
// may alias the frame and must be passed to [Assembler.Release]. It also returns the
// messages that a cap has made it drop, which may include the frame's own.
func (a *Assembler) Add(f cell.Frame) (m *Message, dropped []cell.MessageID, err error) {
	before := a.inner.stats.Dropped
	a.begun[f.ID] = struct{}{}
	if m, err = a.inner.add(f); m != nil {
		delete(a.begun, f.ID)
	}
	if a.inner.stats.Dropped > before {
		for id := range a.begun {
			if a.inner.open[id] == nil {
				dropped = append(dropped, id)
				delete(a.begun, id)
			}
		}
	}
	if a.inner.open[f.ID] == nil {
		delete(a.begun, f.ID)
	}
	return m, dropped, err
}

// Has reports whether an open message holds this frame.
func (a *Assembler) Has(id cell.MessageID, index uint64) bool { return a.inner.open[id].has(index) }

// Discard forgets a message if it is open, and reports nothing.
func (a *Assembler) Discard(id cell.MessageID) error {
	p := a.inner.open[id]
	if p == nil {
		return nil
	}
	delete(a.begun, id)
	return a.inner.remove(p).close()
}

// Release frees the storage of a message from [Assembler.Add].
func (a *Assembler) Release(m *Message) error { return m.close() }

// Close closes all spools, and reports the messages that are still open as incomplete.
func (a *Assembler) Close() error { return a.inner.abandonAll() }

// Fork returns a second reader of the rest of m. It lasts only as long as m.
func Fork(m *Message) *Message {
	fork := *m
	return &fork
}
