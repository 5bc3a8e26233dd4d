// Package disk has what a receiver's folders share: permissions, syncing, sweeping and locking.
package disk

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"runtime"
	"syscall"
)

// Permissions of what a receiver makes. Plaintext is private to its user.
const (
	FileMode   fs.FileMode = 0o600
	FolderMode fs.FileMode = 0o700
)

// ErrLocked means that another process holds a lock.
var ErrLocked = errors.New("another receiver is using it")

// OpenFolder opens a folder, and makes it first if it is missing.
func OpenFolder(path string) (*os.Root, error) {
	if err := os.MkdirAll(path, FolderMode); err != nil {
		return nil, err
	}
	return os.OpenRoot(path)
}

// SyncFolder makes the entries of the folder name, inside root, outlast a power cut.
func SyncFolder(root *os.Root, name string) error {
	if runtime.GOOS == "windows" { // where os cannot open a folder for flushing
		return nil
	}
	f, err := root.Open(name)
	if err != nil {
		return err
	}
	if err = f.Sync(); errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.EINVAL) {
		err = nil // some network file systems sync no folder
	}
	return errors.Join(err, f.Close())
}

// RemoveEach removes the entries of root whose names match.
func RemoveEach(root *os.Root, matches func(name string) bool) error {
	dir, err := root.Open(".")
	if err != nil {
		return err
	}
	defer dir.Close() //nolint:errcheck // only read
	for {
		names, err := dir.Readdirnames(256)
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		for _, name := range names {
			if !matches(name) {
				continue
			}
			if err := root.Remove(name); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return err
			}
		}
	}
}
