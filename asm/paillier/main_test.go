package main

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"
)

func TestCommittedFilesAreCurrent(t *testing.T) {
	dir := t.TempDir()
	if err := generate(dir); err != nil {
		t.Fatal(err)
	}
	files, err := os.ReadDir(dir)
	if err != nil || len(files) == 0 {
		t.Fatalf("nothing was generated: %v", err)
	}
	for _, file := range files {
		want, _ := os.ReadFile(filepath.Join(dir, file.Name()))
		got, err := os.ReadFile(filepath.Join("..", "..", "internal", "bignum", pkg, file.Name()))
		if err != nil || !bytes.Equal(got, want) {
			t.Errorf("%s is missing or stale: run go run ./paillier", file.Name())
		}
	}
}

func TestBoundsRefuseWhatWouldOverflow(t *testing.T) {
	for why, err := range map[string]error{
		"one block":              checkLanes(512),
		"no room to double":      checkLanes(2079),
		"too few spare bits":     checkLanes(2078),
		"columns past 64 bits":   checkLanes(36000),
		"a part of a last strip": checkScalar(2112),
	} {
		if err == nil {
			t.Errorf("%s: no error", why)
		}
	}
}
