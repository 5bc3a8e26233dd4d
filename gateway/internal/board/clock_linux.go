package board

import (
	"context"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// A clock sleeps on a timerfd. Go's own timers on Linux fire up to a millisecond
// late in an idle process and sooner in a busy one, which would show a flood.
type clock struct {
	fd    int
	timer *os.File // nil if the kernel refused, and Go's timers must do
}

func newClock() clock {
	fd, err := unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_NONBLOCK|unix.TFD_CLOEXEC)
	if err != nil {
		return clock{}
	}
	return clock{fd, os.NewFile(uintptr(fd), "timerfd")}
}

func (c clock) sleepUntil(ctx context.Context, t time.Time) {
	// Go's timer, which ctx can end, covers all but the last of a long wait.
	const exact = 50 * time.Millisecond
	if d := time.Until(t); d > 2*exact && !sleep(ctx, d-exact) {
		return
	}
	d := time.Until(t)
	if d <= 0 {
		return
	}
	if c.timer != nil && unix.TimerfdSettime(c.fd, 0, &unix.ItimerSpec{Value: unix.NsecToTimespec(int64(d))}, nil) == nil {
		var expirations [8]byte
		if _, err := c.timer.Read(expirations[:]); err == nil {
			return
		}
	}
	sleep(ctx, time.Until(t))
}

func (c clock) close() { _ = c.timer.Close() }
