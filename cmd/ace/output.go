package main

import (
	"io"
	"io/fs"
	"os"

	"github.com/acecore/acecore/internal/atomicfile"
)

// Permissions of new files, before the umask.
const (
	publicMode fs.FileMode = 0o666
	secretMode fs.FileMode = 0o600
)

// An output is a file that appears on Commit, or standard output.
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
	case regular && holdsKey(path):
		return nil, usageError("%s holds a key, which the output would replace", path).
			hint("give -o another name, or delete that file first")
	}
	f, err := atomicfile.Create(path, mode)
	if err != nil {
		return nil, err
	}
	return f, nil
}

// holdsKey looks at the start of a file, far enough to get past mail around a key.
func holdsKey(path string) bool {
	in, err := openInput(path)
	if err != nil {
		return false
	}
	defer in.close()
	head, _ := io.ReadAll(io.LimitReader(in, 64<<10))
	defer clear(head)
	return startsKey(head)
}
