package board

import (
	"container/list"
	"fmt"
	"maps"
	"math"

	"github.com/acecore/acecore/internal/cell"
)

// shortID is how many bytes of a message's id an error shows.
const shortID = 8

// A partial is a message that is not yet complete.
//
// Its frames are stored in the order of their arrival, each in the next place, so
// an index never sizes anything. Frames that come in order form one run and need
// no record of their own: such a message takes the same memory at any size.
type partial struct {
	id    cell.MessageID
	age   *list.Element // nil once it is no longer open
	store store

	next  uint64            // all frames below this index have come
	runs  []run             // where those are stored, in order
	ahead map[uint64]*block // where later ones are stored, by index/blockSize

	latest     uint64 // the index that came last
	jumps      int    // how many frames did not follow the one that came before them
	mostBlocks int    // the most blocks that ahead has held, which is what the map keeps room for

	end     uint64 // the lowest index with last set, or else the highest there is
	endSize int    // the length of that frame
}

// A run is frames with consecutive indexes in consecutive places.
type run struct{ place, frames int64 }

// A block holds the places of neighbouring frames, plus one; 0 is a frame that has not come.
type block [blockSize]int64

const blockSize = 16

// What a record counts against MaxMemory. A slice or a map may be only half full.
const runCost, blockCost, mapEntryCost = 2 * 16, 8 * blockSize, 48

func newPartial(id cell.MessageID, capacity int) *partial {
	return &partial{id: id, store: store{capacity: capacity}, end: math.MaxUint64}
}

// memory counts a run for each jump at once, since one late frame can bring all those runs about.
func (p *partial) memory() int64 {
	return p.store.memory + int64(p.jumps)*runCost + int64(len(p.ahead))*blockCost + int64(p.mostBlocks)*mapEntryCost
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
func (p *partial) place(f cell.Frame) {
	if f.Last {
		p.end, p.endSize = f.Index, len(f.Data)
	}
	if p.store.places > 0 && f.Index != p.latest+1 {
		p.jumps++
	}
	if p.latest = f.Index; f.Index != p.next {
		if p.ahead == nil {
			p.ahead = map[uint64]*block{}
		}
		if p.ahead[f.Index/blockSize] == nil {
			p.ahead[f.Index/blockSize] = new(block)
		}
		p.ahead[f.Index/blockSize][f.Index%blockSize] = p.store.places + 1
		p.mostBlocks = max(p.mostBlocks, len(p.ahead))
		return
	}
	p.advance(p.store.places)
	for !p.complete() && p.has(p.next) {
		p.advance(p.ahead[p.next/blockSize][p.next%blockSize] - 1)
	}
	p.shrink()
}

// shrink moves the blocks to a new map once most have gone, since a map never gives memory back.
func (p *partial) shrink() {
	if len(p.ahead) >= p.mostBlocks/2 && len(p.ahead) > 0 {
		return
	}
	old := p.ahead
	if p.ahead, p.mostBlocks = nil, len(old); len(old) > 0 {
		p.ahead = maps.Collect(maps.All(old))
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
}

func (p *partial) complete() bool { return p.next > p.end }

// size returns the length of a complete message.
func (p *partial) size() int64 { return int64(p.end)*int64(p.store.capacity) + int64(p.endSize) }

func (p *partial) incomplete() error {
	return fmt.Errorf("%w %x: its cell %d is missing", ErrIncomplete, p.id[:shortID], p.next+1)
}
