package clock

import (
	"context"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// Until reports whether t has come before ctx ended.
//
// It sleeps on a timerfd. Go's own timers on Linux fire up to a millisecond late
// in an idle process and sooner in a busy one, which would show a flood.
func Until(ctx context.Context, t time.Time) bool {
	// Go's timer, which ctx can end, covers all but the last of a long wait.
	const exact = 50 * time.Millisecond
	if d := time.Until(t); d > 2*exact && !Sleep(ctx, d-exact) {
		return false
	}
	if time.Until(t) > 0 {
		timerfdUntil(t)
	}
	return Sleep(ctx, time.Until(t))
}

// timerfdUntil returns early if the kernel refuses.
func timerfdUntil(t time.Time) {
	fd, err := unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_NONBLOCK|unix.TFD_CLOEXEC)
	if err != nil {
		return
	}
	timer := os.NewFile(uintptr(fd), "timerfd")
	defer timer.Close()           //nolint:errcheck // only read
	wait := max(1, time.Until(t)) // zero would disarm the timer
	if unix.TimerfdSettime(fd, 0, &unix.ItimerSpec{Value: unix.NsecToTimespec(int64(wait))}, nil) == nil {
		var expirations [8]byte
		_, _ = timer.Read(expirations[:])
	}
}
