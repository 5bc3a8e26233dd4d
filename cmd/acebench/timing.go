package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/cmd/acebench/internal/dudect"
	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/bench/measure"
	"github.com/acecore/acecore/internal/bench/workload"
)

// timing tests whether running time depends on secrets.
type timing struct {
	tests []timingTest

	suites     list[ace.Suite]
	backends   list[backend.ID]
	operations list[workload.Operation]
	secrets    list[secret]
	time       duration
	json       bool
}

// Without --time, a test takes testTime, or up to slowTestTime to get enough samples.
const testTime, slowTestTime = 3 * time.Second, 20 * time.Second

const timingHelp = `Test whether the running time on this machine depends on secrets.

Usage:
  acebench timing [flags]

Each test times two classes of secret in random order, and compares them with
Welch's t-test. With no flags it takes about three minutes. Use a quiet machine:
noise hides small leaks.
`

const timingExamples = `A LIST is values separated by commas, or "all".

Examples:
  acebench timing
  acebench timing --suite ristretto255 --backend all --time 1m
  acebench timing --suite compact --secret gates,audiences,passes
  acebench timing --operation sanitize --secret slots --time 10m --json

Exit status: 0 no leak seen, 1 a leak or an error, 2 wrong usage,
3 inconclusive.
`

func (c *timing) flags(fs *pflag.FlagSet) (before, after string) {
	c.suites.declare(fs, "suite", suiteUsage("all but paillier3072"), parseName(allSuites))
	c.backends.declare(fs, "backend", "back ends (default the one in use)", parseBackend)
	c.operations.declare(fs, "operation", "encrypt, sanitize, decrypt (default all)", parseName(allOperations[workload.Encrypt:]))
	c.secrets.declare(fs, "secret", strings.Join(names(allSecrets), ", ")+" (default all)", parseName(allSecrets))
	fs.Var(&c.time, "time", "time for each test (default 3s, or up to 20s for slow calls)")
	fs.BoolVar(&c.json, "json", false, "print JSON")
	return timingHelp, timingExamples
}

type timingResult struct {
	Operation    string         `json:"operation"`
	Secret       secret         `json:"secret"`
	Suite        ace.Suite      `json:"suite"`
	Roles        int            `json:"roles"`
	Capacity     int            `json:"capacity"`
	Backend      string         `json:"backend"`
	Samples      int            `json:"samples"`
	NsPerCall    float64        `json:"ns_per_call"`
	T            float64        `json:"t"`
	ResolutionNs float64        `json:"resolution_ns"`
	Verdict      dudect.Verdict `json:"verdict"`

	op workload.Operation
}

// A timingJob is a test on one shape of system and one back end.
type timingJob struct {
	timingTest
	shape   workload.Shape
	backend backend.ID
}

func (c *timing) jobs() (jobs []timingJob) {
	// The two Paillier suites run the same code, and the larger one is slow.
	defaults := slices.DeleteFunc(slices.Clone(allSuites), func(s ace.Suite) bool { return s == ace.Paillier3072 })
	for _, suite := range c.suites.or(defaults...) {
		for _, id := range c.backends.or(backend.Active()) {
			for _, capacity := range []int{0, timingCapacity} {
				for _, t := range c.tests {
					shape := workload.Shape{Suite: suite, Capacity: capacity}
					shape.Roles = timingRoles(t.op, shape, id)
					if slices.Contains(c.operations.or(t.op), t.op) && slices.Contains(c.secrets.or(t.secret), t.secret) && t.covers(shape) {
						jobs = append(jobs, timingJob{t, shape, id})
					}
				}
			}
		}
	}
	return jobs
}

func (c *timing) run(out *bytes.Buffer, s *status) error {
	jobs := c.jobs()
	if len(jobs) == 0 {
		return usagef("no test has that --suite, --operation and --secret")
	}
	doc := document[timingResult]{Format: "acebench-timing/1", Machine: thisMachine()}
	worst, made := dudect.Pass, systems{}
	for i, job := range jobs {
		s.set(i, len(jobs), fmt.Sprintf("%v %s on %v: %s", job.op, job.secret, job.backend, describe(job.shape)))
		r, err := job.run(made, time.Duration(c.time))
		if err != nil {
			return err
		}
		worst = max(worst, r.Verdict())
		doc.Results = append(doc.Results, timingResult{
			Operation: lower(job.op), Secret: job.secret, Suite: job.shape.Suite, Roles: job.shape.Roles,
			Capacity: job.shape.Capacity, Backend: job.backend.String(), Samples: r.Samples,
			NsPerCall: r.Median, T: r.T, ResolutionNs: r.Resolution, Verdict: r.Verdict(), op: job.op,
		})
	}
	doc.Verdict = worst.String()
	if !c.json {
		writeTiming(out, doc, worst)
	} else if err := doc.writeJSON(out); err != nil {
		return err
	}
	switch worst {
	case dudect.Leak:
		return errors.New("running time depends on a secret")
	case dudect.Inconclusive:
		return exitError{errors.New("inconclusive; run again with a longer --time"), exitInconclusive}
	}
	return nil
}

func (job timingJob) run(made systems, budget time.Duration) (dudect.Result, error) {
	defer backend.Use(job.backend)()
	b, err := newBench(made, job)
	if err != nil {
		return dudect.Result{}, err
	}
	prepare := func(c dudect.Class) dudect.Trial { return job.prepare(b, c) }
	return dudect.Run(cmp.Or(budget, testTime), cmp.Or(budget, slowTestTime), prepare), nil
}

func writeTiming(out *bytes.Buffer, doc document[timingResult], worst dudect.Verdict) {
	doc.Machine.writeText(out)
	for _, s := range sections(doc.Results, func(r timingResult) string { return fmt.Sprint(r.Suite, " on ", r.Backend) }) {
		fmt.Fprintf(out, "\n%s\n\n", s.heading)
		table := [][]string{{"operation", "system", "secret", "samples", "time", "resolution", "t", "verdict"}}
		for _, r := range s.items {
			system, resolution := "cells", "?"
			if r.Capacity == 0 {
				system = "bare"
			}
			if r.ResolutionNs > 0 {
				resolution = measure.Time(r.ResolutionNs)
			}
			table = append(table, []string{
				r.op.String(), system, r.Secret.String(), measure.Count(int64(r.Samples)),
				measure.Time(r.NsPerCall), resolution, fmt.Sprintf("%.1f", r.T), r.Verdict.String(),
			})
		}
		writeTable(out, 3, table)
	}
	writeParagraph(out, [...]string{
		dudect.Pass: fmt.Sprintf("PASS: no test told its two classes apart (|t| < %v).", dudect.PassBelow),
		dudect.Inconclusive: fmt.Sprintf("INCONCLUSIVE: a test had fewer than %d samples, a resolution coarser than %v%% of its time, "+
			"or |t| between %v and %v. Run it again on a quiet machine or with a longer --time: a real leak makes |t| grow, and noise does not.",
			2*dudect.MinSamples, 100*dudect.MaxResolution, dudect.PassBelow, dudect.LeakFrom),
		dudect.Leak: fmt.Sprintf("LEAK: running time on this machine depends on a secret (|t| >= %v). "+
			"Try the other back ends with --backend all, and report it as SECURITY.md says.", dudect.LeakFrom),
	}[worst])
	writeParagraph(out, "A pass is evidence, not proof. It does not rule out a difference below the resolution, "+
		"a leak that only other inputs cause, or one through caches, power or speculation. "+
		"A longer --time gives a finer resolution.")
}
