package main

import (
	"fmt"
	"testing"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/policy"
)

func TestCompactKeysOf4096LevelsStaySmall(t *testing.T) {
	if testing.Short() {
		t.Skip("derives 8195 keys")
	}
	levels := make([]string, 4096)
	for i := range levels {
		levels[i] = fmt.Sprint("level ", i)
	}
	p, err := policy.BellLaPadula(levels...)
	if err != nil {
		t.Fatal(err)
	}
	master, err := ace.Setup(p, ace.Config{Suite: ace.Compact})
	if err != nil {
		t.Fatal(err)
	}
	files, size := map[string][]byte{}, 0
	handOut(t, files, master, func(string) bool { return true })
	for _, text := range files {
		size += len(text)
	}
	if len(files) != 2*len(levels)+3 || size >= 20e6 {
		t.Errorf("got %d files with %d bytes", len(files), size)
	}
}
