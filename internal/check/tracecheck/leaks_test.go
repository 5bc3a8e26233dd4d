package tracecheck

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/internal/check/tracecheck/mirror"
)

// findLeak returns where the runs part, or nil.
func findLeak(t *testing.T, m mirrored, runs [][]job) (parting *mirror.Parting) {
	t.Helper()
	if err := m.compare(t, "generic", runs, func(job, mirror.Summary) {}); err != nil && !errors.As(err, &parting) {
		t.Fatal(err)
	}
	return parting
}

// wantLine checks that the source at a place has some text.
func wantLine(t *testing.T, source []byte, p mirror.Place, text string) {
	t.Helper()
	if lines := strings.Split(string(source), "\n"); p.Line < 1 || p.Line > len(lines) || !strings.Contains(lines[p.Line-1], text) {
		t.Errorf("the traces part in %v, not on the line with %q", p, text)
	}
}

func testPlantedLeaks(t *testing.T, m mirrored, arch string) {
	source, err := os.ReadFile("subject/leaks.go")
	if err != nil {
		t.Fatal(err)
	}
	type leak struct{ leak, function, mark string }
	leaks := []leak{
		{"branch", "main.leakBranch", "leak: branch"},
		{"late", "main.leakBranch", "leak: branch"},
		{"deferred", "main.leakBranch", "leak: branch"},
		{"equal", "meme", ""}, // memequal, or its body
		{"length", "main.leakLength", "leak: length"},
		{"target", "main.leakTarget", "leak: target"},
		{"min", "main.leakMin", "leak: min"},
	}
	if arch == "amd64" {
		leaks = append(leaks,
			leak{"index", "main.leakIndex", "leak: index"},
			leak{"source", "main.leakSource", "leak: source"},
			leak{"divide", "main.leakDivide", "leak: divide"})
	}
	for _, c := range leaks {
		t.Run(c.leak, func(t *testing.T) {
			run := func(b byte) []job {
				return []job{{name: c.leak, operation: c.leak, input: bytes.Repeat([]byte{b}, 64), outcome: "ok"}}
			}
			p := findLeak(t, m, [][]job{run(0), run(0), run(0xff)})
			switch {
			case c.leak == "min" && strings.HasSuffix(arch, "64"):
				if p != nil {
					t.Errorf("a conditional move was taken for a branch: %v", p)
				}
			case p == nil:
				t.Error("the leak was not found")
			case p.Run != 2 || !strings.Contains(p.At.Function, c.function):
				t.Errorf("%v; want run 2, in %s", p, c.function)
			case c.mark != "":
				wantLine(t, source, p.At, c.mark)
			}
		})
	}
}

// TestLeakInLibrary builds the library with a branch in place of the mask that all its selections use.
func TestLeakInLibrary(t *testing.T) {
	skipIfShort(t)
	path, err := filepath.Abs("../../ct/ct.go")
	if err != nil {
		t.Fatal(err)
	}
	source, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	source = append(bytes.Replace(source, []byte("func Mask("), []byte("func mask("), 1), `
var ones int
//go:noinline
func Mask(c Choice) uint64 {
	if c == 1 {
		ones++
	}
	return mask(c)
}`...)
	dir := t.TempDir()
	leaky, overlay := filepath.Join(dir, "ct.go"), filepath.Join(dir, "overlay.json")
	text, err := json.Marshal(map[string]map[string]string{"Replace": {path: leaky}})
	if err := errors.Join(err, os.WriteFile(leaky, source, 0o600), os.WriteFile(overlay, text, 0o600)); err != nil {
		t.Fatal(err)
	}
	arch := "arm64"
	if runtime.GOARCH == "amd64" {
		arch = "amd64"
	}
	m := build(t, arch, "-overlay="+overlay).mirror(t, sameOutcome)

	runs := newRuns(t, shape{ace.Ristretto255, 2})
	for at, first := range runs[0] {
		if first.outcome == "damaged" {
			continue // It may stop before any arithmetic.
		}
		var column [][]job
		for _, jobs := range runs {
			column = append(column, jobs[at:at+1])
		}
		p := findLeak(t, m, column)
		if p == nil || p.At.Function != module+"internal/ct.Mask" || !strings.HasPrefix(p.Caller.Function, module) {
			t.Fatalf("%s: got %v, want a parting in ct.Mask", first.name, p)
		}
		wantLine(t, source, p.At, "if c == 1")
	}
}
