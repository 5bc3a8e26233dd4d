package clock

import (
	"context"
	"math"
	"sync"
	"time"
)

// slack is the idle time that may be used later, so that coarse timers cost no throughput.
const slack = 10 * time.Millisecond

// A Pacer gives out turns, one after another, in order of arrival. A turn's time
// depends only on the turns before it, and never on how long their work took.
// The zero value is ready for concurrent use.
type Pacer struct {
	mu   sync.Mutex
	free time.Time // when the last turn ends
}

// Reserve returns when a turn of the given length starts, for work that arrived at
// some time. That may be a moment before it. It reserves nothing and returns false
// if the wait would be longer than patience.
func (p *Pacer) Reserve(arrived time.Time, length, patience time.Duration) (start time.Time, ok bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	start = Later(p.free, arrived.Add(-slack))
	if start.Sub(arrived) > patience {
		return arrived, false
	}
	p.free = start.Add(length)
	return start, true
}

// Forever is a patience that never runs out.
const Forever time.Duration = math.MaxInt64

// Wait takes the next turn, however far away, and returns once that has come or ctx has ended.
func (p *Pacer) Wait(ctx context.Context, length time.Duration) {
	start, _ := p.Reserve(time.Now(), length, Forever)
	Sleep(ctx, time.Until(start))
}
