//go:build unix

package guard

import (
	"errors"
	"os"
	"testing"

	"golang.org/x/sys/unix"
)

func bytes(tb testing.TB, size int, side Side) []byte {
	tb.Helper()
	page := os.Getpagesize()
	span := (size + page - 1) / page * page
	all, err := unix.Mmap(-1, 0, span+2*page, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() {
		if err := unix.Munmap(all); err != nil {
			tb.Error(err)
		}
	})
	err = errors.Join(unix.Mprotect(all[:page], unix.PROT_NONE), unix.Mprotect(all[page+span:], unix.PROT_NONE))
	if err != nil {
		tb.Fatal(err)
	}
	if side == After {
		return all[page+span-size:][:size]
	}
	return all[page:][:size]
}
