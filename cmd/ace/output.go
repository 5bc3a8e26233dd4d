package main

import (
	"cmp"
	"io"
	"io/fs"
	"os"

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
	Stat() (fs.FileInfo, error)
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
	isStdout := path == "-" || os.SameFile(old, stdout) // -o /dev/stdout keeps the shell's >>
	if !isStdout && keyguard.InFile(path) {
		return nil, usageError("%s holds a key, which the output would replace", path).
			hint("choose another name for -o, or delete that file first")
	}
	if err := cmp.Or(checkDistinct(old, in), checkDistinct(old, consumed...)); err != nil {
		return nil, err
	}
	if isStdout {
		return standardOutput{os.Stdout}, nil
	}
	f, err := atomicfile.Create(path, mode)
	if err != nil {
		return nil, err
	}
	return f, nil
}

// checkDistinct refuses an output, which may be nil, that is one of the inputs under any name.
// A terminal or a socket can be both, since what is written to it does not come back.
func checkDistinct(out fs.FileInfo, inputs ...*input) error {
	if out == nil || !out.Mode().IsRegular() && out.Mode()&fs.ModeNamedPipe == 0 {
		return nil
	}
	for _, in := range inputs {
		if os.SameFile(out, in.info) {
			return usageError("%s is both %s and the output", in.name, definite(in.what)).hint("write to another file")
		}
	}
	return nil
}

// replacesData reports whether a Commit of out would replace a file that is not empty.
func replacesData(out output, path string) bool {
	info, err := os.Stat(path)
	return out.Dir() != "" && err == nil && info.Size() > 0
}
