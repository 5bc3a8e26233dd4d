package main

import (
	"io"
	"io/fs"
	"os"
	"strconv"
	"strings"

	"github.com/acecore/acecore/cmd/internal/atomicfile"
	"github.com/acecore/acecore/cmd/internal/keyguard"
)

// Permissions of new files, before the umask.
const (
	publicMode fs.FileMode = 0o666
	secretMode fs.FileMode = 0o600
)

// An output is a file that appears on Commit, or one that the shell has opened.
type output interface {
	io.Writer
	Fd() uintptr
	Dir() string // empty unless the output is a file on its way
	Commit() error
	Discard()
}

type standardOutput struct{ *os.File }

func (standardOutput) Dir() string   { return "" }
func (standardOutput) Commit() error { return nil }
func (standardOutput) Discard()      {}

// openOutput takes "-" for standard output. It refuses to destroy the input or
// a key: a sender cannot decrypt what it encrypted, and a key may be the only copy.
func openOutput(path string, mode fs.FileMode, in *input) (output, error) {
	stdout, _ := os.Stdout.Stat()
	old := stdout
	if path != "-" {
		old, _ = os.Stat(path) // atomicfile reports what is wrong with a path
	}
	regular := old != nil && old.Mode().IsRegular()
	switch {
	case regular && os.SameFile(old, in.info):
		return nil, usageError("%s is both the input and the output", in.name).hint("give -o another name")
	case path == "-" || os.SameFile(old, stdout): // -o /dev/stdout keeps the shell's >>
		return standardOutput{os.Stdout}, nil
	case keyguard.InFile(path):
		return nil, usageError("%s holds a key, which the output would replace", path).
			hint("give -o another name, or delete that file first")
	}
	if regular {
		if f := descriptor(path); f != nil {
			return standardOutput{f}, nil
		}
	}
	f, err := atomicfile.Create(path, mode)
	if err != nil {
		return nil, err
	}
	return f, nil
}

// descriptor returns the open file that a path such as /dev/fd/3 names, or nil.
// Replacing that file would undo the shell's >>.
func descriptor(path string) *os.File {
	if path == "/dev/stderr" || path == "/dev/fd/2" {
		return os.Stderr
	}
	if number, ok := strings.CutPrefix(path, "/dev/fd/"); ok {
		if fd, err := strconv.ParseUint(number, 10, 31); err == nil {
			return os.NewFile(uintptr(fd), path)
		}
	}
	return nil
}

// replacesData reports whether a Commit of out would replace a file that is not empty.
func replacesData(out output, path string) bool {
	info, err := os.Stat(path)
	return out.Dir() != "" && err == nil && info.Size() > 0
}
