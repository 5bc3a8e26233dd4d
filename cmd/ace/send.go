package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/spf13/pflag"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/client"
)

func init() {
	register(command{name: "send", summary: "send files or a stream through a gateway", order: 82, help: sendHelp, define: sendCommand})
}

const sendHelp = `Usage: ace send -k KEY --to URL PATH...
       ace send -k KEY --to URL [--lines]

Sends files and folders, with their names, through a gateway. With no PATH it
sends standard input as a stream, as it comes. It retries through outages, and
stops if the gateway would reject its cells.

Exit status: 0 only if the gateway acknowledged everything. Otherwise it says
what was not sent.

Examples:
    ace send -k keys/senders/secret.key --to https://gate:8473 report.pdf data
    tail -f log | ace send -k meter.key --to https://gate:8473 --lines
`

func sendCommand(flags *pflag.FlagSet) action {
	s := new(sending)
	flags.StringVarP(&s.keyFile, "key", "k", "", "read the sender key from `FILE`")
	s.gateway.defineURLs(flags, "to")
	flags.BoolVar(&s.lines, "lines", false, "cut the stream only at line ends, so that lines from many senders never mix")
	s.gateway.defineRest(flags)
	return func(paths []string) error {
		if len(paths) == 1 && paths[0] == "-" {
			paths = nil
		}
		switch err := s.gateway.check(flags); {
		case s.keyFile == "":
			return usageError("no key is given; name its file with -k")
		case err != nil:
			return err
		case slices.Contains(paths, "-"):
			return usageError("standard input cannot be sent together with files")
		case s.lines && len(paths) > 0:
			return usageError("--lines is for standard input, and takes no PATH").hint("to send a file's lines, use < FILE")
		case s.keyFile == "-" && len(paths) == 0:
			return usageError("standard input cannot be both the key and the input")
		}
		return dieIfInterrupted(s.run(paths))
	}
}

// A sending is one run of the command.
type sending struct {
	keyFile string
	gateway gatewayFlags
	lines   bool

	*client.Sender
}

func (s *sending) run(paths []string) error {
	key, err := loadKey(s.keyFile, parseSender, sendersDir+"/ROLE.key")
	if err != nil {
		return err
	}
	config, err := s.gateway.config()
	if err != nil {
		return err
	}
	// A misspelt path should stop the run before half of it has gone.
	for _, path := range paths {
		if _, err := os.Stat(path); err != nil {
			return fmt.Errorf("%w; nothing was sent", err)
		}
	}
	var in *input
	if len(paths) == 0 {
		if in, err = openInput("-"); err != nil {
			return err
		}
	}
	limitGarbage()
	ctx := interruptible()
	if err := s.connect(ctx, key, config); err != nil {
		return err
	}
	if in != nil {
		return s.sendStream(ctx, in)
	}
	return sendFiles(ctx, s.Sender, paths)
}

func (s *sending) connect(ctx context.Context, key *ace.SenderKey, c client.Config) (err error) {
	if s.Sender, err = client.NewSender(ctx, key, c); err != nil {
		return transferFailure(fmt.Errorf("%w; nothing was sent", err))
	}
	return nil
}

// sendStream treats a signal as the end of its input, and has a few seconds more to send what it has read.
func (s *sending) sendStream(interrupted context.Context, in *input) error {
	const grace = 5 * time.Second
	ctx, cancel := context.WithCancelCause(context.WithoutCancel(interrupted))
	defer cancel(nil)
	// Closing a pipe ends a Read at once, which closing standard input does not.
	src, feed := io.Pipe()
	go func() {
		_, err := io.Copy(feed, struct{ io.Reader }{in})
		feed.CloseWithError(err)
	}()
	context.AfterFunc(interrupted, func() {
		feed.CloseWithError(context.Cause(interrupted))
		time.AfterFunc(grace, func() { cancel(context.Cause(interrupted)) })
	})

	if isTerminal(in) {
		notef("reading from the terminal; end with Ctrl-D, or Ctrl-Z on Windows")
	} else {
		defer showSent(s.Sender, 0)()
	}
	send := s.SendStream
	if s.lines {
		send = s.SendLines
	}
	err := send(ctx, src)
	if err == nil {
		// Ctrl-C also ends the program that feeds us, so the input's end may be no real end.
		err = context.Cause(interrupted)
	}
	if err != nil {
		_, bytes := s.Acknowledged()
		return transferFailure(fmt.Errorf("%w; only the first %s of %s are known to be sent", err, count(bytes, "byte"), stdinName))
	}
	return nil
}

// showSent draws the progress towards a total in bytes, which is 0 if it is not known.
func showSent(s *client.Sender, total int64) (stop func()) {
	start := time.Now()
	return stderr.Show(func() string {
		files, bytes := s.Acknowledged()
		text := fmt.Sprintf("send: %v", byteSize(bytes))
		if total > 0 && bytes <= total {
			text += fmt.Sprintf(" of %v (%d%%), %s", byteSize(total), 100*bytes/total, count(files, "file"))
		}
		return text + fmt.Sprintf(", %v/s", byteSize(float64(bytes)/time.Since(start).Seconds()))
	})
}
