package state

import (
	"cmp"
	"encoding/hex"
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/acecore/acecore/ace/client/internal/disk"
)

// An ID is a message's id, or a hash. It is written in hex.
type ID [32]byte

func (id ID) String() string { return hex.EncodeToString(id[:]) }

// Mark returns the start of id.
func (id ID) Mark() Mark { return Mark(id[:]) }

// MarshalText implements [encoding.TextMarshaler].
func (id ID) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, id[:]), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (id *ID) UnmarshalText(text []byte) error {
	if len(text) != hex.EncodedLen(len(id)) {
		return errors.New("an id has the wrong length")
	}
	_, err := hex.Decode(id[:], text)
	return err
}

// An Unfinished message has its sanitized cells in the file ID.cells.
type Unfinished struct {
	ID      ID    `json:"id"`
	Size    int64 `json:"size"`    // of its cells; a crash may leave more bytes in the file
	Touched int64 `json:"touched"` // the Unix time of its newest cell

	age     int    // its place in the order of arrival
	unsaved []byte // the end of its cells, which is not in the file yet
}

const cellsSuffix = ".cells"

// unfinished is the table of unfinished messages. Their cells wait in memory for
// the next commit, so a message that ends before then never reaches the disk.
type unfinished struct {
	byID    map[ID]*Unfinished
	begun   int
	unsaved int  // bytes, in all
	ended   []ID // whose files can go after the next commit
}

func (u *unfinished) begin(m Unfinished) *Unfinished {
	if u.byID == nil {
		u.byID = map[ID]*Unfinished{}
	}
	u.begun++
	m.age, u.byID[m.ID] = u.begun, &m
	return &m
}

func (u *unfinished) restore(messages []Unfinished) {
	clear(u.byID)
	for _, m := range messages {
		u.begin(m)
	}
}

// Keep adds a cell to an unfinished message.
func (s *State) Keep(id ID, cell []byte) {
	m := s.unfinished.byID[id]
	if m == nil {
		m = s.unfinished.begin(Unfinished{ID: id})
	}
	if m.Touched = time.Now().Unix(); s.root != nil {
		m.Size, m.unsaved = m.Size+int64(len(cell)), append(m.unsaved, cell...)
		s.unfinished.unsaved += len(cell)
	}
}

// Finish remembers that a message has been delivered or given up, and forgets its cells.
func (s *State) Finish(id ID) {
	s.Messages.Add(id.Mark())
	u := &s.unfinished
	if m := u.byID[id]; m != nil {
		if m.Size > int64(len(m.unsaved)) {
			u.ended = append(u.ended, id)
		}
		u.unsaved -= len(m.unsaved)
		delete(u.byID, id)
	}
}

// Unsaved returns how many bytes of cells wait in memory for the next commit.
func (s *State) Unsaved() int { return s.unfinished.unsaved }

// Unfinished returns the unfinished messages, oldest first.
func (s *State) Unfinished() (messages []Unfinished) {
	for _, m := range s.unfinished.byID {
		messages = append(messages, *m)
	}
	slices.SortFunc(messages, func(a, b Unfinished) int { return cmp.Compare(a.age, b.age) })
	return messages
}

// OpenCells opens the file of an unfinished message.
func (s *State) OpenCells(id ID) (io.ReadCloser, error) {
	return s.root.Open(id.String() + cellsSuffix)
}

func (s *State) saveCells() error {
	created := false
	for _, m := range s.unfinished.byID {
		if len(m.unsaved) == 0 {
			continue
		}
		f, err := s.root.OpenFile(m.ID.String()+cellsSuffix, os.O_WRONLY|os.O_CREATE, disk.FileMode)
		if err != nil {
			return err
		}
		at := m.Size - int64(len(m.unsaved))
		_, err = f.WriteAt(m.unsaved, at)
		if err := cmp.Or(err, f.Sync(), f.Close()); err != nil {
			return err
		}
		m.unsaved, created = nil, created || at == 0
	}
	if s.unfinished.unsaved = 0; created {
		return disk.SyncFolder(s.root, ".")
	}
	return nil
}

func (s *State) removeCells() error {
	for _, id := range s.unfinished.ended {
		if err := s.root.Remove(id.String() + cellsSuffix); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	s.unfinished.ended = nil
	return nil
}

// sweepCells removes the files of cells that a crash has left without a message.
func (s *State) sweepCells() error {
	return disk.RemoveEach(s.root, func(name string) bool {
		var id ID
		text, ours := strings.CutSuffix(name, cellsSuffix)
		return ours && id.UnmarshalText([]byte(text)) == nil && s.unfinished.byID[id] == nil
	})
}
