//go:build !wasm

package main

import (
	"errors"
	"os/exec"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/acecore/acecore/cmd/acebench/internal/dudect"
	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/cell/linear"
	"github.com/acecore/acecore/internal/cell/suites"
	"github.com/acecore/acecore/internal/slot"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"acebench": main, "acebench-faulty": faultyMain, "acebench-leaky": leakyMain})
}

// faultyMain is acebench on a library whose generic back end sanitizes one bit wrong.
func faultyMain() {
	format := suites.All[0].Format.(linear.Format)
	format.Scheme = faultyScheme{format.Scheme}
	suites.All[0].Format = format
	main()
}

type (
	faultyScheme    struct{ slot.Scheme }
	faultySanitizer struct{ slot.Sanitizer }
)

func (s faultyScheme) NewSanitizer(publics, rks []byte) slot.Sanitizer {
	return faultySanitizer{s.Scheme.NewSanitizer(publics, rks)}
}

func (s faultySanitizer) Sanitize(out, gates, loads, s1, s2 []byte) {
	if s.Sanitizer.Sanitize(out, gates, loads, s1, s2); backend.Active() == backend.Generic {
		out[len(out)-1] ^= 1
	}
}

// leakyMain is acebench on a library that dawdles after an output of zeros. The
// leak is gross, so that no load on the machine hides it.
func leakyMain() {
	for i, test := range timingTests {
		timingTests[i].prepare = func(b *bench, c dudect.Class) dudect.Trial {
			trial := test.prepare(b, c)
			return dudect.Trial{Input: trial.Input, Call: func(in []byte) {
				if trial.Call(in); slices.Max(b.out) == 0 {
					time.Sleep(50 * time.Millisecond)
				}
			}}
		}
	}
	main()
}

func TestScripts(t *testing.T) {
	if testing.Short() {
		t.Skip("starts processes, which an emulator cannot")
	}
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata",
		RequireExplicitExec: true,
		Setup: func(e *testscript.Env) error {
			e.Setenv("BEST", backend.Host().Usable()[0].String())
			e.Setenv("BACKENDS", strconv.Itoa(len(backend.Host().Usable())))
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits},
	})
}

// exits is the script command "exits STATUS PROGRAM ARGS...".
func exits(ts *testscript.TestScript, _ bool, args []string) {
	err := ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); !ok || strconv.Itoa(exit.ExitCode()) != args[0] {
		ts.Fatalf("got %v, want exit status %s", err, args[0])
	}
}
