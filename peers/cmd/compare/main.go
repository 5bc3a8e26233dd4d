// Compare runs acecore beside other libraries and prints, in Markdown, every speed
// target with what this machine gives. Run it in the peers module, on a quiet machine:
//
//	go run ./cmd/compare
//	go run ./cmd/compare -run 'sanitize-64/ifma'
//	go run ./cmd/compare -list
//
// It exits with 1 if any result is wrong. A missed target is marked, and is no error:
// that depends on the machine.
package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"regexp"
	"runtime"
	"slices"
	"time"

	"github.com/klauspost/cpuid/v2"

	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/peers/internal/markdown"
)

// A table is one comparison. Its rows are named "table/row", for -run.
type table struct {
	name, title string
	rows        []string
	// measure gets the chosen rows, and returns the header and the cells.
	measure func(t turns, rows []string) ([][]string, error)
}

func tables() []table {
	return slices.Concat(peerTables(), narrowTables(), costTables(), suiteTables(), setupTables(), ageTables(), commandTables(), programTables())
}

func main() {
	var t turns
	pattern := flag.String("run", "", "measure only the rows whose table/row name matches this `regexp`")
	list := flag.Bool("list", false, "print the names of the rows, and measure nothing")
	flag.IntVar(&t.rounds, "rounds", 15, "how many turns each contender gets")
	flag.DurationVar(&t.turn, "turn", 40*time.Millisecond, "the length of a turn, which is at least one call")
	flag.DurationVar(&t.limit, "limit", 12*time.Second, "the time after which a table starts no new round")
	flag.IntVar(&t.megabytes, "megabytes", 256, "the size of the message that goes through the commands")
	flag.StringVar(&t.release, "release", "49464cd", "the git `commit` whose commands to compare with")
	flag.Parse()
	chosen, err := regexp.Compile(*pattern)
	if err == nil && (flag.NArg() > 0 || t.rounds < 1 || t.megabytes < 1) {
		err = errors.New("want no arguments, at least one round and at least one megabyte")
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "compare:", err)
		os.Exit(2)
	}
	if err := run(os.Stdout, t, chosen, *list); err != nil {
		fmt.Fprintln(os.Stderr, "compare:", err)
		os.Exit(1)
	}
}

func run(out io.Writer, t turns, chosen *regexp.Regexp, list bool) error {
	if err := backend.OverrideError(); err != nil {
		return err
	}
	var all []table
	for _, tab := range tables() {
		tab.rows = slices.DeleteFunc(slices.Clone(tab.rows), func(row string) bool { return !chosen.MatchString(tab.name + "/" + row) })
		if len(tab.rows) > 0 {
			all = append(all, tab)
		}
	}
	if len(all) == 0 {
		return fmt.Errorf("no row matches %q; -list shows them", chosen)
	}
	if list {
		return writeList(out, all)
	}
	_, err := fmt.Fprintf(out, "%s, %s %s/%s. One core, unless a table says otherwise. Contenders take\n"+
		"turns, for up to %d rounds. A time is the median of the rounds, and a ratio the median of the\n"+
		"ratios within each round; ± is half the distance between the quartiles.\n",
		cmp.Or(cpuid.CPU.BrandName, "Unknown CPU"), runtime.Version(), runtime.GOOS, runtime.GOARCH, t.rounds)
	for _, tab := range all {
		if err != nil {
			break
		}
		var cells [][]string
		if cells, err = tab.measure(t, tab.rows); err != nil {
			return fmt.Errorf("%s: %w", tab.name, err)
		}
		_, err = fmt.Fprintf(out, "\n### %s (`%s`)\n\n%s", tab.title, tab.name, markdown.Table(cells))
	}
	return err
}

func writeList(out io.Writer, all []table) error {
	for _, tab := range all {
		for _, row := range tab.rows {
			if _, err := fmt.Fprintf(out, "%s/%s\n", tab.name, row); err != nil {
				return err
			}
		}
	}
	return nil
}

func backendNames() (names []string) {
	for _, id := range backend.Host().Usable() {
		names = append(names, id.String())
	}
	return names
}
