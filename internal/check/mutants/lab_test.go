package main

import (
	"errors"
	"io"
	"os"
	"testing"
	"testing/fstest"
)

var smallModule = fstest.MapFS{
	"go.mod":   {Data: []byte("module small\n\ngo 1.26\n")},
	"sum/a.go": {Data: []byte("package sum\n\nfunc Add(a, b int) int { return a + b }\n")},
	"sum/a_test.go": {Data: []byte(`package sum

import "testing"

func TestAdd(t *testing.T) {
	if Add(2, 2) != 4 {
		t.Error("wrong sum")
	}
}

func TestBroken(t *testing.T)  { t.Error("always") }
func TestSkipped(t *testing.T) { t.Skip() }
`)},
}

func TestOnlyAFailingTestCountsAsACatch(t *testing.T) {
	l := lab{root: t.TempDir(), scratch: t.TempDir()}
	if err := os.CopyFS(l.root, smallModule); err != nil {
		t.Fatal(err)
	}
	add := test{"sum", "TestAdd"}
	for _, c := range []struct {
		old, new string
		want     error
	}{
		{"a + b", "a - b", nil},
		{"a + b", "a * b", errMissed},
		{"a + b", "a + c", errNoBuild},
		{"b + a", "a - b", errStale},
		{"int", "uint", errStale},
	} {
		if _, err := l.try(fault{"", "sum", c.old, c.new, add}); !errors.Is(err, c.want) {
			t.Errorf("%q for %q gave %v, want %v", c.new, c.old, err, c.want)
		}
	}

	for _, name := range []string{"TestBroken", "TestSkipped", "TestGone"} {
		if l.checkBaseline([]fault{{test: test{"sum", name}}}) == nil {
			t.Errorf("%s passed as a baseline", name)
		}
	}
	if l.check([]fault{{"", "sum", "b + a", "a - b", add}}, io.Discard) == nil {
		t.Error("a run with a stale fault passed")
	}
}
