package atomicfile

import (
	"os"
	"path/filepath"
)

// A Scratch is a private file that is gone once it is closed. Where the system
// allows, it has no name from the start, so that not even a crash leaves it behind.
type Scratch struct {
	file *os.File
	name string // for errors
}

// CreateScratch makes an empty Scratch on the disk of the folder dir.
func CreateScratch(dir string) (*Scratch, error) {
	s := &Scratch{name: "a temporary file in " + dir}
	path := filepath.Join(dir, tempName())
	err := track(path, func() (err error) {
		if s.file, err = os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o600); err == nil {
			_ = os.Remove(path) // fails on Windows, until the file is closed
		}
		return err
	}, func() {
		_ = s.file.Close()
		_ = os.Remove(path)
	})
	if err != nil {
		return nil, about("create", s.name, err)
	}
	return s, nil
}

// ReadAt implements io.ReaderAt.
func (s *Scratch) ReadAt(p []byte, offset int64) (int, error) { return s.file.ReadAt(p, offset) }

// WriteAt implements io.WriterAt.
func (s *Scratch) WriteAt(p []byte, offset int64) (int, error) {
	n, err := s.file.WriteAt(p, offset)
	return n, about("write", s.name, err)
}

// Close removes the file.
func (s *Scratch) Close() error {
	abandon(s.file.Name())
	return nil
}
