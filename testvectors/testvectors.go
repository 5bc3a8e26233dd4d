// Package testvectors checks, on the machine where it runs, that package ace
// gives the known answers.
//
// Call [PowerOn] when firmware starts, and [Check] for the full set. Both use the
// back end that [ace.Backend] names, and need no files.
//
// The JSON files beside this package serve other implementations too. Their
// format is in the README beside them.
package testvectors

import (
	_ "embed" // for the vectors
	"errors"
	"fmt"
	"iter"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/internal/cell/suites"
)

// Each file is a variable of its own, so that the linker keeps only those in use.
var (
	//go:embed ristretto255-bare.json
	ristrettoBare string
	//go:embed ristretto255-cells.json
	ristrettoCells string
	//go:embed ristretto255-negative.json
	ristrettoNegative string
	//go:embed paillier2048-bare.json
	paillier2048Bare string
	//go:embed paillier2048-cells.json
	paillier2048Cells string
	//go:embed paillier2048-negative.json
	paillier2048Negative string
	//go:embed paillier3072-bare.json
	paillier3072Bare string
	//go:embed paillier3072-cells.json
	paillier3072Cells string
	//go:embed paillier3072-negative.json
	paillier3072Negative string
	//go:embed ristretto255-generation-cells.json
	ristrettoGeneration string
	//go:embed compact-cells.json
	compactCells string
	//go:embed compact-negative.json
	compactNegative string
	//go:embed post-quantum-cells.json
	postQuantumCells string
	//go:embed post-quantum-negative.json
	postQuantumNegative string
)

// ErrMismatch is matched by every failure: this build on this machine must not be trusted.
var ErrMismatch = errors.New("known-answer test failed")

// A Result is the outcome of one case.
type Result struct {
	File string // such as ristretto255-cells.json
	Case string // unique in its file
	Err  error  // nil if the case passed
}

// PowerOn is a short check of the ristretto255 suite: key derivation, Encrypt,
// Sanitize and Decrypt, bare and in cells, with and without a right, on a malformed
// slot and on a rejected cell. A program that calls only this links under 100 KB
// of vectors. For the other suites, use [Check].
func PowerOn() error {
	return powerOn(files{suite: ace.Ristretto255, bare: ristrettoBare, cells: ristrettoCells})
}

func powerOn(f files) error {
	var errs []error
	for _, part := range []struct {
		kind  string
		tests []test
		cases []string
	}{
		{"bare", knownAnswers(f.bare), []string{"keys", "from secret", malformedCase}},
		{"cells", knownAnswers(f.cells), []string{"keys", "from secret", "one bit flipped"}},
	} {
		for _, name := range part.cases {
			errs = append(errs, f.run(part.kind, find(part.tests, name)).Err)
		}
	}
	return errors.Join(errs...)
}

// malformedCase is the bare ristretto255 case whose slot 1 becomes noise.
const malformedCase = "slot 1, gate: negative point"

// Check runs every vector of the given suites, or of all suites if none is given,
// and yields each result as it comes. Paillier takes nearly all of the time, which
// is seconds on a server and can be many minutes on a small board.
func Check(suites ...ace.Suite) iter.Seq[Result] {
	if len(suites) == 0 {
		suites = allSuites()
	}
	return func(yield func(Result) bool) {
		for _, suite := range suites {
			f := filesOf(suite)
			for _, kind := range f.kinds() {
				for _, t := range f.tests(kind) {
					if !yield(f.run(kind, t)) {
						return
					}
				}
			}
		}
	}
}

func allSuites() (all []ace.Suite) {
	for i := range suites.All {
		all = append(all, ace.Suite(i))
	}
	return all
}

// files are the vectors of one suite. Only some suites have bare and generation.
type files struct {
	suite                             ace.Suite
	bare, cells, negative, generation string
}

// kinds returns the ends of the names of f's files.
func (f files) kinds() (kinds []string) {
	if f.bare != "" {
		kinds = append(kinds, "bare")
	}
	if kinds = append(kinds, "cells"); f.generation != "" {
		kinds = append(kinds, "generation-cells")
	}
	return append(kinds, "negative")
}

// filesOf gives an unknown suite empty files, which fail.
func filesOf(suite ace.Suite) files {
	switch suite {
	case ace.Ristretto255:
		return files{suite, ristrettoBare, ristrettoCells, ristrettoNegative, ristrettoGeneration}
	case ace.Paillier2048:
		return files{suite, paillier2048Bare, paillier2048Cells, paillier2048Negative, ""}
	case ace.Paillier3072:
		return files{suite, paillier3072Bare, paillier3072Cells, paillier3072Negative, ""}
	case ace.Compact:
		return files{suite: suite, cells: compactCells, negative: compactNegative}
	case ace.PostQuantum:
		return files{suite: suite, cells: postQuantumCells, negative: postQuantumNegative}
	}
	return files{suite: suite}
}

func (f files) text(kind string) string {
	return map[string]string{"bare": f.bare, "cells": f.cells, "generation-cells": f.generation, "negative": f.negative}[kind]
}

func (f files) tests(kind string) []test {
	if kind == "negative" {
		return refusals(f)
	}
	return knownAnswers(f.text(kind))
}

// A test is one case, ready to run.
type test struct {
	name string
	run  func() error
}

func failing(name string, err error) test { return test{name, func() error { return err }} }

// find returns the test with this name, or one that fails.
func find(tests []test, name string) test {
	for _, t := range tests {
		if t.name == name {
			return t
		}
	}
	return failing(name, errors.New("the case is missing"))
}

// run turns a panic into a failure: on a faulty machine, the caller needs a verdict.
func (f files) run(kind string, t test) (r Result) {
	r = Result{File: fmt.Sprintf("%v-%s.json", f.suite, kind), Case: t.name}
	defer func() {
		if p := recover(); p != nil {
			r.Err = fmt.Errorf("panic: %v", p)
		}
		if r.Err != nil {
			r.Err = fmt.Errorf("%w: %s, %s: %w", ErrMismatch, r.File, r.Case, r.Err)
		}
	}()
	r.Err = t.run()
	return r
}
