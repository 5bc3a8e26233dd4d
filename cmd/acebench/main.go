// Acebench measures acecore on the machine that will run it.
//
//	acebench [flags]           speed and memory
//	acebench selftest [flags]  known answers on every back end
//	acebench timing [flags]    whether running time depends on secrets
//
// It is one static binary and needs no files. See acebench --help and docs/acebench.md.
package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/pflag"

	"github.com/acecore/acecore/cmd/internal/atomicfile"
	"github.com/acecore/acecore/cmd/internal/keyguard"
	"github.com/acecore/acecore/cmd/internal/version"
	"github.com/acecore/acecore/internal/backend"
)

// Exit statuses, beside 0.
const (
	exitFailed       = 1
	exitUsage        = 2
	exitInconclusive = 3
)

// An exitError asks for another status than exitFailed.
type exitError struct {
	error
	status int
}

func usagef(format string, args ...any) error {
	return exitError{fmt.Errorf(format, args...), exitUsage}
}

// A command is one of the three things that acebench does.
type command interface {
	// flags declares the command's flags, and returns the help that goes round them.
	flags(*pflag.FlagSet) (before, after string)
	// run writes its report to out, which is printed even if there is an error.
	run(out *bytes.Buffer, s *status) error
}

func main() { os.Exit(run(os.Args[1:])) }

func run(args []string) int {
	atomicfile.CleanOnSignal()
	if len(args) > 0 && args[0] == "help" {
		args = append(args[1:], "--help")
	}
	commands := map[string]command{"selftest": new(selftest), "timing": &timing{tests: timingTests}}
	name, c := "acebench", command(new(speed))
	if len(args) > 0 && commands[args[0]] != nil {
		name, c, args = name+" "+args[0], commands[args[0]], args[1:]
	}
	var out bytes.Buffer
	err := execute(c, args, &out)
	if _, writeErr := out.WriteTo(os.Stdout); writeErr != nil {
		err = writeErr
	}
	if err == nil {
		return 0
	}
	fmt.Fprintln(os.Stderr, "acebench:", err)
	exit := exitError{status: exitFailed}
	if errors.As(err, &exit) && exit.status == exitUsage {
		fmt.Fprintf(os.Stderr, "See '%s --help'.\n", name)
	}
	return exit.status
}

func execute(c command, args []string, out *bytes.Buffer) error {
	if keyguard.InArgs(args) {
		return usagef("an argument is the text of a key; acebench needs none")
	}
	fs := pflag.NewFlagSet("acebench", pflag.ContinueOnError)
	fs.SortFlags = false
	before, after := c.flags(fs)
	showVersion := fs.Bool("version", false, "print the version")
	showHelp := fs.BoolP("help", "h", false, "print this help")
	switch err := fs.Parse(args); {
	case err != nil:
		return usagef("%w", err)
	case fs.NArg() > 0:
		return usagef("unexpected argument %q; the commands are selftest and timing, and stand first", fs.Arg(0))
	case *showHelp:
		fmt.Fprintf(out, "%s\nFlags:\n", before)
		fs.VisitAll(func(f *pflag.Flag) {
			value, usage := pflag.UnquoteUsage(f)
			if f.Value.Type() == "bool" {
				value = ""
			}
			writeWrapped(out, fmt.Sprintf("  --%-17s", f.Name+" "+value), usage)
		})
		fmt.Fprintf(out, "\n%s", after)
		return nil
	case *showVersion:
		fmt.Fprintln(out, "acebench", version.String())
		return nil
	}
	if err := backend.OverrideError(); err != nil {
		return err
	}
	s := showStatus()
	defer s.stop()
	return c.run(out, s)
}
