// Package state keeps what a receiver must know from run to run: its place on the board,
// what it has delivered, and the sanitized cells of unfinished messages.
//
// Call [Open], change the [State], and call [State.Commit]. After a crash, Open gives
// the state of the last Commit, whole. docs/transfer.md has the format.
package state

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/acecore/acecore/ace/client/internal/disk"
)

// Place is the part of the state that each commit writes in full.
type Place struct {
	Owner  string   `json:"owner"`  // random, and part of the names of temporary files
	Roles  []string `json:"roles"`  // of the last run's keys
	System string   `json:"system"` // the fingerprint, in hex
	Board  string   `json:"board"`  // empty until a gateway has answered
	Next   uint64   `json:"next"`   // the number of the next cell to read; 0 is the oldest there is

	// Staged files count as delivered, but may still have their temporary names in Folder.
	Staged []Staged `json:"staged,omitempty"`
	Folder []byte   `json:"folder,omitempty"`
}

// A Staged file is one that waits for its name.
type Staged struct {
	ID   ID     `json:"id"`
	Name []byte `json:"name"` // as its sender gave it
}

// A State is not safe for concurrent use.
type State struct {
	Place
	// Messages holds the ids of finished messages. Files and Pieces hold the hashes of
	// delivered parcels, apart, so that a busy stream does not make us forget files.
	Messages, Files, Pieces Set
	Sources                 Sources

	unfinished unfinished
	root       *os.Root // nil if nothing is kept on disk
	lock       *os.File
	journal    *journal
	err        error // of a commit, after which the journal may end in a torn line
}

const lockName = "lock"

// Open locks and loads the state in the folder at path, or starts one there.
// With an empty path the state is in memory only, and keeps no cells.
func Open(path string) (*State, error) {
	s := &State{Place: Place{Owner: rand.Text()[:12]}}
	if path == "" {
		return s, nil
	}
	if err := s.load(path); err != nil {
		s.Close()
		return nil, fmt.Errorf("cannot use the state folder %s: %w", path, err)
	}
	return s, nil
}

func (s *State) load(path string) (err error) {
	if s.root, err = disk.OpenFolder(path); err != nil {
		return err
	}
	if s.lock, err = s.root.OpenFile(lockName, os.O_RDWR|os.O_CREATE, disk.FileMode); err != nil {
		return err
	}
	if err := disk.Lock(s.lock); err != nil {
		return err
	}
	s.journal = &journal{root: s.root}
	if err = s.journal.read(s.apply); errors.Is(err, fs.ErrNotExist) {
		return s.journal.replace(s.snapshot)
	} else if err != nil {
		return err
	}
	return s.sweepCells()
}

// Info describes the state's folder. It returns nil if there is none.
func (s *State) Info() (fs.FileInfo, error) {
	if s.root == nil {
		return nil, nil
	}
	return s.root.Stat(".")
}

// Commit makes the state outlast a crash or a power cut. An error is final.
func (s *State) Commit() error {
	r := s.record()
	r.Messages, r.Files, r.Pieces, r.Sources = s.Messages.takeNew(), s.Files.takeNew(), s.Pieces.takeNew(), s.Sources.takeNew()
	if s.root == nil || s.err != nil {
		return s.err
	}
	// The order matters: a record never speaks of cells that the disk lacks.
	err := s.saveCells()
	if err == nil && s.journal.size < maxJournal {
		err = s.journal.append(r)
	} else if err == nil {
		err = s.journal.replace(s.snapshot)
	}
	if err == nil {
		err = s.removeCells()
	}
	if err != nil {
		s.err = fmt.Errorf("cannot write to the state folder %s: %w", s.root.Name(), err)
	}
	return s.err
}

// Close releases the folder. It commits nothing.
func (s *State) Close() {
	// All that matters has been synced, so closing cannot lose it.
	if s.journal != nil {
		_ = s.journal.file.Close()
	}
	_ = s.lock.Close()
	if s.root != nil {
		_ = s.root.Close()
	}
}

// A record is one commit. The last four fields add to the records before it.
type record struct {
	Format int `json:"format"`
	Place
	Unfinished []Unfinished `json:"unfinished,omitempty"`

	Messages []byte   `json:"messages,omitempty"` // marks, back to back
	Files    []byte   `json:"files,omitempty"`
	Pieces   []byte   `json:"pieces,omitempty"`
	Sources  []source `json:"sources,omitempty"`
}

func (s *State) record() record {
	return record{Format: format, Place: s.Place, Unfinished: s.Unfinished()}
}

func (s *State) apply(r record) error {
	s.Place = r.Place
	s.unfinished.restore(r.Unfinished)
	s.Sources.restore(r.Sources)
	return cmp.Or(s.Messages.restore(r.Messages), s.Files.restore(r.Files), s.Pieces.restore(r.Pieces))
}

// snapshot yields records that give the whole state. Several short ones take less memory than one.
func (s *State) snapshot(yield func(record) bool) {
	const marksInRecord = 8192
	r := s.record()
	for from := 0; from < Remembered; from += marksInRecord {
		to := from + marksInRecord
		r.Messages, r.Files, r.Pieces = s.Messages.encode(from, to), s.Files.encode(from, to), s.Pieces.encode(from, to)
		if len(r.Messages)+len(r.Files)+len(r.Pieces) > 0 && !yield(r) {
			return
		}
	}
	r = s.record()
	r.Sources = s.Sources.since(0)
	yield(r)
}
