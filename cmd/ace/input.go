package main

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"

	"golang.org/x/term"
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
	name string
	info fs.FileInfo
}

// openInput takes "-" for standard input.
func openInput(path string) (in *input, err error) {
	in = &input{File: os.Stdin, name: inputName(path)}
	if path != "-" {
		if in.File, err = os.Open(path); err != nil {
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
	return in, nil
}

func (in *input) close() { _ = in.Close() } // nothing was written

// readWhole reads a file that should hold what, and is at most limit bytes long.
func readWhole(path, what string, limit int64) ([]byte, error) {
	in, err := openInput(path)
	if err != nil {
		return nil, err
	}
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
			return bytes.Join(pieces, nil), nil
		case err != nil:
			return nil, err
		}
	}
	return nil, fail("%s is too large to be %s; the limit is %v", in.name, what, byteSize(limit))
}
