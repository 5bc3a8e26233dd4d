package main

import (
	"bytes"
	"fmt"

	"github.com/spf13/pflag"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/bench/measure"
	"github.com/acecore/acecore/testvectors"
)

// selftest runs the known answers on each back end.
type selftest struct {
	suites   list[ace.Suite]
	backends list[backend.ID]
	json     bool
}

const selftestHelp = `Check that this machine computes every known answer, on every back end.

Usage:
  acebench selftest [flags]

The answers are built in. The Paillier suites take many minutes on a slow CPU.
`

const selftestExamples = `A LIST is values separated by commas, or "all".

Examples:
  acebench selftest
  acebench selftest --suite ristretto255 --backend generic --json

Exit status: 0 all answers match, 1 a mismatch or an error, 2 wrong usage.
`

func (c *selftest) flags(fs *pflag.FlagSet) (before, after string) {
	c.suites.declare(fs, "suite", suiteUsage("all"), parseName(allSuites))
	c.backends.declare(fs, "backend", "back ends (default all that this CPU can run)", parseBackend)
	fs.BoolVar(&c.json, "json", false, "print JSON")
	return selftestHelp, selftestExamples
}

type selftestResult struct {
	Suite    ace.Suite `json:"suite"`
	Backend  string    `json:"backend"`
	Cases    int       `json:"cases"`
	Failures []failure `json:"failures"`
	Verdict  string    `json:"verdict"`
}

type failure struct {
	File  string `json:"file"`
	Case  string `json:"case"`
	Error string `json:"error"`
}

func (c *selftest) run(out *bytes.Buffer, s *status) (err error) {
	doc := document[selftestResult]{Format: "acebench-selftest/1", Machine: thisMachine(), Verdict: "pass"}
	suites, backends := c.suites.or(allSuites...), c.backends.or(backend.Host().Usable()...)
	for _, suite := range suites {
		for _, id := range backends {
			r := checkSuite(suite, id, func(cases int) {
				s.set(len(doc.Results), len(suites)*len(backends), fmt.Sprintf("%v on %v: case %d", suite, id, cases+1))
			})
			if r.Verdict != "pass" {
				doc.Verdict, err = r.Verdict, testvectors.ErrMismatch
			}
			doc.Results = append(doc.Results, r)
		}
	}
	if !c.json {
		writeSelftest(out, doc)
	} else if err := doc.writeJSON(out); err != nil {
		return err
	}
	return err
}

func checkSuite(suite ace.Suite, id backend.ID, progress func(cases int)) selftestResult {
	defer backend.Use(id)()
	r := selftestResult{Suite: suite, Backend: id.String(), Failures: []failure{}, Verdict: "pass"}
	progress(0)
	for result := range testvectors.Check(suite) {
		r.Cases++
		progress(r.Cases)
		if result.Err != nil {
			r.Verdict, r.Failures = "fail", append(r.Failures, failure{result.File, result.Case, result.Err.Error()})
		}
	}
	return r
}

func writeSelftest(out *bytes.Buffer, doc document[selftestResult]) {
	doc.Machine.writeText(out)
	table := [][]string{{"suite", "back end", "cases", "failed", "verdict"}}
	for _, r := range doc.Results {
		table = append(table, []string{r.Suite.String(), r.Backend, fmt.Sprint(r.Cases), fmt.Sprint(len(r.Failures)), r.Verdict})
	}
	out.WriteByte('\n')
	writeTable(out, 2, table)
	for _, r := range doc.Results {
		if len(r.Failures) > 0 {
			f := r.Failures[0]
			writeParagraph(out, fmt.Sprintf("The first of %s on %s is %q in %s: %s",
				measure.Plural(len(r.Failures), "failure"), r.Backend, f.Case, f.File, f.Error))
		}
	}
	if doc.Verdict == "pass" {
		writeParagraph(out, "PASS: every known answer matches.")
	} else {
		writeParagraph(out, "FAIL: this build computes wrong answers on this machine. "+
			"Do not use a back end that failed. --json lists every failure.")
	}
}
