package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// A Dir is a set of new files and folders that appear in one folder together.
// Folders that it makes are open to their owner alone.
type Dir struct {
	path, temp string
	entries    []string
}

// CreateDir starts to add the named entries to the folder at path, which it
// makes if need be. If one is taken, now or at Commit, the error is [fs.ErrExist].
func CreateDir(path string, entries ...string) (*Dir, error) {
	for _, name := range entries {
		if err := vacant(filepath.Join(path, name)); err != nil {
			return nil, err
		}
	}
	d := &Dir{path, filepath.Join(path, tempName()), entries}
	made := missing(filepath.Clean(path))
	undo := func() {
		_ = os.RemoveAll(d.temp)
		for _, dir := range made {
			_ = os.Remove(dir)
		}
	}
	if err := track(d.temp, func() error { return os.MkdirAll(d.temp, 0o700) }, undo); err != nil {
		undo()
		return nil, about("create", path, err)
	}
	return d, nil
}

// missing lists dir and its parents, as far as they do not exist.
func missing(dir string) (dirs []string) {
	for ; !slices.Contains(dirs, dir); dir = filepath.Dir(dir) {
		if _, err := os.Lstat(dir); !errors.Is(err, fs.ErrNotExist) {
			break
		}
		dirs = append(dirs, dir)
	}
	return dirs
}

// WriteFile adds a file, which is one of the entries or lies in one.
// It is safe for concurrent use.
func (d *Dir) WriteFile(name string, data []byte, perm fs.FileMode) error {
	var f *os.File
	err := uninterrupted(func() (err error) {
		path := filepath.Join(d.temp, name)
		if err = os.MkdirAll(filepath.Dir(path), 0o700); err == nil {
			f, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, perm)
		}
		return err
	})
	if err == nil {
		if _, err = f.Write(data); err == nil {
			err = syncAndClose(f)
		} else {
			_ = f.Close()
		}
	}
	return about("write", filepath.Join(d.path, name), err)
}

// Commit puts all the entries in place, or none.
func (d *Dir) Commit() error {
	return settle(d.temp, func() error {
		for i, name := range d.entries {
			to := filepath.Join(d.path, name)
			if err := renameNew(filepath.Join(d.temp, name), to); err != nil {
				for _, placed := range d.entries[:i] {
					_ = os.RemoveAll(filepath.Join(d.path, placed))
				}
				return about("create", to, err)
			}
		}
		return os.Remove(d.temp)
	})
}

// Discard drops what was written. After Commit it does nothing.
func (d *Dir) Discard() { abandon(d.temp) }
