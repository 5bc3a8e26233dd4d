package state_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/acecore/acecore/ace/client/internal/state"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t *testing.T, dir string) *state.State {
	t.Helper()
	s, err := state.Open(dir)
	check(t, err)
	t.Cleanup(s.Close)
	return s
}

func mark(n int) (m state.Mark) {
	binary.BigEndian.PutUint64(m[:], uint64(n))
	return m
}

// twoCommits returns a folder whose place went to 1 and then to 2, and its journal.
func twoCommits(t *testing.T) (dir, path string, journal []byte) {
	dir = t.TempDir()
	s := open(t, dir)
	for s.Next = 1; s.Next <= 2; s.Next++ {
		s.Files.Add(mark(int(s.Next)))
		check(t, s.Commit())
	}
	s.Close()
	path = filepath.Join(dir, "journal")
	journal, err := os.ReadFile(path)
	check(t, err)
	return dir, path, journal
}

func TestATornCommitIsUndone(t *testing.T) {
	dir, path, journal := twoCommits(t)
	last := bytes.LastIndexByte(journal[:len(journal)-1], '\n') + 1
	for _, size := range []int{last, last + 1, last + 8, last + 9, last + 40, len(journal) - 1} {
		check(t, os.WriteFile(path, journal[:size], 0o600))
		for want := uint64(1); want <= 3; want += 2 {
			s := open(t, dir)
			if s.Next != want || !s.Files.Has(mark(1)) || s.Files.Has(mark(2)) {
				t.Errorf("cut to %d bytes: the place is %d, want %d with the first mark alone", size, s.Next, want)
			}
			s.Next = 3
			check(t, s.Commit())
			s.Close()
		}
	}
}

func TestOtherDamageIsRefused(t *testing.T) {
	dir, path, journal := twoCommits(t)
	const later = `{"format":2}`
	for content, want := range map[string]string{
		"": "line 1 of its journal is damaged",
		strings.Replace(string(journal), `"next":1`, `"next":9`, 1):                   "line 2 of its journal is damaged",
		fmt.Sprintf("%s%08x %s\n", journal, crc32.ChecksumIEEE([]byte(later)), later): "from a later release",
	} {
		check(t, os.WriteFile(path, []byte(content), 0o600))
		if _, err := state.Open(dir); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
		if after, _ := os.ReadFile(path); string(after) != content {
			t.Error("the journal has been changed")
		}
	}
}

func TestWhatIsRememberedIsCapped(t *testing.T) {
	const marks, sources = 8 * state.Remembered, 1100
	dir := t.TempDir()
	s := open(t, dir)
	s.Files.Add(mark(0))
	for n := range sources {
		s.Sources.Advance(fmt.Append(nil, n), 6)
	}
	for n := 1; n <= marks; n++ {
		if s.Pieces.Add(mark(n)); n%(state.Remembered/2) == 0 {
			check(t, s.Commit())
		}
	}
	s.Close()
	info, err := os.Stat(filepath.Join(dir, "journal"))
	if check(t, err); info.Size() > 9<<20 {
		t.Errorf("the journal has grown to %d bytes", info.Size())
	}
	s = open(t, dir)
	for n := 1; n <= marks; n++ {
		if got := s.Pieces.Has(mark(n)); got != (n > marks-state.Remembered) {
			t.Fatalf("piece %d of %d: remembered is %v", n, marks, got)
		}
	}
	if !s.Files.Has(mark(0)) {
		t.Error("a stream has pushed a file out")
	}
	if kept, gone := s.Sources.Advance(fmt.Append(nil, sources-1024), 7), s.Sources.Advance(fmt.Append(nil, sources-1025), 7); kept != 7 || gone != 0 {
		t.Errorf("the numbers due are %d and %d, want 7 and 0", kept, gone)
	}
}
