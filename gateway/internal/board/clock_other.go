//go:build !linux

package board

import (
	"context"
	"time"
)

// A clock sleeps on Go's timers.
type clock struct{}

func newClock() clock { return clock{} }

func (clock) sleepUntil(ctx context.Context, t time.Time) { sleep(ctx, time.Until(t)) }

func (clock) close() {}
