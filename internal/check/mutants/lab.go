package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"sync"
)

// A fault replaces a piece of text that occurs exactly once in a package. Naming the
// package and not the file lets code move.
type fault struct {
	name     string
	pkg      string // its folder, from the root
	old, new string
	test     test
}

// A test is one top-level test, which must notice a fault under -short.
type test struct{ pkg, name string }

// Why a fault counts against the run.
var (
	errMissed  = errors.New("the test still passes")
	errStale   = errors.New("the fault no longer applies")
	errNoBuild = errors.New("the fault does not compile")
	errHangs   = errors.New("the test ran out of time")
)

// A lab builds and runs the tests of the module in root. It writes only to scratch.
type lab struct {
	root, scratch string
	verbose       bool
}

// check tries all faults, one on each core, and writes a line for each.
func (l lab) check(faults []fault, out io.Writer) error {
	if err := l.checkBaseline(faults); err != nil {
		return err
	}
	var mu sync.Mutex
	var wg sync.WaitGroup
	failures, cores := 0, make(chan struct{}, runtime.GOMAXPROCS(0))
	for _, f := range faults {
		cores <- struct{}{}
		wg.Go(func() {
			defer func() { <-cores }()
			evidence, err := l.try(f)
			line := fmt.Sprintf("caught  %s: %s\n", f.name, f.test.name)
			if err != nil {
				line = fmt.Sprintf("FAILED  %s: %s: %v\n", f.name, f.test.name, err)
			} else if l.verbose {
				line += "        " + evidence + "\n"
			}
			mu.Lock()
			defer mu.Unlock()
			if _, _ = io.WriteString(out, line); err != nil {
				failures++
			}
		})
	}
	if wg.Wait(); failures > 0 {
		return fmt.Errorf("%d of %d faults were not caught", failures, len(faults))
	}
	_, err := fmt.Fprintf(out, "all %d faults were caught\n", len(faults))
	return err
}

// checkBaseline requires that every named test exists and passes with no fault. One that
// always failed would seem to catch everything.
func (l lab) checkBaseline(faults []fault) error {
	binaries, passed := map[string]string{}, map[test]bool{}
	for _, f := range faults {
		t := f.test
		if passed[t] {
			continue
		}
		if binaries[t.pkg] == "" {
			binaries[t.pkg] = filepath.Join(l.scratch, fmt.Sprint("baseline", len(binaries), ".exe"))
			if output, err := l.build(t.pkg, binaries[t.pkg], ""); err != nil {
				return fmt.Errorf("the tests of %s do not build: %w\n%s", t.pkg, err, output)
			}
		}
		if output, err := l.runTest(binaries[t.pkg], t); err != nil || !bytes.Contains(output, []byte("--- PASS: "+t.name+" (")) {
			return fmt.Errorf("%s of %s does not pass, even with no fault:\n%s", t.name, t.pkg, output)
		}
		passed[t] = true
	}
	return nil
}

// failure matches what a test may have failed with: a line that it logged, or a panic.
var failure = regexp.MustCompile(`(?m)^\s*(\w+_test\.go:\d+: .{0,200}|panic: .{0,200})`)

// try returns how the test failed on the fault.
func (l lab) try(f fault) (evidence string, err error) {
	dir, err := os.MkdirTemp(l.scratch, "fault")
	if err != nil {
		return "", err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	overlay, err := l.plant(f, dir)
	if err != nil {
		return "", err
	}
	binary := filepath.Join(dir, "test.exe")
	if output, err := l.build(f.test.pkg, binary, overlay); err != nil {
		return "", fmt.Errorf("%w:\n%s", errNoBuild, output)
	}
	output, err := l.runTest(binary, f.test)
	switch _, exited := errors.AsType[*exec.ExitError](err); {
	case err == nil:
		return "", errMissed
	case bytes.Contains(output, []byte("panic: test timed out")):
		return "", errHangs
	case !exited || !failure.Match(output):
		return "", fmt.Errorf("the test did not run to a verdict: %w", err)
	}
	lines := failure.FindAllSubmatch(output, -1)
	return string(lines[len(lines)-1][1]), nil
}

// plant writes the faulty source to dir, and returns the file for -overlay.
func (l lab) plant(f fault, dir string) (overlay string, err error) {
	folder, err := filepath.Abs(filepath.Join(l.root, f.pkg))
	if err != nil {
		return "", err
	}
	entries, err := os.ReadDir(folder)
	if err != nil {
		return "", fmt.Errorf("%w: %w", errStale, err)
	}
	places, original, faulty := 0, "", ""
	for _, entry := range entries {
		if !strings.HasSuffix(entry.Name(), ".go") || strings.HasSuffix(entry.Name(), "_test.go") {
			continue
		}
		path := filepath.Join(folder, entry.Name())
		source, err := os.ReadFile(path)
		if err != nil {
			return "", err
		}
		if n := strings.Count(string(source), f.old); n > 0 {
			places, original, faulty = places+n, path, strings.Replace(string(source), f.old, f.new, 1)
		}
	}
	if places != 1 {
		return "", fmt.Errorf("%w: %q occurs %d times in %s", errStale, f.old, places, f.pkg)
	}
	replacement, overlay := filepath.Join(dir, "faulty.go"), filepath.Join(dir, "overlay.json")
	description, err := json.Marshal(struct{ Replace map[string]string }{map[string]string{original: replacement}})
	return overlay, errors.Join(err, os.WriteFile(replacement, []byte(faulty), 0o600), os.WriteFile(overlay, description, 0o600))
}

// build leaves out the debugging information, which takes most of the linker's time.
func (l lab) build(pkg, binary, overlay string) (output []byte, err error) {
	cmd := exec.Command("go", "test", "-c", "-vet=off", "-ldflags=-s -w", "-overlay="+overlay, "-o", binary, "./"+pkg)
	cmd.Dir = l.root
	return cmd.CombinedOutput()
}

func (l lab) runTest(binary string, t test) (output []byte, err error) {
	cmd := exec.Command(binary, "-test.short", "-test.v", "-test.failfast", "-test.timeout=3m", "-test.run=^"+t.name+"$")
	cmd.Dir = filepath.Join(l.root, t.pkg)
	return cmd.CombinedOutput()
}
