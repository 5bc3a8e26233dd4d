package main

import (
	"bufio"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"github.com/acecore/acecore/cmd/internal/atomicfile"
	"github.com/acecore/acecore/internal/rolename"
)

func (d *decryption) toOutput(_ []byte, message io.Reader) error {
	_, err := io.Copy(d.stream, message)
	return err
}

// toTerminal escapes what could drive the terminal, since any sender may be corrupt.
func (d *decryption) toTerminal(_ []byte, message io.Reader) error {
	escaped, err := escapeText(d.stream, message)
	if escaped {
		notef("warning: the message is not plain text, and is shown with escapes; use -o FILE for its exact bytes")
	}
	return err
}

// escapeText copies text, keeps its tabs and line ends, and ends its last line.
func escapeText(dst io.Writer, src io.Reader) (escaped bool, err error) {
	in, out := bufio.NewReader(src), bufio.NewWriter(dst)
	for last := "\n"; err == nil; {
		next, readErr := in.Peek(utf8.UTFMax)
		if readErr != nil && !errors.Is(readErr, io.EOF) {
			return escaped, readErr
		}
		if len(next) == 0 {
			if last != "\n" {
				_ = out.WriteByte('\n') // Flush reports any error
			}
			return escaped, out.Flush()
		}
		r, size := utf8.DecodeRune(next)
		char := string(next[:size])
		switch {
		case r == '\n', r == '\t', r == '\r' && len(next) > 1 && next[1] == '\n':
			last = char
		case r == utf8.RuneError && size == 1:
			last = fmt.Sprintf(`\x%02x`, next[0])
		default:
			last = rolename.Printable(char)
		}
		escaped = escaped || last != char
		_, _ = in.Discard(size) // they have been peeked at
		_, err = out.WriteString(last)
	}
	return escaped, err
}

// toFolder names a message by its place in the order and its id, so that a board
// that is read again gives the same names. A file that is there already stays. An equal
// one with that name or id stands for the message; else a taken name gets a suffix.
func (d *decryption) toFolder(id []byte, message io.Reader) error {
	base := filepath.Join(d.dir, fmt.Sprintf("%06d", d.delivered))
	if id != nil {
		base += fmt.Sprintf("-%x", id)
	}
	taken := map[string]string{} // paths, by the hash of their content
	for _, path := range d.earlier[hex.EncodeToString(id)] {
		taken[hashFile(path)] = path
	}
	path := base
	f, err := atomicfile.CreateNew(path, secretMode)
	for n := 2; errors.Is(err, fs.ErrExist); n++ {
		taken[hashFile(path)] = path
		path = fmt.Sprintf("%s.%d", base, n)
		f, err = atomicfile.CreateNew(path, secretMode)
	}
	if err != nil {
		return err
	}
	defer f.Discard()
	hash := sha256.New()
	if len(taken) > 0 {
		message = io.TeeReader(message, hash)
	}
	n, err := io.Copy(f, message)
	if err != nil {
		return err
	}
	d.written.Add(n)
	if same, ok := taken[string(hash.Sum(nil))]; ok {
		path = same
	} else if err := f.Commit(); err != nil {
		return err
	}
	return printName(path)
}

// listMessages returns the paths in dir that toFolder could have made, by their ids.
func listMessages(dir string) map[string][]string {
	entries, _ := os.ReadDir(dir) // a drop box cannot be listed
	paths := map[string][]string{}
	for _, e := range entries {
		name, _, _ := strings.Cut(e.Name(), ".")
		if _, id, _ := strings.Cut(name, "-"); id != "" {
			paths[id] = append(paths[id], filepath.Join(dir, e.Name()))
		}
	}
	return paths
}

func printName(path string) error {
	if isTerminal(os.Stdout) && isTerminal(os.Stderr) {
		_, err := fmt.Fprintln(stderr, path) // clears the line of progress first
		return err
	}
	return show(path + "\n")
}

// hashFile returns "" for anything but a regular file that can be read.
func hashFile(path string) string {
	if info, err := os.Lstat(path); err != nil || !info.Mode().IsRegular() {
		return ""
	}
	in, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer in.Close() //nolint:errcheck // only read
	hash := sha256.New()
	if _, err := io.Copy(hash, in); err != nil {
		return ""
	}
	return string(hash.Sum(nil))
}
