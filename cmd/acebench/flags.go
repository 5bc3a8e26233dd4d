package main

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/acecore/acecore/cmd/internal/bytesize"
	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/bench/workload"
)

// Limits on flags.
const (
	maxBatch         = 4096
	maxThreads       = 1024
	minTime, maxTime = time.Millisecond, 24 * time.Hour
	maxListLength    = 64
)

var (
	allSuites     = workload.Suites()
	allOperations = []workload.Operation{workload.Setup, workload.Encrypt, workload.Sanitize, workload.Decrypt}
)

// A list is a flag that takes values separated by commas, and may be repeated.
type list[T comparable] struct {
	values []T
	all    bool // whether one item was "all"
	parse  func(string) ([]T, error)
}

func (l *list[T]) declare(fs *pflag.FlagSet, name, usage string, parse func(string) ([]T, error)) {
	l.parse = parse
	fs.Var(l, name, usage)
}

// or returns the values given, or else the defaults.
func (l *list[T]) or(defaults ...T) []T {
	if l.given() {
		return l.values
	}
	return defaults
}

func (l *list[T]) given() bool    { return len(l.values) > 0 }
func (l *list[T]) Type() string   { return "LIST" }
func (l *list[T]) String() string { return "" }

func (l *list[T]) Set(text string) error {
	for item := range strings.SplitSeq(text, ",") {
		item = strings.ToLower(strings.TrimSpace(item))
		l.all = l.all || item == "all"
		values, err := l.parse(item)
		if err != nil {
			return err
		}
		for _, v := range values {
			if !slices.Contains(l.values, v) {
				l.values = append(l.values, v)
			}
		}
		if len(l.values) > maxListLength {
			return fmt.Errorf("a list has at most %d values", maxListLength)
		}
	}
	return nil
}

func lower(v fmt.Stringer) string { return strings.ToLower(v.String()) }

func names[T fmt.Stringer](values []T) []string {
	out := make([]string, len(values))
	for i, v := range values {
		out[i] = lower(v)
	}
	return out
}

// suiteUsage is the help for --suite.
func suiteUsage(defaults string) string {
	return fmt.Sprintf("%s (default %s)", strings.Join(names(allSuites), ", "), defaults)
}

// parseName accepts the name of one of choices, or "all".
func parseName[T fmt.Stringer](choices []T) func(string) ([]T, error) {
	return func(s string) ([]T, error) {
		if s == "all" {
			return choices, nil
		}
		if i := slices.Index(names(choices), s); i >= 0 {
			return choices[i : i+1], nil
		}
		return nil, fmt.Errorf("choose from %s, or all", strings.Join(names(choices), ", "))
	}
}

func parseBackend(s string) ([]backend.ID, error) {
	if s == "all" || s == "" {
		return parseName(backend.Host().Usable())(s)
	}
	id, err := backend.Host().Choose(s)
	return []backend.ID{id}, err
}

func parseCount(most int) func(string) ([]int, error) {
	return func(s string) ([]int, error) {
		n, err := strconv.Atoi(s)
		if err != nil || n < 1 || n > most {
			return nil, fmt.Errorf("want a whole number from 1 to %d", most)
		}
		return []int{n}, nil
	}
}

// allThreads is the number of cores that the process may use, within any quota.
var allThreads = runtime.GOMAXPROCS(0)

func parseThreads(s string) ([]int, error) {
	if s == "all" {
		return []int{allThreads}, nil
	}
	return parseCount(maxThreads)(s)
}

func parseCapacity(s string) ([]int, error) {
	n, err := bytesize.ParseCapacity(s)
	return []int{n}, err
}

// A duration is a flag for a time budget. It is zero until it is given.
type duration time.Duration

func (d *duration) Type() string   { return "DURATION" }
func (d *duration) String() string { return "" }

func (d *duration) Set(s string) error {
	v, err := time.ParseDuration(s)
	if err != nil || v < minTime || v > maxTime {
		return errors.New("want from 1ms to 24h, written as 500ms, 10s or 2m")
	}
	*d = duration(v)
	return nil
}

// A path is a flag for a file. An unset variable leaves it empty, or puts the next flag in its place.
type path string

func (p *path) Type() string   { return "FILE" }
func (p *path) String() string { return string(*p) }

func (p *path) Set(s string) error {
	if *p = path(s); s == "" || s[0] == '-' {
		return errors.New("want a file name that does not start with a dash")
	}
	return nil
}
