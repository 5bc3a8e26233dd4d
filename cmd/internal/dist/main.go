// Command dist builds the release archives and their checksums. Run it from the
// repository's root, as "dist VERSION DIR". One commit and one Go version always
// give the same bytes.
package main

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"log"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"

	"github.com/acecore/acecore/cmd/internal/manual"
)

var (
	targets   = []target{{"linux", "amd64"}, {"linux", "arm64"}, {"linux", "arm"}, {"darwin", "arm64"}, {"windows", "amd64"}}
	documents = []string{"LICENSE", "README.md", "SECURITY.md", "docs/*", "examples/*"}
)

type file struct {
	name string
	mode fs.FileMode
	data []byte
}

func main() {
	log.SetFlags(0)
	if len(os.Args) != 3 {
		log.Fatal("usage: dist VERSION DIR")
	}
	if err := release(os.Args[1], os.Args[2]); err != nil {
		log.Fatal(err)
	}
}

func release(version, dir string) error {
	work, err := os.MkdirTemp("", "dist")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(work) }()
	r := &builder{version: version, work: work, manuals: map[string][]file{}}
	for _, p := range programs {
		if r.manuals[p.name], err = r.describe(p); err != nil {
			return err
		}
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	var sums []byte
	for _, t := range targets {
		folder, suffix, pack := fmt.Sprintf("acecore-%s-%s-%s", version, t.os, t.arch), ".tar.gz", packTar
		if t.os == "windows" {
			suffix, pack = ".zip", packZip
		}
		files, err := r.contents(t)
		if err != nil {
			return fmt.Errorf("%s: %w", folder, err)
		}
		var archive bytes.Buffer
		if err := pack(&archive, folder, files); err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join(dir, folder+suffix), archive.Bytes(), 0o644); err != nil {
			return err
		}
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(archive.Bytes()), folder+suffix)
	}
	fmt.Print(string(sums))
	return os.WriteFile(filepath.Join(dir, "SHA256SUMS"), sums, 0o644)
}

// A builder holds what all archives of a release share.
type builder struct {
	version string
	work    string            // a temporary folder
	manuals map[string][]file // by program
}

// describe builds a program for this machine, and makes its manual pages and completions from its help.
func (b *builder) describe(p program) (files []file, err error) {
	binary, err := b.build(p, target{runtime.GOOS, runtime.GOARCH})
	if err != nil {
		return nil, err
	}
	command, err := manual.Read(p.name, func(args ...string) (string, error) { return output(exec.Command(binary, args...)) })
	if err != nil {
		return nil, err
	}
	add := func(folder string, texts map[string]string) {
		for _, name := range slices.Sorted(maps.Keys(texts)) {
			files = append(files, file{folder + name, 0o644, []byte(texts[name])})
		}
	}
	add("share/man/man1/", command.Pages(b.version))
	add("share/", command.Completions())
	return files, nil
}

// contents returns the files of one archive.
func (b *builder) contents(t target) (files []file, err error) {
	patterns, linked := slices.Clone(documents), licenses{}
	for _, p := range programs {
		if p.only != "" && p.only != t.os {
			continue
		}
		binary, err := b.build(p, t)
		if err != nil {
			return nil, err
		}
		data, err := os.ReadFile(binary)
		if err != nil {
			return nil, err
		}
		files, patterns = append(files, file{filepath.Base(binary), 0o755, data}), append(patterns, p.documents...)
		if t.os != "windows" {
			files = append(files, b.manuals[p.name]...)
		}
		if err := linked.addProgram(p, t); err != nil {
			return nil, err
		}
	}
	source := os.DirFS(".")
	texts, err := read(source, patterns...)
	if err != nil {
		return nil, err
	}
	files = append(append(files, texts...), file{"THIRD-PARTY-LICENSES", 0o644, linked.text()})
	return files, unlinkAbsent(files, source)
}

func read(folder fs.FS, patterns ...string) (files []file, err error) {
	for _, pattern := range patterns {
		names, _ := fs.Glob(folder, pattern) // the patterns are well formed
		if len(names) == 0 {
			return nil, fmt.Errorf("nothing matches %s", pattern)
		}
		for _, name := range names {
			data, err := fs.ReadFile(folder, name)
			if err != nil {
				return nil, err
			}
			files = append(files, file{name, 0o644, data})
		}
	}
	return files, nil
}
