package ace

import (
	"math"
	"sync"
	"time"
)

// A Filter lets a sanitizer refuse replayed cells. See [SanitizerKey.WithFilter].
// It must be safe for concurrent use if the key is used so.
type Filter interface {
	// Admit reports whether to let a cell through. It is asked once for each cell
	// that would otherwise pass, in the order of the input. id is a hash of the cell's
	// ephemeral key and its gates, so only a party with the same write secrets can
	// make another cell with that id. sent is the sender's clock in whole minutes,
	// at most the year 9999. Nobody but the sender can change either.
	Admit(id [32]byte, sent time.Time) bool
}

const (
	maxSkew      = 5 // minutes
	replayWindow = (2*maxSkew + 1) * time.Minute
)

// A ReplayFilter is a [Filter] that refuses a cell if its minute is more than five
// from the filter's own, or if its id was admitted in the last eleven minutes.
// When it is full it refuses every cell; it never forgets early. If its clock is set
// back, it also refuses each minute up to the last that it has forgotten a cell of.
//
// It is safe for concurrent use. It lives in memory, so a new one admits again
// what an old one saw in its last minutes. A nil or zero filter refuses all.
type ReplayFilter struct {
	capacity int
	now      func() time.Time

	mu    sync.Mutex
	seen  map[[32]byte]struct{}
	queue []admission // oldest first
	// floor is the latest minute of any forgotten cell. Refusing up to it changes
	// nothing while the clock runs forward, and stops replays if it is set back.
	floor int64
}

type admission struct {
	id     [32]byte
	at     time.Time
	minute int64
}

// NewReplayFilter returns a filter that remembers at most capacity cells. Give it
// 660 times the most cells a second that must pass; memory is taken as it fills.
// now is its clock, and nil means [time.Now].
func NewReplayFilter(capacity int, now func() time.Time) *ReplayFilter {
	if now == nil {
		now = time.Now
	}
	return &ReplayFilter{capacity: capacity, now: now, seen: map[[32]byte]struct{}{}, floor: math.MinInt64}
}

// Admit implements [Filter], and remembers the cell if it returns true.
func (f *ReplayFilter) Admit(id [32]byte, sent time.Time) bool {
	if f == nil || f.capacity <= 0 {
		return false
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	now := f.now()
	for len(f.queue) > 0 && now.Sub(f.queue[0].at) > replayWindow {
		delete(f.seen, f.queue[0].id)
		f.floor = max(f.floor, f.queue[0].minute)
		f.queue = f.queue[1:]
	}
	minute := unixMinute(sent)
	skew := minute - unixMinute(now)
	_, replayed := f.seen[id]
	if replayed || max(skew, -skew) > maxSkew || minute <= f.floor || len(f.queue) >= f.capacity {
		return false
	}
	f.seen[id] = struct{}{}
	f.queue = append(f.queue, admission{id, now, minute})
	return true
}

func unixMinute(t time.Time) int64 { return t.Unix() / 60 }
