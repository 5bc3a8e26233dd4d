package ace

import (
	"container/list"
	"fmt"
	"math"
)

// shortID is how many bytes of a message's id an error shows.
const shortID = 8

// A partial is a message that is not yet complete.
//
// Its frames are stored in the order of their arrival, each in the next place, so
// an index never sizes anything. Frames that come in order form one run and need
// no record of their own: such a message takes the same memory at any size.
type partial struct {
	id    messageID
	age   *list.Element // nil once it is no longer open
	store store

	next  uint64            // all frames below this index have come
	runs  []run             // where those are stored, in order
	ahead map[uint64]*block // where later ones are stored, by index/blockSize

	end     uint64 // the lowest index with last set, or else the highest there is
	endSize int    // the length of that frame
}

// A run is frames with consecutive indexes in consecutive places.
type run struct{ place, frames int64 }

// A block holds the places of neighbouring frames, plus one; 0 is a frame that has not come.
type block [blockSize]int64

const blockSize = 16

// What a record counts against MaxMemory, with its share of a slice or map.
const runCost, blockCost = 24, 8*blockSize + 32

func newPartial(id messageID, capacity int) *partial {
	return &partial{id: id, store: store{capacity: capacity}, end: math.MaxUint64}
}

func (p *partial) memory() int64 {
	return p.store.memory + int64(max(len(p.runs)-1, 0))*runCost + int64(len(p.ahead))*blockCost
}

// has reports whether a frame with this index has come. p may be nil.
func (p *partial) has(index uint64) bool {
	if p == nil {
		return false
	}
	b := p.ahead[index/blockSize]
	return index < p.next || b != nil && b[index%blockSize] != 0
}

// place records that f, which is new and not past the end, takes the store's next place.
func (p *partial) place(f frame) {
	if f.last {
		p.end, p.endSize = f.index, len(f.data)
	}
	if f.index != p.next {
		if p.ahead == nil {
			p.ahead = map[uint64]*block{}
		}
		if p.ahead[f.index/blockSize] == nil {
			p.ahead[f.index/blockSize] = new(block)
		}
		p.ahead[f.index/blockSize][f.index%blockSize] = p.store.places + 1
		return
	}
	p.advance(p.store.places)
	for !p.complete() && p.has(p.next) {
		p.advance(p.ahead[p.next/blockSize][p.next%blockSize] - 1)
	}
}

// advance adds frame p.next, which is stored at place, to the runs.
func (p *partial) advance(place int64) {
	if n := len(p.runs); n > 0 && p.runs[n-1].place+p.runs[n-1].frames == place {
		p.runs[n-1].frames++
	} else {
		p.runs = append(p.runs, run{place, 1})
	}
	if p.next++; p.next%blockSize == 0 {
		delete(p.ahead, p.next/blockSize-1)
	}
	if len(p.ahead) == 0 {
		p.ahead = nil // a map never shrinks
	}
}

func (p *partial) complete() bool { return p.next > p.end }

// size returns the length of a complete message.
func (p *partial) size() int64 { return int64(p.end)*int64(p.store.capacity) + int64(p.endSize) }

func (p *partial) incomplete() error {
	return fmt.Errorf("%w %x: its cell %d is missing", ErrIncomplete, p.id[:shortID], p.next+1)
}
