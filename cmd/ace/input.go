package main

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"

	"golang.org/x/term"

	"github.com/acecore/acecore/cmd/internal/descriptor"
)

const stdinName = "standard input"

func inputName(path string) string {
	if path == "-" {
		return stdinName
	}
	return path
}

func isTerminal(f interface{ Fd() uintptr }) bool { return term.IsTerminal(int(f.Fd())) }

// An input is an open file or standard input.
type input struct {
	*os.File
	name, what string // such as "standard input" and "a key"
	info       fs.FileInfo
	// once is set for a pipe or a descriptor: what a first reader takes, a second should not get.
	once bool
}

// consumed lists the keys and policies that have been read.
var consumed []*input

// openInput takes "-" for standard input.
func openInput(path string) (*input, error) { return openAs(path, "the input") }

func openAs(path, what string) (in *input, err error) {
	if err := checkUnread(path, what); err != nil {
		return nil, err
	}
	in = &input{File: os.Stdin, name: inputName(path), what: what}
	if path != "-" {
		if in.File, err = openPath(path); err != nil {
			return nil, err
		}
	}
	if in.info, err = in.Stat(); err == nil && in.info.IsDir() {
		err = fail("%s is a folder, not a file", in.name)
	}
	if err != nil {
		in.close()
		return nil, err
	}
	in.once = isStream(path, in.info)
	return in, nil
}

// openPath reads on from where a descriptor stands if it is standard input or a stream.
// Any other file is opened anew, so that a key on /dev/fd/3 serves several commands.
func openPath(path string) (*os.File, error) {
	inherited, err := descriptor.Open(path, os.O_RDONLY)
	if err != nil {
		return nil, err
	}
	if inherited == nil {
		return os.Open(path)
	}
	fd, _ := descriptor.Number(path)
	if info, err := inherited.Stat(); err == nil && info.Mode().IsRegular() && fd != 0 {
		if f, err := os.Open(path); err == nil {
			return f, inherited.Close()
		}
	}
	return inherited, nil
}

func isStream(path string, info fs.FileInfo) bool {
	return path == "-" || descriptor.IsName(path) || !info.Mode().IsRegular()
}

// checkUnread refuses a stream that was already read for another purpose, under whatever
// name. It opens nothing, since a named pipe would wait for a second writer.
func checkUnread(path, what string) error {
	info, err := os.Stdin.Stat()
	if path != "-" {
		info, err = os.Stat(path)
	}
	// Opening reports any error, and a terminal goes on after each end of input.
	if err != nil || info.Mode()&fs.ModeCharDevice != 0 {
		return nil
	}
	for _, earlier := range consumed {
		if !os.SameFile(earlier.info, info) || !earlier.once && !isStream(path, info) {
			continue
		}
		if earlier.what == what {
			return usageError("%s cannot be read twice", inputName(path)).hint("put several keys in one file, or name a file for each")
		}
		return usageError("%s cannot be both %s and %s", inputName(path), definite(earlier.what), definite(what)).
			hint("name a different file for one of them")
	}
	return nil
}

// definite turns "a key" into "the key".
func definite(what string) string {
	_, noun, _ := strings.Cut(what, " ")
	return "the " + noun
}

// close leaves standard input open, so that a second use of it is recognised.
func (in *input) close() {
	if in.File != os.Stdin {
		_ = in.Close() // nothing was written
	}
}

// readWhole reads a file that should hold what, and is at most limit bytes long.
func readWhole(path, what string, limit int64) ([]byte, error) {
	in, err := openAs(path, what)
	if err != nil {
		return nil, err
	}
	consumed = append(consumed, in)
	defer in.close()
	if in.info.Mode()&fs.ModeDevice != 0 && !isTerminal(in) {
		return nil, fail("%s is a device, not %s", in.name, what)
	}
	// The pieces stay apart until the end, so that an endless pipe costs no more than limit.
	var pieces [][]byte
	size := max(in.info.Size()+1, 4096)
	for total := int64(0); in.info.Size() <= limit && total <= limit; size = 1 << 20 {
		piece := make([]byte, min(size, limit+1-total))
		n, err := io.ReadFull(in, piece)
		pieces, total = append(pieces, piece[:n]), total+int64(n)
		switch ended := errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF); {
		case ended && len(pieces) == 1:
			return pieces[0], nil
		case ended:
			whole := bytes.Join(pieces, nil)
			for _, piece := range pieces {
				clear(piece) // it may be a key
			}
			return whole, nil
		case err != nil:
			return nil, err
		}
	}
	return nil, fail("%s is too large to be %s; the limit is %v", in.name, what, byteSize(limit))
}
