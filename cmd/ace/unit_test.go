package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"testing/synctest"

	"github.com/acecore/acecore/ace/policy"
	"github.com/acecore/acecore/internal/wire"
)

func TestEscapeText(t *testing.T) {
	for text, want := range map[string]string{
		"":                    "",
		"é\t研\r\nb\n":         "é\t研\r\nb\n",
		"a\x1b]0;x\a":         `a\x1b]0;x\a` + "\n",
		"yes\rno\u202e\xe7\n": `yes\rno\u202e\xe7` + "\n",
		"\u009b\x9b":          `\u009b\x9b` + "\n",
	} {
		var got strings.Builder
		escaped, err := escapeText(&got, iotest.OneByteReader(strings.NewReader(text)))
		if err != nil || got.String() != want || escaped != (text != want) {
			t.Errorf("%q: got %q, %v, %v", text, got.String(), escaped, err)
		}
	}
}

func TestReadAhead(t *testing.T) {
	data := bytes.Repeat([]byte("0123456789a"), 1000)
	if err := iotest.TestReader(readAhead(iotest.OneByteReader(bytes.NewReader(data))), data); err != nil {
		t.Error(err)
	}
	synctest.Test(t, func(t *testing.T) {
		src, feed := io.Pipe()
		r, buf := readAhead(src), make([]byte, 100)
		for _, piece := range []string{"all ", "that has come"} {
			if _, err := io.WriteString(feed, piece); err != nil {
				t.Fatal(err)
			}
		}
		synctest.Wait()
		if n, err := r.Read(buf); err != nil || string(buf[:n]) != "all that has come" {
			t.Errorf("got %q, %v", buf[:n], err)
		}
		feed.CloseWithError(iotest.ErrTimeout)
		if _, err := r.Read(buf); !errors.Is(err, iotest.ErrTimeout) {
			t.Errorf("got %v", err)
		}
	})
}

func TestCensusAcrossReads(t *testing.T) {
	cell := append(wire.AppendHeader(nil, wire.Sanitized), bytes.Repeat([]byte("\x89ACE\x01"), 20)...)
	board := slices.Concat([]byte("abc"), cell, cell[:40], cell, cell)
	for _, src := range []io.Reader{bytes.NewReader(board), iotest.OneByteReader(bytes.NewReader(board))} {
		c, err := takeCensus(src)
		if err != nil || len(c.groups) != 1 {
			t.Fatalf("got %+v, %v", c, err)
		}
		size, whole := c.groups[0].usualSize()
		if c.size != int64(len(board)) || c.stray != 3 || c.groups[0].cells != 4 || size != int64(len(cell)) || whole != 3 {
			t.Errorf("got %+v, %+v", c, c.groups[0])
		}
	}
}

// TestLargeDrawing reads a drawing of 300 roles back, as a person would: down
// from each receiver's name, and along each sender's row.
func TestLargeDrawing(t *testing.T) {
	for _, format := range []string{"role-%03d", "研究所%03d"} {
		var names []string
		for i := range 300 {
			names = append(names, fmt.Sprintf(format, i))
		}
		p, err := policy.New(names, names, func(i, j int) bool { return (i/7+j)%5 == 0 && i/100 <= j/100 })
		if err != nil {
			t.Fatal(err)
		}
		read := map[[2]string]bool{}
		above := map[int]string{} // receivers, by screen column
		var allowed []string
		for line := range drawMatrix(p, 80) {
			if screenWidth(line) > 80 {
				t.Fatalf("too wide: %s", line)
			}
			senders := strings.FieldsFunc(line, func(r rune) bool { return strings.ContainsRune(" |,", r) })
			switch {
			case line == "", strings.HasPrefix(line, "Receivers"):
				allowed = nil
				continue
			case line[0] == ' ' && allowed == nil:
				above[screenWidth(line)-screenWidth(senders[0])] = senders[0]
			case line[0] != ' ':
				allowed, senders = []string{}, senders[:1]
				for i, r := range line {
					if r == 'x' {
						allowed = append(allowed, above[screenWidth(line[:i])])
					}
				}
			}
			for _, sender := range senders {
				for _, receiver := range allowed {
					read[[2]string{sender, receiver}] = true
				}
			}
		}
		for i, sender := range names {
			for j, receiver := range names {
				if read[[2]string{sender, receiver}] != p.Allows(i, j) {
					t.Fatalf("%s -> %s is drawn wrongly", sender, receiver)
				}
			}
		}
	}
}
