// Package backendtest runs a test on each back end.
package backendtest

import (
	"os"
	"testing"

	"github.com/acecore/acecore/internal/backend"
)

// Each runs f as a subtest on every back end that the CPU has, or only on the
// one that ACE_BACKEND names. f must build its own keys and not run in parallel.
//
// If ACE_WANT_BACKEND is set, start-up must have chosen that back end, and only it
// runs: this is how a run on an emulated CPU proves which kernels it tested.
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
	want := os.Getenv("ACE_WANT_BACKEND")
	if want != "" && want != atStart.String() {
		tb.Fatalf("start-up chose the back end %s, want %s", atStart, want)
	}
	if want != "" || os.Getenv("ACE_BACKEND") != "" {
		return []backend.ID{atStart}
	}
	return backend.Host().Usable()
}

var atStart = backend.Active()
