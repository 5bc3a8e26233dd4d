// Package atomicfile writes files that appear whole or not at all.
//
// Call [CleanOnSignal] once. Then call [Create], [CreateNew] or [CreateDir],
// defer Discard, write, and call Commit.
package atomicfile

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/acecore/acecore/cmd/internal/descriptor"
)

// A File is output on its way to a path. Its errors name that path.
type File struct {
	file *os.File
	name string // as the caller gave it
	temp string // empty if file is the destination itself
	// commit puts the content of temp in its place.
	commit func() error
}

// Create starts a file that replaces path on Commit, and follows a symbolic link.
// Whoever had access to a file that is already there keeps it, and nobody gains any.
// A device, a pipe or a descriptor of the process cannot be replaced, and is written directly.
func Create(path string, perm fs.FileMode) (*File, error) {
	if f, err := openDirect(path); f != nil || err != nil {
		return f, err
	}
	old, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return start(path, followLinks(path), perm, os.Rename)
	case err != nil:
		return nil, about("open", path, err)
	}
	return replace(path, old)
}

// openDirect returns nil unless path is a descriptor, or exists and is no regular file.
func openDirect(path string) (*File, error) {
	file, err := descriptor.Open(path, os.O_WRONLY)
	if file == nil && err == nil {
		if info, statErr := os.Stat(path); statErr == nil && !info.Mode().IsRegular() {
			file, err = os.OpenFile(path, os.O_WRONLY, 0) // which refuses a folder
		}
	}
	if file == nil {
		return nil, err
	}
	return &File{file: file, name: path}, nil
}

// CreateNew starts a file that never replaces anything: if path is taken, now
// or at Commit, the error is [fs.ErrExist].
func CreateNew(path string, perm fs.FileMode) (*File, error) {
	if err := vacant(path); err != nil {
		return nil, err
	}
	return start(path, path, perm, renameNew)
}

func start(name, target string, perm fs.FileMode, rename func(from, to string) error) (*File, error) {
	dir, _ := filepath.Split(target)
	f := &File{name: name, temp: dir + tempName()}
	f.commit = func() error {
		if err := syncAndClose(f.file); err != nil {
			return about("write", name, err)
		}
		return about("create", name, settle(f.temp, func() error { return rename(f.temp, target) }))
	}
	err := track(f.temp, func() (err error) {
		f.file, err = os.OpenFile(f.temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, perm)
		return err
	}, func() {
		_ = f.file.Close() // Windows removes no open file
		_ = os.Remove(f.temp)
	})
	if err != nil {
		return nil, about("create", name, err)
	}
	return f, nil
}

// Write implements io.Writer.
func (f *File) Write(p []byte) (int, error) {
	n, err := f.file.Write(p)
	return n, about("write", f.name, err)
}

// Fd returns the descriptor that is written to, which may be a terminal's.
func (f *File) Fd() uintptr { return f.file.Fd() }

// Stat describes the file that is written to.
func (f *File) Stat() (fs.FileInfo, error) { return f.file.Stat() }

// Dir returns the folder that the file grows in, or "" if it is written directly.
func (f *File) Dir() string {
	if f.temp == "" {
		return ""
	}
	return filepath.Dir(f.temp)
}

// Commit flushes the file to its disk and puts it in place.
func (f *File) Commit() error {
	if f.temp == "" {
		return f.file.Close()
	}
	return f.commit()
}

// Discard drops what was written. After Commit it does nothing.
func (f *File) Discard() {
	_ = f.file.Close()
	abandon(f.temp)
}

func syncAndClose(f *os.File) error {
	if err := f.Sync(); err != nil && !errors.Is(err, errors.ErrUnsupported) {
		_ = f.Close()
		return err
	}
	return f.Close()
}

func tempName() string { return ".ace-" + rand.Text()[:12] + ".tmp" }

// followLinks returns where path leads, even if nothing is there yet. It never
// cleans a path, because ".." after a linked folder is for the system to resolve.
func followLinks(path string) string {
	const most = 255 // more than any system follows, so opening path would have failed
	for range most {
		next, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(next) {
			dir, _ := filepath.Split(path)
			next = dir + next
		}
		path = next
	}
	return path
}

func vacant(path string) error {
	if _, err := os.Lstat(path); err == nil {
		return &fs.PathError{Op: "create", Path: path, Err: fs.ErrExist}
	}
	return nil
}

// renameNew renames a file or folder unless the new name is taken. It prefers a
// true rename to a link, since programs that watch a folder wait for one.
func renameNew(from, to string) error {
	err := renameExclusive(from, to)
	if err == nil {
		return nil
	}
	if !errors.Is(err, fs.ErrExist) {
		err = os.Link(from, to)
	}
	switch {
	case err == nil:
		_ = openAndClose(to) // the other event that watchers wait for
		return os.Remove(from)
	case errors.Is(err, fs.ErrExist):
		return fs.ErrExist
	}
	// Folders have no hard links, and nor do files on FAT.
	if err := vacant(to); err != nil {
		return err
	}
	return os.Rename(from, to)
}

// openAndClose opens path for writing, and changes nothing.
func openAndClose(path string) error {
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return f.Close()
}

// about restates an error of package os in terms of the path that the user knows.
func about(op, path string, err error) error {
	if err == nil {
		return nil
	}
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	return &fs.PathError{Op: op, Path: path, Err: err}
}
