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
	f := defineStreamFlags(flags, "sanitizer")
	return func(args []string) error {
		if err := f.setArgs(args); err != nil {
			return err
		}
		key, err := loadKey(f.key, ace.ParseSanitizerKey, sanitizerFile)
		if err != nil {
			return err
		}
		s, err := f.open(false)
		if err != nil {
			return err
		}
		defer s.close()
		cells, rejected, err := key.SanitizeStream(s, s, allCores)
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
		return sanitizeOutcome(s, key.Params(), cells, rejected)
	}
}

func sanitizeOutcome(s *stream, p *ace.Params, cells, rejected int64) error {
	unit, standIn := "cell", "cover cells"
	if p.Capacity() == 0 {
		unit, standIn = "ciphertext", "noise"
		// Anything of the right length passes for a bare ciphertext, even cells.
		if cause, _ := diagnose(s.head, p, wire.Sealed); cause != "" {
			rejected = cells
		}
	}
	if rejected == 0 {
		return nil
	}
	f := fail("rejected %d of %s, and wrote %s instead", rejected, count(cells, unit), standIn)
	if size := int64(p.SealedSize()); s.read.Load()%size != 0 {
		f = f.hint("the input lost or gained bytes: each %s has %d, and %d are left over", unit, size, s.read.Load()%size)
	} else {
		f = f.hint("they were changed on the way, or belong to another system")
	}
	if rejected > cells/2 {
		return s.explain(f, p, wire.Sealed)
	}
	return f
}
