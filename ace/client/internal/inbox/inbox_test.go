package inbox

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestWindowsNames(t *testing.T) {
	for _, name := range []string{
		"NUL", "con", "a/Aux.txt", "prn.tar.gz", "nul .txt", "COM1", "lpt9.log", "COM¹", "CONIN$", "con/a",
		"C:/a", "C:a", "a:stream", "a?", "a*", `a"b`, "a|b", "<a>", "dot.", "space ", "dot./a",
	} {
		if checkName(name, true) == nil || checkName(name, false) != nil {
			t.Errorf("%q should be refused on Windows alone", name)
		}
	}
	for _, name := range []string{"console", "com", "com10", "nullable.txt", "a.con", "a b"} {
		if err := checkName(name, true); err != nil {
			t.Errorf("%q: %v", name, err)
		}
	}
}

// FuzzName checks that a name is refused or local, and that its stand-ins are always safe.
func FuzzName(f *testing.F) {
	for _, name := range []string{"", "a/b.txt", "../a", "/", "a/..", "nul", "\x1b\xff", "a. .", strings.Repeat("é", 127)} {
		f.Add(name)
	}
	f.Fuzz(func(t *testing.T, name string) {
		if flat := flattened(name, "0123abcd"); checkName(flat, true) != nil || strings.Contains(flat, "/") {
			t.Errorf("the stand-in %q is unsafe", flat)
		}
		if checkName(name, false) != nil {
			return
		}
		base := marked(name[strings.LastIndex(name, "/")+1:], "0123abcd")
		if !fs.ValidPath(name) || checkName("a/"+base, false) != nil {
			t.Errorf("%q or %q is unsafe", name, base)
		}
	})
}

// relink is what Windows, the BSDs and NFS use.
func TestRelinkReplacesNothing(t *testing.T) {
	dir := t.TempDir()
	in, err := Open(dir, "owner", nil)
	if err != nil {
		t.Fatal(err)
	}
	defer in.Close()
	err = errors.Join(
		in.Stage("1", strings.NewReader("one")), in.relink(in.staged("1"), "a"),
		in.Stage("2", strings.NewReader("two")), in.root.Link(in.staged("2"), "b"), // a crash halfway
	)
	if err != nil {
		t.Fatal(err)
	}
	if err := in.relink(in.staged("2"), "a"); !errors.Is(err, fs.ErrExist) {
		t.Errorf("a taken name gave %v", err)
	}
	if err := in.relink(in.staged("2"), "b"); err != nil {
		t.Error(err)
	}
	entries, _ := os.ReadDir(dir)
	if a, _ := os.ReadFile(filepath.Join(dir, "a")); string(a) != "one" || len(entries) != 2 {
		t.Errorf("a holds %q, and the folder %v", a, entries)
	}
}
