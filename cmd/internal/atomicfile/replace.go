package atomicfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"syscall"

	"github.com/acecore/acecore/cmd/internal/descriptor"
)

// replace starts a file that takes the place of the regular file old. It uses a rename if a
// new file can be given the same access. Otherwise it keeps old, and overwrites its content.
func replace(path string, old fs.FileInfo) (*File, error) {
	if err := checkWritable(path); err != nil {
		return nil, err
	}
	target := followLinks(path)
	if !descriptor.IsName(path) { // another process's descriptor would stay with the old file
		if f, err := start(path, target, 0o600, renameOver); err == nil {
			if copyAccess(f.file, target, old) {
				return f, nil
			}
			f.Discard()
		}
	}
	dir, _ := filepath.Split(target)
	if dir += "."; mayBePlanted(dir, old) {
		return nil, fmt.Errorf("cannot replace %s: it belongs to another user, in a folder that all share; choose another name", path)
	}
	return startOverwrite(path, dir, old)
}

func renameOver(from, to string) error {
	err := os.Rename(from, to)
	if errors.Is(err, syscall.EBUSY) {
		return errors.New("it is a mount point; write to standard output, and redirect that with >")
	}
	return err
}

// startOverwrite collects the output in a scratch file, so that old stays as it is until Commit.
func startOverwrite(path, dir string, old fs.FileInfo) (*File, error) {
	if runtime.GOOS == "windows" {
		dir = os.TempDir() // which is private, whereas a file in dir would inherit its access
	}
	scratch, err := CreateScratch(dir)
	if err != nil {
		scratch, err = CreateScratch(os.TempDir())
	}
	if err != nil {
		return nil, fmt.Errorf("cannot replace %s: its folder takes no new file, and %w; set TMPDIR to a writable folder", path, err)
	}
	f := &File{file: scratch.file, name: path, temp: scratch.file.Name()}
	f.commit = func() error {
		defer f.Discard()
		yieldToSignal()
		return about("write", path, uninterrupted(func() error { return overwrite(path, old, f.file) }))
	}
	return f, nil
}

// overwrite gives the file old, at path, the content of src.
func overwrite(path string, old fs.FileInfo, src *os.File) error {
	size, err := src.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}
	dst, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	defer dst.Close() //nolint:errcheck // success is reported by syncAndClose
	now, err := dst.Stat()
	if err != nil {
		return err
	}
	if !os.SameFile(now, old) {
		return errors.New("another program has replaced it meanwhile")
	}
	copyRange := func(from, to int64) error {
		_, err := io.Copy(io.NewOffsetWriter(dst, from), io.NewSectionReader(src, from, to-from))
		return err
	}
	// The part that needs new space goes first, so that a full disk leaves the old content.
	shared := min(size, now.Size())
	if err := copyRange(shared, size); err != nil {
		_ = dst.Truncate(now.Size())
		return err
	}
	if err := copyRange(0, shared); err != nil {
		return err
	}
	if err := dst.Truncate(size); err != nil {
		return err
	}
	return syncAndClose(dst)
}
