//go:build linux || darwin || freebsd

package journal

import "golang.org/x/sys/unix"

// freeBytes returns how much an ordinary user may still write to a folder's volume.
func freeBytes(dir string) (int64, error) {
	var s unix.Statfs_t
	err := unix.Statfs(dir, &s)
	return int64(s.Bavail) * int64(s.Bsize), err //nolint:unconvert // the types differ between systems
}
