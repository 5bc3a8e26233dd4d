// Command dist builds the release archives and their checksums. Run it from the
// repository's root, as "dist VERSION DIR". One commit and one Go version always
// give the same bytes.
package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"strings"
	"time"
)

var (
	targets   = []string{"linux/amd64", "linux/arm64", "linux/arm", "darwin/arm64", "windows/amd64"}
	documents = []string{"LICENSE", "README.md", "SECURITY.md", "docs/*", "examples/*"}

	// Every file gets the earliest time that a zip archive can hold.
	epoch = time.Date(1980, 1, 1, 0, 0, 0, 0, time.UTC)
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
	shared, err := read(os.DirFS("."), 0o644, documents...)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	var sums []byte
	for _, target := range targets {
		goos, goarch, _ := strings.Cut(target, "/")
		programs, err := build(version, goos, goarch)
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		folder, suffix, pack := strings.Join([]string{"acecore", version, goos, goarch}, "-"), ".tar.gz", packTar
		if goos == "windows" {
			suffix, pack = ".zip", packZip
		}
		var archive bytes.Buffer
		if err := pack(&archive, folder, append(programs, shared...)); err != nil {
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

func read(folder fs.FS, mode fs.FileMode, patterns ...string) (files []file, err error) {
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
			files = append(files, file{name, mode, data})
		}
	}
	return files, nil
}

func build(version, goos, goarch string) ([]file, error) {
	out, err := os.MkdirTemp("", "dist")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(out) }()
	cmd := exec.Command("go", "build", "-trimpath", "-buildvcs=false", "-o", out,
		"-ldflags=-s -w -X github.com/acecore/acecore/cmd/internal/version.release="+version, "./cmd/ace", "./cmd/acebench")
	// Each setting that changes the output is fixed, whatever the caller's are.
	cmd.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+goos, "GOARCH="+goarch,
		"GOAMD64=v1", "GOARM=7", "GOARM64=v8.0", "GOFLAGS=-mod=readonly", "GOFIPS140=off", "GOWORK=off")
	cmd.Stderr = os.Stderr
	if err := cmd.Run(); err != nil {
		return nil, err
	}
	return read(os.DirFS(out), 0o755, "*")
}

func packTar(archive *bytes.Buffer, folder string, files []file) error {
	compressed := gzip.NewWriter(archive)
	w := tar.NewWriter(compressed)
	for _, f := range files {
		if err := w.WriteHeader(&tar.Header{Name: path.Join(folder, f.name), Mode: int64(f.mode), Size: int64(len(f.data)), ModTime: epoch}); err != nil {
			return err
		}
		if _, err := w.Write(f.data); err != nil {
			return err
		}
	}
	return errors.Join(w.Close(), compressed.Close())
}

func packZip(archive *bytes.Buffer, folder string, files []file) error {
	w := zip.NewWriter(archive)
	for _, f := range files {
		header := &zip.FileHeader{Name: path.Join(folder, f.name), Method: zip.Deflate, Modified: epoch}
		header.SetMode(f.mode)
		entry, err := w.CreateHeader(header)
		if err != nil {
			return err
		}
		if _, err := entry.Write(f.data); err != nil {
			return err
		}
	}
	return w.Close()
}
