package main

import (
	"maps"
	"slices"
	"testing"
	"testing/fstest"
)

func TestLinksToTheSourceBecomeWords(t *testing.T) {
	const kept = "[a](b.md#part), [c](../examples), [d](#here), [e](https://example.com/x.go)"
	source := fstest.MapFS{"ace/doc.go": {}, "exam": {}}
	files := []file{
		{name: "docs/a.md", data: []byte(kept + ", [the\npackage](../ace/doc.go#L1), [`exam`](../exam)")},
		{name: "docs/b.md"}, {name: "examples/x.csv"},
	}
	err := unlinkAbsent(files, source)
	if got := string(files[0].data); err != nil || got != kept+", the\npackage (`ace/doc.go` in the source), `exam` (in the source)" {
		t.Errorf("got %q, %v", got, err)
	}
	if unlinkAbsent([]file{{name: "a.md", data: []byte("[a](gone.md)")}}, source) == nil {
		t.Error("a broken link passed")
	}
}

func TestLicensesAreThoseOfLinkedPackages(t *testing.T) {
	tree := fstest.MapFS{"LICENSE.md": {}, "NOTICE": {}, "a/COPYING": {}, "a/b/license.go": {}, "unused/LICENSE": {}}
	l := licenses{}
	err := l.addPackage("m v1", tree, "a/b")
	if got := slices.Sorted(maps.Keys(l)); err != nil || !slices.Equal(got, []string{"m v1: LICENSE.md", "m v1: NOTICE", "m v1: a/COPYING"}) {
		t.Errorf("got %q, %v", got, err)
	}
	if l.addPackage("m v1", fstest.MapFS{"NOTICE": {}}, ".") == nil {
		t.Error("a module without a licence passed")
	}
}
