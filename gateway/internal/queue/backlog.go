package queue

import (
	"maps"
	"slices"
	"sort"
	"sync"
	"time"
)

// maxDelay is more than any cell has to wait until it is due. A later time comes
// from a clock that was wrong, and must not hold up a lane.
const maxDelay = 30 * time.Second

// A Cursor says which cells have left the queue. The board stores one with each
// page, so one write both puts cells on the board and takes them off the queue.
//
// All lanes share one log, in which each cell has a place, counted from 0. A lane's
// cells leave in order, but the lanes overtake each other.
type Cursor struct {
	Seq   uint64            // the record that holds the oldest waiting cell
	Taken uint64            // that cell's place: all cells before it have left
	Lanes map[string]uint64 // the same for each lane that has got further; read only
}

// Start is the cursor of a new queue.
var Start = Cursor{Seq: 1}

func (c Cursor) place(lane string) uint64 { return max(c.Taken, c.Lanes[lane]) }

// A run is cells of one lane that lie side by side in one record.
type run struct {
	seq        uint64
	first, end uint64 // places
	before     uint64 // cells in the lane's earlier runs; only differences have a meaning
	due        time.Time
}

// A backlog is an index of the waiting cells, so that no lane has to read through
// another's records to find its own. It is safe for concurrent use.
type backlog struct {
	mu         sync.Mutex
	runs       map[string][]run // by lane, oldest first, and never empty
	seq, total uint64           // of the newest record that is indexed
	freed      Cursor           // the cells before it no longer take up room
	version    uint64           // of freed
}

func (b *backlog) add(r receipt, now time.Time) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if r.seq <= b.seq {
		return
	}
	b.seq, b.total = r.seq, r.total
	first := r.first()
	for _, p := range r.parts {
		next := run{seq: r.seq, first: first, end: first + uint64(p.cells)}
		next.due = now.Add(min(time.Unix(0, p.due).Sub(now), maxDelay))
		runs := b.runs[r.lane]
		if len(runs) > 0 {
			next.before = runs[len(runs)-1].through()
		}
		b.runs[r.lane], first = append(runs, next), next.end
	}
}

func (r run) through() uint64 { return r.before + r.end - r.first }

// from returns a lane's runs that end after a place. The caller holds b.mu.
func (b *backlog) from(lane string, place uint64) []run {
	runs := b.runs[lane]
	return runs[sort.Search(len(runs), func(i int) bool { return runs[i].end > place }):]
}

// next returns the run that holds a lane's first cell at or after a place.
func (b *backlog) next(lane string, place uint64) (r run, ok bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if runs := b.from(lane, place); len(runs) > 0 {
		return runs[0], true
	}
	return run{}, false
}

// waiting returns how many cells take up room in a lane.
func (b *backlog) waiting(lane string) int {
	b.mu.Lock()
	defer b.mu.Unlock()
	place := b.freed.place(lane)
	runs := b.from(lane, place)
	if len(runs) == 0 {
		return 0
	}
	gone := runs[0].before + max(place, runs[0].first) - runs[0].first
	return int(runs[len(runs)-1].through() - gone)
}

// lanes returns the names of the lanes that have cells after a cursor.
func (b *backlog) lanes(c Cursor) []string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.DeleteFunc(slices.Sorted(maps.Keys(b.runs)), func(lane string) bool { return len(b.from(lane, c.place(lane))) == 0 })
}

// settle moves c.Taken up to the oldest waiting cell, and drops the lanes that it
// passes. So a cursor does not name for ever a lane that was removed.
func (b *backlog) settle(c *Cursor) {
	b.mu.Lock()
	defer b.mu.Unlock()
	seq, oldest := b.seq+1, b.total
	for lane := range b.runs {
		place := c.place(lane)
		if runs := b.from(lane, place); len(runs) > 0 && max(place, runs[0].first) < oldest {
			seq, oldest = runs[0].seq, max(place, runs[0].first)
		}
	}
	if oldest > c.Taken { // it is less while this gateway lags behind another
		c.Seq, c.Taken = seq, oldest
	}
	maps.DeleteFunc(c.Lanes, func(_ string, place uint64) bool { return place <= c.Taken })
}

// free gives up the room of the cells before c, unless a later version came first.
func (b *backlog) free(c Cursor, version uint64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if version < b.version {
		return
	}
	b.freed, b.version = c, version
	for lane := range b.runs {
		if b.runs[lane] = b.from(lane, c.place(lane)); len(b.runs[lane]) == 0 {
			delete(b.runs, lane)
		}
	}
}
