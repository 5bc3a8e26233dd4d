package main

import (
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

func TestHelpFitsTheScreen(t *testing.T) {
	check := func(prose, full string) {
		lines := strings.Split(full, "\n")
		if n := strings.Count(prose, "\n"); n > 23 || widest(lines) > 80 {
			t.Errorf("%s: help has %d lines beside its table, and %d columns", lines[0], n, widest(lines))
		}
		if !strings.HasPrefix(full, "Usage: ace ") || !strings.Contains(full, "\nExample") {
			t.Errorf("%s: help lacks its usage or an example", lines[0])
		}
	}
	check(overview, mainHelp())
	for _, c := range commands {
		check(c.help, c.fullHelp())
	}
}

func TestHelpListsEveryFlag(t *testing.T) {
	for _, c := range commands {
		flags, _ := c.flags()
		flags.VisitAll(func(f *pflag.Flag) {
			if !strings.Contains(c.fullHelp(), " --"+f.Name+" ") {
				t.Errorf("the help of %s lacks --%s", c.name, f.Name)
			}
		})
	}
}
