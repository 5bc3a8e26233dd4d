// Mutants checks the tests: it plants one fault at a time, and fails if the quick test
// that is named for the fault still passes. It also fails if a fault no longer fits the
// code. The faults go in through go's -overlay, so no file of the tree changes.
//
// Usage, from the root of the module:
//
//	go run ./internal/check/mutants [-v] [regexp]
//
// The regexp selects faults by name, and -v shows how each was caught.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"regexp"
	"slices"
)

func main() {
	verbose := flag.Bool("v", false, "show the failure that caught each fault")
	flag.Parse()
	if err := run(flag.Arg(0), *verbose); err != nil {
		fmt.Fprintln(os.Stderr, "mutants:", err)
		os.Exit(1)
	}
}

func run(pattern string, verbose bool) error {
	wanted, err := regexp.Compile(pattern)
	if err != nil {
		return err
	}
	faults := slices.DeleteFunc(allFaults(), func(f fault) bool { return !wanted.MatchString(f.name) })
	if len(faults) == 0 {
		return errors.New("no fault has such a name")
	}
	scratch, err := os.MkdirTemp("", "mutants")
	if err != nil {
		return err
	}
	err = lab{root: ".", scratch: scratch, verbose: verbose}.check(faults, os.Stdout)
	return errors.Join(err, os.RemoveAll(scratch))
}
