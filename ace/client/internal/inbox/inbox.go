// Package inbox puts files into a folder, under names that come from untrusted senders.
// Call [Inbox.Stage] to write a file under a hidden name, and [Inbox.Publish] to name it.
//
// Nothing is written outside the folder, through a symbolic link, or over a file.
package inbox

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/acecore/acecore/ace/client/internal/disk"
)

// An Inbox is an open folder.
type Inbox struct {
	root    *os.Root
	prefix  string          // of this receiver's hidden files
	keepOut fs.FileInfo     // a folder that may lie inside, and that no name may enter; or nil
	changed map[string]bool // the folders that Sync has yet to sync
}

// Open opens the folder at path, and makes it if it is missing. The owner's name goes
// into those of hidden files, so that several receivers can share the folder.
func Open(path, owner string, keepOut fs.FileInfo) (*Inbox, error) {
	root, err := disk.OpenFolder(path)
	if err != nil {
		return nil, err
	}
	return &Inbox{root, ".ace-" + owner + "-", keepOut, map[string]bool{}}, nil
}

// Close closes the folder. Staged files stay.
func (in *Inbox) Close() { _ = in.root.Close() } // a folder has nothing to flush

func (in *Inbox) staged(id string) string { return in.prefix + id + ".part" }

func (in *Inbox) create(name string) (*os.File, error) {
	return in.root.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_EXCL, disk.FileMode)
}

// failure restates an error, which names a hidden file, in terms of the folder.
func (in *Inbox) failure(err error) error {
	return fmt.Errorf("cannot write to the folder %s: %w", in.root.Name(), cause(err))
}

// Stage writes the file for the message with this id, which is in hex, and syncs it.
func (in *Inbox) Stage(id string, data io.Reader) error {
	f, err := in.create(in.staged(id))
	if err != nil {
		return in.failure(err)
	}
	in.changed["."] = true
	_, err = io.Copy(f, data)
	if err = cmp.Or(err, f.Sync(), f.Close()); err != nil {
		_ = in.root.Remove(in.staged(id)) // or else Sweep does
		return in.failure(err)
	}
	return nil
}

// Sync makes all that was staged and published outlast a power cut.
func (in *Inbox) Sync() error {
	for folder := range in.changed {
		// The user may already have moved a folder away.
		if err := disk.SyncFolder(in.root, folder); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return in.failure(err)
		}
	}
	clear(in.changed)
	return nil
}

// Sweep removes all of this receiver's hidden files.
func (in *Inbox) Sweep() error {
	return disk.RemoveEach(in.root, func(name string) bool { return strings.HasPrefix(name, in.prefix) })
}

// A Spool is a private file that is gone once it is closed.
type Spool struct {
	*os.File
	remove func() // nil if it has no name
}

// NewSpool makes an empty Spool. It is on the folder's disk, which must hold the plaintext anyway.
func (in *Inbox) NewSpool() (*Spool, error) {
	name := in.prefix + rand.Text() + ".spool"
	f, err := in.create(name)
	if err != nil {
		return nil, in.failure(err)
	}
	s := &Spool{File: f}
	if in.root.Remove(name) != nil { // as on Windows, while the file is open
		s.remove = func() { _ = in.root.Remove(name) } // or else Sweep does
	}
	return s, nil
}

// Close removes the file.
func (s *Spool) Close() error {
	if s.remove != nil {
		defer s.remove()
	}
	return s.File.Close()
}

// cause strips the file's name, which may be a sender's, from an error of package os.
func cause(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	} else if e, ok := errors.AsType[*os.LinkError](err); ok {
		return e.Err
	}
	return err
}
