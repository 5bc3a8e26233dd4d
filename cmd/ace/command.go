package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/acecore/acecore/internal/backend"
)

// A command is a word after "ace". Each registers itself from its own file.
type command struct {
	name    string
	summary string // one line of "ace --help"
	order   int    // the place of that line
	// help has a "Usage:" paragraph, a description and an "Example:" or "Examples:"
	// paragraph. The table of flags is made from what define declares.
	help string
	// define declares the flags, and returns what to run once they are parsed.
	// A flag's usage names its value in back quotes, such as `FILE` or `DIR`.
	// Only a flag that holds a list may be given more than once.
	define func(*pflag.FlagSet) action
}

// An action gets the arguments that are not flags.
type action func(args []string) error

var commands []command

func register(c command) {
	commands = append(commands, c)
	slices.SortStableFunc(commands, func(a, b command) int { return cmp.Compare(a.order, b.order) })
}

func (c command) flags() (*pflag.FlagSet, action) {
	flags := pflag.NewFlagSet(c.name, pflag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.SortFlags = false
	return flags, c.define(flags)
}

func (c command) run(args []string) error {
	flags, act := c.flags()
	err := flags.ParseAll(args, func(f *pflag.Flag, value string) error {
		_, repeatable := f.Value.(pflag.SliceValue)
		valueName, _ := pflag.UnquoteUsage(f)
		// Each would quietly send data to the wrong place, or use the wrong key.
		switch word, _, _ := strings.Cut(f.Shorthand+value, "="); {
		case f.Shorthand != "" && word == f.Name && slices.Contains(args, "-"+f.Shorthand+value):
			return fmt.Errorf("-%s needs two dashes: --%[1]s", f.Name)
		case f.Changed && !repeatable:
			return fmt.Errorf("--%s is given twice", f.Name)
		case value == "":
			return fmt.Errorf("--%s is empty", f.Name)
		case isFlag(flags, value):
			return fmt.Errorf("--%s has no value before %s", f.Name, value)
		case value == "-" && (valueName == "DIR" || f.Name == "out"):
			return fmt.Errorf("--%s names a folder, and cannot be standard output", f.Name)
		}
		return flags.Set(f.Name, value)
	})
	switch {
	case errors.Is(err, pflag.ErrHelp):
		return show(c.fullHelp())
	case err != nil:
		err = usageError("%v", err)
	case backend.OverrideError() != nil:
		err = backend.OverrideError()
	default:
		err = act(flags.Args())
	}
	if f, ok := errors.AsType[*failure](err); ok && f.status == statusUsage && f.cure == "" {
		f.cure = fmt.Sprintf(`run "ace %s --help"`, c.name)
	}
	return err
}

// isFlag reports whether arg is exactly one of the flags, which an unset variable can put in a value's place.
func isFlag(flags *pflag.FlagSet, arg string) (found bool) {
	flags.VisitAll(func(f *pflag.Flag) {
		found = found || arg == "--"+f.Name || f.Shorthand != "" && arg == "-"+f.Shorthand
	})
	return found
}
