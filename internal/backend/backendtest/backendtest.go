// Package backendtest runs a test on each back end.
package backendtest

import (
	"os"
	"strings"
	"testing"

	"github.com/acecore/acecore/internal/backend"
)

// Each runs f as a subtest on every back end that the CPU has, or only on the
// one that ACE_BACKEND names. f must build its own keys and not run in parallel.
//
// ACE_WANT_BACKEND may list back ends, with commas. Start-up must have chosen the first, and
// exactly those run: this is how a run on an emulated CPU proves which kernels it tested.
func Each(t *testing.T, f func(t *testing.T)) {
	t.Helper()
	for _, id := range List(t) {
		t.Run(id.String(), func(t *testing.T) {
			defer backend.Use(id)()
			f(t)
		})
	}
}

// List returns the back ends that [Each] runs, after the same checks.
func List(tb testing.TB) []backend.ID {
	tb.Helper()
	if err := backend.OverrideError(); err != nil {
		tb.Fatal(err)
	}
	if want := os.Getenv("ACE_WANT_BACKEND"); want != "" {
		return wanted(tb, want)
	}
	if os.Getenv("ACE_BACKEND") != "" {
		return []backend.ID{atStart}
	}
	return backend.Host().Usable()
}

func wanted(tb testing.TB, names string) (ids []backend.ID) {
	tb.Helper()
	for name := range strings.SplitSeq(names, ",") {
		id, err := backend.Host().Choose(name)
		if err != nil {
			tb.Fatalf("ACE_WANT_BACKEND: %v", err)
		}
		ids = append(ids, id)
	}
	if ids[0] != atStart {
		tb.Fatalf("start-up chose the back end %s, want %s", atStart, ids[0])
	}
	return ids
}

var atStart = backend.Active()
