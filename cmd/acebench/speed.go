package main

import (
	"bytes"
	"fmt"
	"io"
	"os"

	"github.com/spf13/pflag"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/policy"
	"github.com/acecore/acecore/cmd/internal/atomicfile"
	"github.com/acecore/acecore/cmd/internal/keyguard"
	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/bench/workload"
	"github.com/acecore/acecore/internal/wire"
)

// speed is the default command. Its fields are its flags.
type speed struct {
	suites                              list[ace.Suite]
	roles, capacities, batches, threads list[int]
	backends                            list[backend.ID]
	operations                          list[workload.Operation]
	bare, json, benchstat               bool
	policy, svg                         path
	time                                duration
}

const speedHelp = `Measure access control encryption on this machine.

Usage:
  acebench [flags]            speed and memory; under 30 seconds with no flags
  acebench selftest [flags]   check the known answers on every back end
  acebench timing [flags]     test whether running time depends on secrets
`

const speedExamples = `A LIST is values separated by commas; every combination is measured. --suite,
--threads, --backend and --operation also take "all".

Examples:
  acebench --policy plant.policy          how much traffic can this box take?
  acebench --roles 64 --threads 1,all     what do more cores give?
  acebench --suite paillier2048 --bare    the paper's scheme on single elements
  acebench --suite compact --roles 4096   small cells for thousands of roles
  acebench --svg cost.svg                 chart cost against roles
  acebench --benchstat >new.txt           then: benchstat old.txt new.txt

Exit status: 0 done, 1 an error, 2 wrong usage.
`

func (c *speed) flags(fs *pflag.FlagSet) (before, after string) {
	c.suites.declare(fs, "suite", suiteUsage("ristretto255, and with --svg compact too"), parseName(allSuites))
	c.roles.declare(fs, "roles", "receiver roles, 1 to 4096 (default 8)", parseCount(wire.MaxRoles))
	c.capacities.declare(fs, "capacity", "bytes in a cell, 64 to 16MiB (default 16KiB)", parseCapacity)
	fs.BoolVar(&c.bare, "bare", false, "measure bare ciphertexts in place of cells")
	c.batches.declare(fs, "batch", "cells in one call, 1 to 4096 (default 16, or fewer if they are large or slow)", parseCount(maxBatch))
	c.threads.declare(fs, "threads", "threads at work, 1 to 1024 (default 1)", parseThreads)
	c.backends.declare(fs, "backend", "back ends (default all that this CPU can run)", parseBackend)
	c.operations.declare(fs, "operation", "setup, encrypt, sanitize, decrypt (default all)", parseName(allOperations))
	fs.Var(&c.policy, "policy", "size a sanitizer for this policy: by default on all threads and the back end in use, from 256 bytes to 1MiB a cell")
	fs.Var(&c.time, "time", "time for each row (default 1s, or 3s for slow calls)")
	fs.BoolVar(&c.json, "json", false, "print JSON")
	fs.BoolVar(&c.benchstat, "benchstat", false, "print Go's benchmark format")
	fs.Var(&c.svg, "svg", "also chart cost against roles: by default 1 to 4096, or as many as suit the suite")
	return speedHelp, speedExamples
}

func (c *speed) conflicts() error {
	for _, pair := range []struct {
		both bool
		why  string
	}{
		{c.json && c.benchstat, "--json and --benchstat both print to standard output; choose one"},
		{c.bare && c.capacities.given(), "--bare has no --capacity"},
		{c.policy != "" && c.roles.given(), "--policy fixes the roles; leave out --roles"},
		{c.policy != "" && c.operations.given(), "--policy measures Sanitize; leave out --operation"},
		{c.policy != "" && c.svg != "", "--svg varies the roles, which --policy fixes; choose one"},
		{c.svg != "" && len(c.roles.values) == 1, "--svg needs two or more values in --roles"},
	} {
		if pair.both {
			return usagef("%s", pair.why)
		}
	}
	return nil
}

func (c *speed) run(out *bytes.Buffer, s *status) (err error) {
	if err := c.conflicts(); err != nil {
		return err
	}
	doc := speedReport{Format: "acebench-speed/1", Machine: thisMachine()}
	if c.policy != "" {
		if doc.Policy, err = readPolicy(string(c.policy)); err != nil {
			return err
		}
	}
	p, err := c.plan(doc.Policy)
	if err != nil {
		return err
	}
	var svg *atomicfile.File
	if c.svg != "" {
		if keyguard.InFile(string(c.svg)) {
			return usagef("%s holds a key, which the chart would replace", c.svg)
		}
		// A path that cannot be written should fail now, not after minutes.
		if svg, err = atomicfile.Create(string(c.svg), 0o666); err != nil {
			return err
		}
		defer svg.Discard()
	}
	if doc.Results, err = p.measure(s); err != nil {
		return err
	}
	switch {
	case c.json:
		err = doc.writeJSON(out)
	case c.benchstat:
		writeBenchmarks(out, doc)
	case doc.Policy != nil:
		writeSizing(out, doc)
	default:
		writeSpeed(out, doc)
	}
	if err != nil || svg == nil {
		return err
	}
	if _, err := svg.Write(costChart(doc, c.batches.given()).SVG()); err != nil {
		return err
	}
	return svg.Commit()
}

// A policyReport identifies a policy.
type policyReport struct {
	File      string `json:"file"`
	Senders   int    `json:"senders"`
	Receivers int    `json:"receivers"`

	policy *policy.Policy
}

func readPolicy(name string) (*policyReport, error) {
	f, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer f.Close() //nolint:errcheck // only read
	data, err := io.ReadAll(io.LimitReader(f, policy.MaxFileSize+1))
	if err != nil {
		return nil, err
	}
	p, err := policy.Parse(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return &policyReport{name, len(p.Senders()), len(p.Receivers()), p}, nil
}
