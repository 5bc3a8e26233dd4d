package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"
	"path/filepath"

	"github.com/acecore/acecore/ace/client"
)

// A found is something that a walk has met, other than a folder.
type found struct {
	path string // on this machine
	name string // for the receivers
	info fs.FileInfo
	err  error // if set, only path is
}

// walk yields what lies at and below the paths. It follows a symbolic link only if
// that is one of the paths, so a link in a folder cannot draw other files into the transfer.
func walk(paths []string) iter.Seq[found] {
	return func(yield func(found) bool) {
		for _, path := range paths {
			info, err := os.Stat(path)
			abs, absErr := filepath.Abs(path) // "." has a name too
			name := filepath.Base(abs)
			if abs == filepath.Dir(abs) { // but the root has none
				name = ""
			}
			if !visit(found{path, name, info, cmp.Or(err, absErr)}, yield) {
				return
			}
		}
	}
}

func visit(f found, yield func(found) bool) (more bool) {
	if f.err != nil || !f.info.IsDir() {
		return yield(f)
	}
	entries, err := os.ReadDir(f.path)
	if err != nil && !yield(found{path: f.path, err: err}) {
		return false
	}
	// filepath.Join would clean "link/..", and so name another folder.
	if !os.IsPathSeparator(f.path[len(f.path)-1]) {
		f.path += string(filepath.Separator)
	}
	if f.name != "" {
		f.name += "/"
	}
	for _, e := range entries {
		info, err := e.Info()
		if !visit(found{f.path + e.Name(), f.name + e.Name(), info, err}, yield) {
			return false
		}
	}
	return true
}

// A shipment tracks which files the gateway has.
type shipment struct {
	*client.Sender
	pending         []string // the paths of files that are queued and not acknowledged
	sent            int64
	failed, skipped int64
}

// sendFiles goes on past a file that cannot be read, and names each one that was not sent.
func sendFiles(ctx context.Context, sender *client.Sender, paths []string) error {
	stopProgress := showSent(sender, totalForProgress(paths))
	defer stopProgress()
	s := &shipment{Sender: sender}
	for f := range walk(paths) {
		s.add(ctx, f)
	}
	err := s.Flush(ctx)
	s.settle()
	stopProgress()
	outcome := fmt.Sprintf("%s sent, and %d not", count(s.sent, "file"), s.failed)
	switch {
	case err != nil:
		return transferFailure(fmt.Errorf("%w; %s", err, outcome))
	case s.failed > 0:
		return fail("%s", outcome)
	case s.sent == 0 && s.skipped > 0:
		return fail("there is no regular file to send").hint("to send what a pipe or a device gives, use < PATH")
	case s.sent == 0:
		notef("warning: there is no file to send")
	case isTerminal(os.Stderr):
		_, bytes := s.Acknowledged()
		notef("sent %s, %v", count(s.sent, "file"), byteSize(bytes))
	}
	return nil
}

func totalForProgress(paths []string) (total int64) {
	if !isTerminal(os.Stderr) {
		return 0
	}
	for f := range walk(paths) {
		if f.err == nil && f.info.Mode().IsRegular() {
			total += f.info.Size()
		}
	}
	return total
}

func (s *shipment) add(ctx context.Context, f found) {
	err := f.err
	if err == nil && !f.info.Mode().IsRegular() {
		s.skipped++
		notef("warning: skipped %s, which is not a regular file", f.path)
		return
	}
	if err == nil && s.Err() == nil {
		err = s.queue(ctx, f)
	}
	if err == nil || s.Err() != nil {
		s.pending = append(s.pending, f.path)
		s.settle()
		return
	}
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	}
	s.failed++
	notef("not sent: %s: %v", f.path, err)
}

// settle forgets the files that have been acknowledged. If sending has stopped, it names the others.
func (s *shipment) settle() {
	files, _ := s.Acknowledged()
	if s.pending, s.sent = s.pending[files-s.sent:], files; s.Err() != nil {
		for _, path := range s.pending {
			notef("not sent: %s", path)
		}
		s.pending, s.failed = nil, s.failed+int64(len(s.pending))
	}
}

func (s *shipment) queue(ctx context.Context, f found) error {
	file, err := os.Open(f.path)
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // only read
	before, err := file.Stat()
	if err != nil {
		return err
	} else if !os.SameFile(before, f.info) {
		return errors.New("it was replaced as it was being opened")
	}
	// A log that grows faster than the lane would have no end. Files in /proc give their size as 0.
	var data io.Reader = file
	if before.Size() > 0 {
		data = io.LimitReader(file, before.Size())
	}
	if err := s.SendFile(ctx, f.name, data); err != nil {
		return err
	}
	if after, err := file.Stat(); err == nil && (after.Size() != before.Size() || !after.ModTime().Equal(before.ModTime())) {
		notef("warning: %s changed while it was being sent", f.path)
	}
	return nil
}
