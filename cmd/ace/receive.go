package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
	"sync/atomic"

	"github.com/spf13/pflag"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/client"
)

func init() {
	register(command{name: "receive", summary: "receive files and streams from a gateway", order: 84, help: receiveHelp, define: receiveCommand})
}

const receiveHelp = `Usage: ace receive -k KEY --from URL [--dir DIR] [--state DIR] [--follow]

Reads a gateway's board from its oldest cell to its newest. Files go into a
folder, and streams to standard output. It never replaces a file: one whose
name is unsafe or taken is kept under another, with a warning.

With --state it goes on where its last run ended, and delivers each file once.

Exit status: 0 also if nothing was new; 1 if data may have been missed, as when
cells expired unread (all the rest is still delivered).

Examples:
    ace receive -k keys/receivers/secret.key --from https://gate:8473 --dir in
    ace receive -k audit.key --from https://gate:8473 --state st --follow >> log
`

func receiveCommand(flags *pflag.FlagSet) action {
	r := &reception{maxSpool: 64 << 30}
	flags.StringArrayVarP(&r.keyFiles, "key", "k", nil, "read a receiver key from `FILE`; repeat it to try several")
	r.gateway.defineURLs(flags, "from")
	flags.StringVar(&r.Dir, "dir", ".", "put files in `DIR`")
	flags.StringVar(&r.State, "state", "", "keep the place on the board in `DIR`, from run to run")
	flags.BoolVar(&r.Follow, "follow", false, "wait for new cells, until a signal comes")
	flags.Var(&r.maxSpool, "max-spool", "the most data, as a `SIZE`, that unfinished messages may hold on disk")
	r.gateway.defineRest(flags)
	return func(args []string) error {
		switch err := r.gateway.check(flags); {
		case len(r.keyFiles) == 0:
			return usageError("no key is given; name its file with -k")
		case err != nil:
			return err
		case r.maxSpool == 0:
			return usageError("--max-spool must be more than 0")
		case len(args) > 0:
			return wantFiles(args, 0, 0)
		}
		return dieIfInterrupted(r.run())
	}
}

// A reception is one run of the command.
type reception struct {
	client.ReceiveOptions
	keyFiles []string
	gateway  gatewayFlags
	maxSpool byteSize
}

func (r *reception) run() error {
	keys, err := loadReceiverKeys(r.keyFiles)
	if err != nil {
		return err
	}
	config, err := r.gateway.config()
	if err != nil {
		return err
	}
	dropped, warn := false, config.Warn
	config.Warn = func(err error) {
		dropped = dropped || errors.Is(err, ace.ErrDropped)
		warn(err)
	}
	stopProgress := r.showProgress()
	defer stopProgress()
	r.Stream, r.MaxSpooled = os.Stdout, int64(r.maxSpool)
	if isTerminal(os.Stdout) {
		r.Stream = terminalStream{os.Stdout, stopProgress, sync.OnceFunc(func() {
			notef("warning: a stream is not plain text, and is shown with escapes; use > FILE for its exact bytes")
		})}
	}

	limitGarbage()
	ctx := interruptible()
	switch err := client.Receive(ctx, keys, config, r.ReceiveOptions); {
	case err == nil, r.Follow && err == context.Cause(ctx): //nolint:errorlint // a signal and nothing else, which is how a follower ends
		return nil
	case r.Follow && errors.Is(err, client.ErrMissed) && errors.Is(err, context.Cause(ctx)):
		return r.failure(client.ErrMissed, dropped)
	default:
		return r.failure(err, dropped)
	}
}

func (r *reception) failure(err error, dropped bool) error {
	f := transferFailure(err)
	switch {
	case f.cure != "" || !errors.Is(err, client.ErrMissed):
	case dropped:
		f = f.hint("if a message passed the cap on spools, which was %v, raise --max-spool", r.maxSpool)
	case r.State == "":
		f = f.hint("with --state, a message that is still on its way is finished by the next run")
	}
	return f
}

// showProgress keeps a status line on a terminal, and names each file there as it arrives.
func (r *reception) showProgress() (stop func()) {
	if !isTerminal(os.Stderr) {
		return func() {}
	}
	var (
		latest atomic.Pointer[client.Progress]
		files  atomic.Int64
	)
	latest.Store(new(client.Progress))
	r.Progress = func(p client.Progress) { latest.Store(&p) }
	r.Delivered = func(f client.File) {
		files.Add(1)
		notef("received %s, %v", f.Name, byteSize(f.Size))
	}
	if isPipe(os.Stdout) { // a pipeline has one line, for its last command
		return func() {}
	}
	return stderr.Show(func() string {
		p := latest.Load()
		text := fmt.Sprintf("receive: %v, %s, %s read", byteSize(p.Bytes), count(files.Load(), "file"), count(p.Cells, "cell"))
		if p.Behind > 0 {
			text += fmt.Sprintf(", %d to go", p.Behind)
		}
		return text
	})
}

// A terminalStream escapes what could drive the terminal, since any sender may be corrupt.
type terminalStream struct {
	screen             io.Writer
	stopProgress, warn func()
}

func (t terminalStream) Write(piece []byte) (int, error) {
	t.stopProgress()
	var text bytes.Buffer
	escaped, err := escapeText(&text, bytes.NewReader(piece))
	if err != nil {
		return 0, err
	}
	if escaped {
		t.warn()
	}
	// escapeText ends the last line, which here may go on in the next piece.
	if len(piece) > 0 && piece[len(piece)-1] != '\n' {
		text.Truncate(text.Len() - 1)
	}
	if _, err := text.WriteTo(t.screen); err != nil {
		return 0, err
	}
	return len(piece), nil
}
