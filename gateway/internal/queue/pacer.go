package queue

import (
	"context"
	"sync"
	"time"
)

const (
	// longestWait is how far ahead turns are given out.
	longestWait = 10 * time.Second
	// slack is the idle time that may be used later, so that coarse timers cost no throughput.
	slack = 10 * time.Millisecond
)

// A pacer gives out turns in order of arrival. It caps the work that a flood can
// cause, since a gateway that is busy releases its cells less evenly.
type pacer struct {
	mu   sync.Mutex
	free time.Time // when the last turn ends
}

// wait returns at the start of a turn of the given length.
func (p *pacer) wait(ctx context.Context, turn time.Duration) error {
	p.mu.Lock()
	now := time.Now()
	delay := max(p.free.Sub(now), -slack)
	if delay > longestWait {
		p.mu.Unlock()
		return ErrFull
	}
	p.free = now.Add(delay + turn)
	p.mu.Unlock()
	select {
	case <-time.After(delay):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
