// Package clock has the ways of waiting that keep the gateway's load out of its
// timing: [Until] for a moment that a client can see, [Dither] to blur that
// moment, and a [Pacer] to bound the load.
package clock

import (
	"context"
	"math/rand/v2"
	"time"
)

// Sleep reports whether d has passed before ctx ended.
func Sleep(ctx context.Context, d time.Duration) bool {
	if d <= 0 {
		return ctx.Err() == nil
	}
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}

// Dither returns a delay in [0, width). It is triangular, since the sharp edges of
// a uniform one would show a small shift. The generator is the runtime's ChaCha8.
func Dither(width time.Duration) time.Duration { return (rand.N(width) + rand.N(width)) / 2 }

// Later returns the later of two times.
func Later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}
