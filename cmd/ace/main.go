// Command ace makes keys from a policy, and encrypts, sanitizes and decrypts
// files and pipes. Run "ace demo" to see it work, and "ace --help" for the rest.
package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/signal"
	"runtime"
	"strings"
	"syscall"

	"github.com/acecore/acecore/cmd/internal/atomicfile"
	"github.com/acecore/acecore/cmd/internal/keyguard"
	"github.com/acecore/acecore/cmd/internal/progress"
	"github.com/acecore/acecore/cmd/internal/version"
	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/rolename"
)

// The exit statuses, beside 0.
const (
	statusError   = 1 // also when only some of the input was bad
	statusUsage   = 2
	statusNothing = 3 // nothing in the input was for this receiver
)

// stderr carries both messages and the line of progress.
var stderr = progress.New(os.Stderr)

func main() {
	signal.Ignore(syscall.SIGPIPE) // so that a closed pipe is an error like any other
	atomicfile.CleanOnSignal()
	if err := run(os.Args[1:]); err != nil {
		os.Exit(report(err))
	}
}

func run(args []string) error {
	if len(args) == 0 {
		_, _ = io.WriteString(stderr, mainHelp())
		return usageError("missing command")
	}
	if keyguard.InArgs(args) {
		return usageError("an argument is the text of a key, not the name of a file").
			hint(`name the key's file, or give "-" and send the key to standard input`)
	}
	switch name := args[0]; name {
	case "help", "-h", "--help":
		if len(args) > 1 && name == "help" && args[1] != name {
			return run([]string{args[1], "--help"})
		}
		return show(mainHelp())
	case "version", "--version":
		if err := backend.OverrideError(); err != nil {
			return err
		}
		return show(fmt.Sprintf("ace %s, %s/%s, back end %v\n", version.String(), runtime.GOOS, runtime.GOARCH, backend.Active()))
	default:
		var names []string
		for _, c := range commands {
			if c.name == name {
				return c.run(args[1:])
			}
			names = append(names, c.name)
		}
		return usageError("unknown command %q%s", name, rolename.Suggest(name, names)).hint(`run "ace --help"`)
	}
}

// A failure is an error with an exit status, and perhaps a cure.
type failure struct {
	error
	status int
	cure   string
}

func (f *failure) Unwrap() error { return f.error }

func fail(format string, args ...any) *failure {
	return &failure{error: fmt.Errorf(format, args...), status: statusError}
}

func usageError(format string, args ...any) *failure {
	return &failure{error: fmt.Errorf(format, args...), status: statusUsage}
}

func (f *failure) hint(format string, args ...any) *failure {
	f.cure = fmt.Sprintf(format, args...)
	return f
}

// report prints err and returns the exit status for it.
func report(err error) int {
	text := err.Error()
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		text = strings.Replace(text, e.Error(), describePathError(e), 1)
	}
	notef("error: %s", text)
	f, ok := errors.AsType[*failure](err)
	if !ok {
		return statusError
	}
	if f.cure != "" {
		notef("hint: %s", f.cure)
	}
	return f.status
}

func describePathError(e *fs.PathError) string {
	path, cause := e.Path, e.Err.Error()
	switch path {
	case os.Stdin.Name():
		path = stdinName
	case os.Stdout.Name():
		path = "standard output"
	}
	if errors.Is(e, syscall.EPIPE) {
		cause += "; the reader closed it before the end"
	}
	verb := cmp.Or(map[string]string{"mkdir": "create", "stat": "open"}[e.Op], e.Op)
	return fmt.Sprintf("cannot %s %s: %s", verb, path, cause)
}

// notef prints one line on standard error. Names of files and roles may come
// from anyone, so it lets no control character through.
func notef(format string, args ...any) {
	_, _ = fmt.Fprintf(stderr, "ace: %s\n", rolename.Printable(fmt.Sprintf(format, args...)))
}

// show prints a command's result.
func show(text string) error {
	_, err := os.Stdout.WriteString(text)
	return err
}

// wantFiles checks the number of arguments that are not flags.
func wantFiles(args []string, least, most int) error {
	switch {
	case len(args) < least:
		return usageError("missing file name")
	case len(args) > most:
		return usageError("unexpected argument %q", args[most])
	}
	return nil
}
