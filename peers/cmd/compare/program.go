package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"

	"github.com/acecore/acecore/internal/bench/measure"
	"github.com/acecore/acecore/internal/bench/workload"
)

func programTables() []table {
	return []table{{"program", "A stripped program that loads a key and sanitizes", []string{"size", "start-up"}, inTempDir(measureProgram)}}
}

func measureProgram(dir string, t turns, rows []string) ([][]string, error) {
	minimal, err1 := build(dir, "", module+"/peers/cmd/minimal")
	empty, err2 := build(dir, "", module+"/peers/cmd/empty")
	if err := errors.Join(err1, err2, checkMinimal(minimal, filepath.Join(dir, "key"))); err != nil {
		return nil, err
	}

	cells := [][]string{{"figure", "this program", "without the library", "difference", "target"}}
	if slices.Contains(rows, "size") {
		a, err1 := os.Stat(minimal)
		b, err2 := os.Stat(empty)
		if err := errors.Join(err1, err2); err != nil {
			return nil, err
		}
		cells = append(cells, []string{
			"size", megabytes(a.Size()), megabytes(b.Size()), megabytes(a.Size() - b.Size()), atMost(3.5e6, "3.5 MB in all").judge(float64(a.Size())),
		})
	}
	if slices.Contains(rows, "start-up") {
		more, err := startUp(t, minimal, empty)
		return append(cells, more...), err
	}
	return cells, nil
}

// checkMinimal shows that the program whose size is measured does the job.
func checkMinimal(program, keyFile string) error {
	system, err := workload.New(workload.Shape{Roles: 2, Capacity: 64}, nil)
	if err != nil {
		return err
	}
	l, err := system.Load(1)
	if err != nil {
		return err
	}
	if err := os.WriteFile(keyFile, system.Sanitizer, 0o600); err != nil {
		return err
	}
	cmd := exec.Command(program, keyFile)
	cmd.Stdin = bytes.NewReader(l.Sealed)
	sanitized, err := cmd.Output()
	if err != nil {
		return err
	}
	return l.Check(sanitized)
}

// startUp measures what the import costs in two ways: as the runtime clocks the
// packages' initialisers, and from outside, which adds the loading of a larger file.
func startUp(t turns, minimal, empty string) ([][]string, error) {
	var (
		failed       error
		inits, whole [2]*contender
	)
	for i, program := range []string{minimal, empty} {
		inits[i] = new(contender)
		whole[i] = contend(1, func() {
			if err := exec.Command(program).Run(); err != nil {
				failed = err
			}
		})
		for range t.rounds {
			ns, err := initTime(program)
			if err != nil {
				return nil, err
			}
			inits[i].times = append(inits[i].times, ns)
		}
	}
	t.race(whole[:]...)
	row := func(name string, c [2]*contender) []string {
		extra := measure.Summarize(c[0].times).Median - measure.Summarize(c[1].times).Median
		return []string{name, c[0].time(), c[1].time(), measure.Time(extra), atMost(1e6, "1 ms more").judge(extra)}
	}
	return [][]string{row("package initialisers", inits), row("start to exit", whole)}, failed
}

var initClock = regexp.MustCompile(`(?m)^init .* ([0-9.]+) ms clock`)

// initTime sums the nanoseconds that GODEBUG=inittrace=1 reports.
func initTime(program string) (float64, error) {
	cmd := exec.Command(program)
	cmd.Env = append(os.Environ(), "GODEBUG=inittrace=1")
	trace, err := cmd.CombinedOutput()
	if err != nil {
		return 0, err
	}
	lines := initClock.FindAllSubmatch(trace, -1)
	if lines == nil {
		return 0, fmt.Errorf("no initialiser in the trace %q", trace)
	}
	var total float64
	for _, line := range lines {
		ms, err := strconv.ParseFloat(string(line[1]), 64)
		if err != nil {
			return 0, err
		}
		total += ms * 1e6
	}
	return total, nil
}
