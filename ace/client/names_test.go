package client_test

import (
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/acecore/acecore/ace/client"
)

func TestUnsafeNamesStayInsideTheFolder(t *testing.T) {
	m := newMock(t)
	outside := t.TempDir()
	for _, c := range []struct{ name, kept, why string }{
		{"../escape", `ID-escape`, `".."`},
		{"a/../../escape", `ID-escape`, `".."`},
		{"..", `ID`, `".."`},
		{"a//b", `ID-b`, "empty"},
		{"folder/", `ID-folder`, "empty"},
		{filepath.ToSlash(outside) + "/escape", `ID-escape`, ""},
		{`..\..\escape`, `ID-.._.._escape`, "backslash"},
		{"a\x00b", `ID-a_b`, "control"},
		{"\x1b[2Jclear\n", `ID-__2Jclear_`, "control"},
		{"a\u009bb", `ID-a_b`, "control"},
		{"photo\u202egpj.exe", `ID-photo_gpj.exe`, "control"},
		{"caf\xe9", `ID-caf_`, "UTF-8"},
		{".ssh/authorized_keys", `ID-authorized_keys`, "dot"},
		{"-rf", `ID--rf`, "dash"},
		{strings.Repeat("x", 256), `ID-x{100}`, "255 bytes"},
		{strings.Repeat("x/", 64) + "deep", `ID-deep`, "64 parts"},
		{strings.Repeat("x", 65535), `ID-x{100}`, "4096 bytes"},
		{"out/escape", `ID-escape`, "symbolic link"},
		{"within/escape", `ID-escape`, "symbolic link"},
		{"dangling", `dangling-ID`, "taken"},
		{"old.txt", `old-ID.txt`, "taken"},
		{"old.txt/below", `ID-below`, "through a file"},
		{"folder", `folder-ID`, "taken"},
		{"state/journal", `ID-journal`, "state folder"},
	} {
		d := m.newDesk()
		d.State = filepath.Join(d.Dir, "state")
		check(t, os.MkdirAll(filepath.Join(d.Dir, "folder"), 0o700))
		check(t, os.WriteFile(filepath.Join(d.Dir, "old.txt"), []byte("old"), 0o600))
		for link, target := range map[string]string{"out": outside, "within": "folder", "dangling": filepath.Join(outside, "new")} {
			if err := os.Symlink(target, filepath.Join(d.Dir, link)); err != nil {
				t.Skip(err)
			}
		}
		var kept string
		d.Delivered = func(f client.File) { kept = f.Name }
		m.cells = m.message(parcel(0, 0, c.name, "new"))
		check(t, d.receive())

		if !regexp.MustCompile("^" + strings.Replace(c.kept, "ID", "[0-9a-f]{8}", 1) + "$").MatchString(kept) {
			t.Errorf("%.40q is kept as %q, want %s", c.name, kept, c.kept)
		}
		check(t, os.RemoveAll(d.State))
		d.wantFiles(map[string]string{"old.txt": "old", kept: "new"})
		if len(readFolder(outside)) > 0 || len(readFolder(filepath.Dir(d.Dir))) != 2 {
			t.Fatalf("%.40q has left the folder", c.name)
		}
		if text := strings.Join(m.warnings, ""); len(text) > 1000 || strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsPrint(r) }) {
			t.Errorf("the warning %q is not safe to print", text)
		}
		m.wantWarnings(c.why)
	}
}

func TestOrdinaryNamesAreKept(t *testing.T) {
	files := map[string]string{}
	for _, name := range []string{"with space", "a/.git/config", "a/-b", "a..b", "Größe/日本語.txt", strings.Repeat("x", 255)} {
		files[name] = name
	}
	m := newMock(t)
	m.wantArrival(files)
	m.wantWarnings()
}

// Which of these names a file system takes, or tells apart, depends on the system.
func TestNamesThatSomeSystemsConfuseLoseNothing(t *testing.T) {
	names := []string{"Readme", "README", "readme", "Dir/a", "dir/a", "caf\u00e9", "cafe\u0301", "NUL", "a/con.txt", "COM1", "a:b", "dot.", "dot"}
	m := newMock(t)
	for i, name := range names {
		m.post(parcel(0, uint64(i), name, name))
	}
	d := m.newDesk()
	check(t, d.receive())
	files := readFolder(d.Dir)
	if got := slices.Sorted(maps.Values(files)); !slices.Equal(got, slices.Sorted(slices.Values(names))) {
		t.Errorf("the files are %q", files)
	}
	if runtime.GOOS == "linux" {
		m.wantWarnings()
	}
}

func TestATakenNameKeepsEveryVersion(t *testing.T) {
	m := newMock(t)
	name := "a/" + strings.Repeat("é", 125) + ".pdf"
	m.post(parcel(1, 0, name, "1"), parcel(2, 0, name, "2"), parcel(3, 0, name, "2"))
	d := m.newDesk()
	check(t, d.receive())
	files := readFolder(d.Dir)
	for kept := range files {
		if !strings.HasPrefix(kept, "a/éé") || !strings.HasSuffix(kept, ".pdf") {
			t.Errorf("a file is kept as %q", kept)
		}
	}
	if len(files) != 3 || files[name] != "1" {
		t.Errorf("the files are %q", files)
	}
	m.wantWarnings("taken", "taken")
}
