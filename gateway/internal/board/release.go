package board

import (
	"context"
	"slices"
	"time"

	"github.com/acecore/acecore/gateway/internal/clock"
)

// keepReleased is how many released pages stay in memory for readers that lag a little.
const keepReleased = 4

// release shows each cell at a random moment within its tick. A busy machine
// wakes a little sooner or later than an idle one, and the noise drowns that.
func (b *Board) release(ctx context.Context) {
	for ctx.Err() == nil {
		p, n := b.pending()
		if p == nil {
			select {
			case <-b.added:
			case <-ctx.Done():
			}
			continue
		}
		due := p.due(n)
		if clock.Until(ctx, due.Add(clock.Dither(p.Terms.span(1)))) {
			// After a delay, all whose ticks are over go with it.
			b.releaseDue(clock.Later(due, time.Now().Add(-p.Terms.span(1))))
		}
	}
}

// pending returns the next number to release and its page, or nil if that is not written yet.
func (b *Board) pending() (*page, uint64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.cached(b.released + 1), b.released + 1
}

// releaseDue shows the cells whose ticks have begun by a time.
func (b *Board) releaseDue(by time.Time) {
	b.mu.Lock()
	defer b.mu.Unlock()
	n := b.released + 1
	for p := b.cached(n); p != nil && !p.due(n).After(by); p = b.cached(n) {
		n++
	}
	b.setReleased(n - 1)
	for len(b.recent) > keepReleased && b.recent[keepReleased].end() <= n {
		b.recent = slices.Delete(b.recent, 0, 1)
	}
}

// setReleased wakes the readers. The caller holds b.mu.
func (b *Board) setReleased(n uint64) {
	if n > b.released {
		b.released = n
		close(b.changed)
		b.changed = make(chan struct{})
	}
}

// cached returns the recent page that holds cell n, or nil. The caller holds b.mu.
func (b *Board) cached(n uint64) *page {
	for _, p := range b.recent {
		if p.First <= n && n < p.end() {
			return p
		}
	}
	return nil
}
