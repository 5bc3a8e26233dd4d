package atomicfile

import (
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// wantTree checks all that lies under the working directory. A folder's content is "/".
func wantTree(t *testing.T, want map[string]string) {
	t.Helper()
	got := map[string]string{}
	must(t, fs.WalkDir(os.DirFS("."), ".", func(path string, d fs.DirEntry, err error) error {
		if err != nil || path == "." {
			return err
		}
		data := []byte("/")
		if !d.IsDir() {
			data, err = os.ReadFile(path)
		}
		got[path] = string(data)
		return err
	}))
	if !maps.Equal(got, want) {
		t.Errorf("the folder holds %q, want %q", got, want)
	}
}

func written(t *testing.T, create func(string, fs.FileMode) (*File, error), path string) *File {
	t.Helper()
	f, err := create(path, 0o666)
	must(t, err)
	_, err = f.Write([]byte("new"))
	must(t, err)
	return f
}

func TestReplace(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("out", []byte("old"), 0o600))
	written(t, Create, "out").Discard()
	wantTree(t, map[string]string{"out": "old"})

	f := written(t, Create, "out")
	must(t, f.Commit())
	f.Discard()
	wantTree(t, map[string]string{"out": "new"})
	info, err := os.Stat("out")
	must(t, err)
	if runtime.GOOS != "windows" && info.Mode() != 0o600 {
		t.Errorf("the mode became %v", info.Mode())
	}
}

func TestLinksAreFollowed(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.Mkdir("dir", 0o700))
	if err := os.Symlink(filepath.Join("..", "target"), "dir/link"); err != nil {
		t.Skip(err)
	}
	for range 2 { // first the link dangles
		must(t, written(t, Create, "dir/link").Commit())
		wantTree(t, map[string]string{"dir": "/", "dir/link": "new", "target": "new"})
	}
}

func TestCreateNewLosesARace(t *testing.T) {
	t.Chdir(t.TempDir())
	f := written(t, CreateNew, "out")
	must(t, os.WriteFile("out", []byte("rival"), 0o600))
	if err := f.Commit(); !errors.Is(err, fs.ErrExist) {
		t.Errorf("Commit: %v", err)
	}
	f.Discard()
	if _, err := CreateNew("out", 0o600); !errors.Is(err, fs.ErrExist) {
		t.Errorf("CreateNew: %v", err)
	}
	wantTree(t, map[string]string{"out": "rival"})
}

func TestDir(t *testing.T) {
	t.Chdir(t.TempDir())
	fill := func(path string) *Dir {
		d, err := CreateDir(path, "a", "sub", "z")
		must(t, err)
		for _, name := range []string{"a", "sub/b", "z"} {
			must(t, d.WriteFile(name, []byte(name), 0o600))
		}
		return d
	}
	fill("deep/keys/").Discard()
	wantTree(t, nil)

	d := fill(".")
	must(t, os.WriteFile("z", []byte("rival"), 0o600))
	if err := d.Commit(); !errors.Is(err, fs.ErrExist) {
		t.Errorf("Commit: %v", err)
	}
	d.Discard()
	wantTree(t, map[string]string{"z": "rival"})

	d = fill("k")
	must(t, d.Commit())
	d.Discard()
	wantTree(t, map[string]string{"z": "rival", "k": "/", "k/a": "a", "k/sub": "/", "k/sub/b": "sub/b", "k/z": "z"})
}
