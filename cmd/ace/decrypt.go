package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/cmd/internal/atomicfile"
	"github.com/acecore/acecore/cmd/internal/gather"
	"github.com/acecore/acecore/internal/wire"
)

func init() {
	register(command{name: "decrypt", summary: "decrypt messages, as a receiver", order: 80, help: decryptHelp, define: decryptCommand})
}

const decryptHelp = `Usage: ace decrypt -k KEY [-k KEY]... [-o OUT | --dir DIR] [IN]

Finds this receiver's messages among the sanitized cells of IN, which may be
interleaved, repeated or damaged. It writes only complete messages, once each,
in the order in which they complete. Given several keys, of one system or of
several, it writes every message that any of them can read.

Exit status: 1 if anything was damaged, invalid, incomplete or dropped (good
messages are still written), and 3 if nothing was for this receiver.

Examples:
    ace decrypt -k keys/receivers/secret.key -o report.pdf report.ace
    ace decrypt -k keys/receivers/secret.key --dir inbox board.ace
    ace decrypt -k old.key -k new.key --dir inbox board.ace
`

func decryptCommand(flags *pflag.FlagSet) action {
	keyPaths := flags.StringArrayP("key", "k", nil, "read a receiver key from `FILE`; may be repeated")
	f := defineStreamFlags(flags)
	d := &decryption{maxSpool: 64 << 30}
	flags.StringVar(&d.dir, "dir", "", "write a file for each message in `DIR`, and print its name")
	flags.Var(&d.maxSpool, "max-spool", "let incomplete messages take at most `SIZE` in private temporary files")
	return func(args []string) (err error) {
		switch err := f.setArgs(args, *keyPaths...); {
		case err != nil:
			return err
		case d.dir != "" && flags.Changed("output"):
			return usageError("-o and --dir cannot be used together")
		case d.maxSpool == 0:
			return usageError("--max-spool must be more than 0")
		}
		if d.keys, err = loadReceiverKeys(*keyPaths); err != nil {
			return err
		}
		if len(d.keys) > 1 && slices.ContainsFunc(d.keys, isBare) {
			return usageError("a key of a bare system cannot be used with other keys").
				hint("a bare ciphertext does not show which key fits; run the command once for each key")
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
	keys     []*ace.ReceiverKey
	dir      string
	maxSpool byteSize

	deliver   func(id []byte, message io.Reader) error
	delivered int64
	earlier   map[string][]string // what dir held at the start
	faults    warnings
}

func isBare(key *ace.ReceiverKey) bool { return key.Params().Capacity() == 0 }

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
	if isBare(d.keys[0]) {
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
	var writes gather.Buffer
	board, err := ace.NewBoardReader(d.stream, d.keys, ace.BoardOptions{
		StreamOptions: allCores,
		Report:        d.noteFault,
		MaxSpooled:    int64(d.maxSpool),
		// The output's disk must hold the plaintext anyway, and /tmp is often memory.
		NewSpool: func() (ace.Spool, error) {
			file, err := atomicfile.CreateScratch(cmp.Or(d.dir, d.out.Dir(), os.TempDir()))
			if err != nil {
				return nil, err
			}
			return writes.Wrap(file), nil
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
	p := d.keys[0].Params()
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
			if cause, cure := diagnose(d.head, wire.Sanitized, p); cause != "" {
				return stats, fail("%s", cause).hint("%s", cure)
			}
		}
		element, err := d.keys[0].Decrypt(nil, ciphertext[:n])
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
	var faults, roles []string
	var systems []*ace.Params
	for _, key := range d.keys {
		if role := strconv.Quote(key.Role()); !slices.Contains(roles, role) {
			roles = append(roles, role)
		}
		systems = append(systems, key.Params())
	}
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
			f = f.hint("if a message was larger than %v, raise --max-spool", d.maxSpool)
		}
		if stats.Damaged > stats.Read+stats.NotForReceiver {
			return d.explain(f, wire.Sanitized, systems...)
		}
		return f
	}
	if d.delivered > 0 {
		return nil
	}
	nothing := &failure{status: statusNothing, error: fmt.Errorf("nothing in %s is for %s", d.in.name, strings.Join(roles, " or "))}
	if d.read.Load() == 0 {
		nothing.error = fmt.Errorf("the input is empty: nothing was read from %s", d.in.name)
		return nothing.hint(emptyCure)
	}
	return nothing.hint("it has %s: cover, messages for other roles, or messages for a newer key of this role",
		count(stats.NotForReceiver, "undamaged cell"))
}
