package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/pflag"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/cmd/internal/atomicfile"
	"github.com/acecore/acecore/internal/wire"
)

func init() {
	register(command{name: "decrypt", summary: "decrypt messages, as a receiver", order: 80, help: decryptHelp, define: decryptCommand})
}

const decryptHelp = `Usage: ace decrypt -k KEY [-o OUT | --dir DIR] [IN]

Finds this receiver's messages among the sanitized cells of IN, which may be
interleaved, repeated or damaged. It writes only complete messages, once each,
in the order in which they complete.

Exit status: 1 if anything was damaged, invalid, incomplete or dropped (good
messages are still written), and 3 if nothing was for this receiver.

Examples:
    ace decrypt -k keys/receivers/secret.key -o report.pdf report.ace
    ace decrypt -k keys/receivers/secret.key --dir inbox board.ace
`

func decryptCommand(flags *pflag.FlagSet) action {
	f := defineStreamFlags(flags, "receiver")
	d := &decryption{maxSpool: 64 << 30}
	flags.StringVar(&d.dir, "dir", "", "write a file for each message in `DIR`, and print its name")
	flags.Var(&d.maxSpool, "max-spool", "the most disk space, as a `SIZE`, that incomplete messages may take in private temporary files")
	return func(args []string) (err error) {
		switch err := f.setArgs(args); {
		case err != nil:
			return err
		case d.dir != "" && flags.Changed("output"):
			return usageError("-o and --dir exclude each other")
		case d.maxSpool == 0:
			return usageError("--max-spool must be more than 0")
		}
		keys, err := loadReceiverKeys([]string{f.key})
		if err != nil {
			return err
		}
		if d.key = keys[0]; len(keys) > 1 {
			return fail("%s holds %d different receiver keys", inputName(f.key), len(keys))
		}
		if d.stream, err = f.open(true); err != nil {
			return err
		}
		defer d.close()
		return d.run()
	}
}

// A decryption is one run of the command.
type decryption struct {
	*stream
	key      *ace.ReceiverKey
	dir      string
	maxSpool byteSize

	deliver   func(id []byte, message io.Reader) error
	delivered int64
	earlier   map[string][]string // what dir held at the start
	faults    warnings
}

func (d *decryption) run() error {
	switch {
	case d.dir != "":
		if err := os.MkdirAll(d.dir, 0o700); err != nil {
			return err
		}
		d.deliver, d.earlier = d.toFolder, listMessages(d.dir)
	case isTerminal(d.out):
		d.stopProgress()
		d.deliver = d.toTerminal
	default:
		d.deliver = d.toOutput
	}
	read := d.readBoard
	if d.key.Params().Capacity() == 0 {
		read = d.readBare
	}
	stats, err := read()
	if err == nil && d.delivered > 0 {
		err = d.out.Commit()
	}
	if err != nil {
		return err
	}
	return d.outcome(stats)
}

func (d *decryption) readBoard() (ace.BoardStats, error) {
	board, err := d.key.NewBoardReader(d.stream, ace.BoardOptions{
		StreamOptions: allCores,
		Report:        d.noteFault,
		MaxSpooled:    int64(d.maxSpool),
		// The output's disk must hold the plaintext anyway, and /tmp is often memory.
		NewSpool: func() (ace.Spool, error) {
			return atomicfile.CreateScratch(cmp.Or(d.dir, d.out.Dir(), os.TempDir()))
		},
	})
	if err != nil {
		return ace.BoardStats{}, err
	}
	for err == nil {
		var m *ace.Message
		if m, err = board.Next(); err == nil {
			id := m.ID()
			d.delivered++
			err = d.deliver(id[:8], m)
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	d.faults = shownWarnings // what is still open after an error is not the input's fault
	return board.Stats(), cmp.Or(err, board.Close())
}

// readBare takes each ciphertext for a message. One that was not for this
// receiver gives a random element, and nobody can tell.
func (d *decryption) readBare() (stats ace.BoardStats, err error) {
	p := d.key.Params()
	ciphertext := make([]byte, p.SanitizedSize())
	for {
		n, err := io.ReadFull(d.stream, ciphertext)
		if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
			return stats, err
		}
		if n == 0 {
			break
		}
		if d.read.Load() == int64(n) { // the first
			if cause, cure := diagnose(d.head, p, wire.Sanitized); cause != "" {
				return stats, fail("%s", cause).hint("%s", cure)
			}
		}
		element, err := d.key.Decrypt(nil, ciphertext[:n])
		if err != nil {
			stats.Damaged++
			d.noteFault(err)
			continue
		}
		d.delivered++
		if err := d.deliver(nil, bytes.NewReader(element)); err != nil {
			return stats, err
		}
	}
	if d.read.Load() == int64(p.SealedSize()) {
		notef("warning: the input was read as two bare ciphertexts; if it is one that has not been sanitized, the output is noise")
	}
	return stats, nil
}

func (d *decryption) noteFault(err error) {
	if d.faults.add() {
		notef("warning: %v", err)
	}
}

func (d *decryption) outcome(stats ace.BoardStats) error {
	var faults []string
	for _, kind := range []struct {
		n    int64
		noun string
	}{
		{stats.Damaged, "damaged cell"}, {stats.Invalid, "invalid cell"},
		{stats.Incomplete, "incomplete message"}, {stats.Dropped, "dropped message"},
	} {
		if kind.n > 0 {
			faults = append(faults, count(kind.n, kind.noun))
		}
	}
	if faults != nil {
		f := fail("%s; %s delivered", strings.Join(faults, ", "), count(d.delivered, "message"))
		if stats.Dropped > 0 {
			f = f.hint("if a message passed the cap on spools, which was %v, raise --max-spool", d.maxSpool)
		}
		if stats.Damaged > stats.Read+stats.NotForReceiver {
			return d.explain(f, d.key.Params(), wire.Sanitized)
		}
		return f
	}
	if d.delivered > 0 {
		return nil
	}
	nothing := &failure{status: statusNothing, error: fmt.Errorf("nothing in %s is for %q", d.in.name, d.key.Role())}
	if d.read.Load() == 0 {
		nothing.error = fmt.Errorf("the input is empty: nothing was read from %s", d.in.name)
		return nothing.hint(emptyCure)
	}
	return nothing.hint("it has %s, of cover or from senders that may not write to this role", count(stats.NotForReceiver, "sound cell"))
}
