package state

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"maps"
	"slices"
)

// Senders can make parcels and sources without end, so each memory has a cap, at which the oldest goes.
const (
	Remembered = 1 << 16 // marks in a [Set]
	maxSources = 1024
)

// A Mark is the start of a hash, or of a message's id. It is long enough that
// no sender can make something with the mark of another's parcel or message.
type Mark [markSize]byte

const markSize = 16

// A Set remembers the newest marks. The zero value is empty.
type Set struct {
	has    map[Mark]struct{}
	ring   []Mark
	oldest int // in ring
	fresh  int // how many of the newest are in no record yet
}

// Has reports whether m is remembered.
func (s *Set) Has(m Mark) bool {
	_, ok := s.has[m]
	return ok
}

// Add remembers m.
func (s *Set) Add(m Mark) {
	switch {
	case s.Has(m):
		return
	case s.has == nil:
		s.has, s.ring = map[Mark]struct{}{}, []Mark{m}
	case len(s.ring) < Remembered:
		s.ring = append(s.ring, m)
	default:
		delete(s.has, s.ring[s.oldest])
		s.ring[s.oldest], s.oldest = m, (s.oldest+1)%Remembered
	}
	s.has[m], s.fresh = struct{}{}, min(s.fresh+1, Remembered)
}

// encode joins the marks in a range, which counts from the oldest.
func (s *Set) encode(from, to int) (marks []byte) {
	for i := from; i < min(to, len(s.ring)); i++ {
		marks = append(marks, s.ring[(s.oldest+i)%len(s.ring)][:]...)
	}
	return marks
}

func (s *Set) takeNew() []byte {
	marks := s.encode(len(s.ring)-s.fresh, len(s.ring))
	s.fresh = 0
	return marks
}

func (s *Set) restore(marks []byte) error {
	if len(marks)%markSize != 0 {
		return errors.New("a mark is cut short")
	}
	for m := range slices.Chunk(marks, markSize) {
		s.Add(Mark(m))
	}
	s.fresh = 0
	return nil
}

// Sources remembers the number that is due from each of the most recent sources.
// The zero value is empty.
type Sources struct {
	byHash map[ID]source
	clock  uint64 // counts the changes
	saved  uint64 // the clock at the last record
}

// A source is kept by its hash. With the source itself, someone who reads the state
// could test guesses at a parcel against its mark.
type source struct {
	Hash ID     `json:"hash"`
	Next uint64 `json:"next"`
	used uint64 // the clock at its last change
}

// Advance notes a source's parcel, and returns the number that was due. Any reader can copy a
// source, so the newest number counts and not the highest, which would hide all later gaps.
func (s *Sources) Advance(name []byte, number uint64) (due uint64) {
	hash := ID(sha256.Sum256(name))
	due = s.byHash[hash].Next
	s.set(source{Hash: hash, Next: number + 1})
	return due
}

func (s *Sources) set(v source) {
	if s.byHash == nil {
		s.byHash = map[ID]source{}
	}
	s.clock++
	v.used = s.clock
	if s.byHash[v.Hash] = v; len(s.byHash) > maxSources {
		for _, other := range s.byHash {
			if other.used < v.used {
				v = other
			}
		}
		delete(s.byHash, v.Hash)
	}
}

// since returns the sources that changed after a time on the clock, the least recent first.
func (s *Sources) since(clock uint64) []source {
	changed := slices.DeleteFunc(slices.Collect(maps.Values(s.byHash)), func(v source) bool { return v.used <= clock })
	slices.SortFunc(changed, func(a, b source) int { return cmp.Compare(a.used, b.used) })
	return changed
}

func (s *Sources) takeNew() []source {
	changed := s.since(s.saved)
	s.saved = s.clock
	return changed
}

func (s *Sources) restore(sources []source) {
	for _, v := range sources {
		s.set(v)
	}
	s.saved = s.clock
}
