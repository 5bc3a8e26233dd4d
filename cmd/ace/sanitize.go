package main

import (
	"github.com/spf13/pflag"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/internal/wire"
)

func init() {
	register(command{name: "sanitize", summary: "sanitize cells on their way to the receivers", order: 70, help: sanitizeHelp, define: sanitizeCommand})
}

const sanitizeHelp = `Usage: ace sanitize -k KEY [-o OUT] [IN]

Turns each sealed cell of IN into a sanitized one, in order. It learns neither
the messages nor their senders. A cell that is rejected becomes a cover cell,
which nobody can read, and the exit status is then 1. Keep that status from
senders and receivers. Replayed cells are not refused here; a gateway does that.

Examples:
    ace sanitize -k keys/sanitizer.key -o report.ace report.sealed
    cat *.sealed | ace sanitize -k keys/sanitizer.key >> board.ace
`

func sanitizeCommand(flags *pflag.FlagSet) action {
	keyPath := flags.StringP("key", "k", "", "read the sanitizer key from `FILE`")
	f := defineStreamFlags(flags)
	return func(args []string) error {
		if err := f.setArgs(args, *keyPath); err != nil {
			return err
		}
		key, err := loadKey(*keyPath, ace.ParseSanitizerKey, sanitizerFile)
		if err != nil {
			return err
		}
		s, err := f.open(false)
		if err != nil {
			return err
		}
		defer s.close()
		watch := &generationWatch{src: s, key: key}
		cells, rejected, err := key.SanitizeStream(s, watch, allCores)
		if err != nil {
			return err
		}
		if cells == 0 && replacesData(s.out, f.out) {
			return fail("%s is empty, so %s is left as it was", s.in.name, f.out).hint(emptyCure)
		}
		if cells == 0 {
			notef("warning: %s is empty; %s", s.in.name, emptyCure)
		}
		if err := s.out.Commit(); err != nil {
			return err
		}
		return sanitizeOutcome(s, watch, cells, rejected)
	}
}

func sanitizeOutcome(s *stream, watch *generationWatch, cells, rejected int64) error {
	p := watch.key.Params()
	unit, standIn := "cell", "cover cells"
	if p.Capacity() == 0 {
		unit, standIn = "ciphertext", "noise"
		// Anything of the right length passes for a bare ciphertext, even cells.
		if cause, _ := diagnose(s.head, wire.Sealed, p); cause != "" {
			rejected = cells
		}
	}
	if rejected == 0 {
		return nil
	}
	f := fail("rejected %d of %s, and wrote %s instead", rejected, count(cells, unit), standIn)
	if watch.cells > 0 && sniff(s.head).Mangling == 0 { // a mangled prefix may claim any generation
		return watch.explain(f)
	}
	if size := int64(p.SealedSize()); s.read.Load()%size != 0 {
		f = f.hint("the input lost or gained bytes: each %s has %d, and %d are left over", unit, size, s.read.Load()%size)
	} else {
		f = f.hint("the rejected ones were changed in transit, or belong to another system")
	}
	if rejected > cells/2 {
		return s.explain(f, wire.Sealed, p)
	}
	return f
}
