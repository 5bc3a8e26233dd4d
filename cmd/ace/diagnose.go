package main

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/cmd/internal/keyguard"
	"github.com/acecore/acecore/internal/wire"
)

// sniff is wire.Sniff, but takes a CRLF or two in random bytes for chance.
func sniff(head []byte) wire.Head {
	h := wire.Sniff(head)
	if h.Mangling == wire.CRLF && bytes.Count(head, []byte("\r\n")) < 3 {
		h.Mangling = 0
	}
	return h
}

// diagnose explains why input that starts with head is not the Sealed or Sanitized cells
// that a command wants from one of its systems. It returns no cause if the start shows
// nothing wrong. A bare system is always the only one.
func diagnose(head []byte, want wire.Kind, systems ...*ace.Params) (cause, cure string) {
	const order = "the order is encrypt, sanitize, decrypt"
	switch h := sniff(head); {
	case h.Err() != nil:
		return "the input is too new: " + h.Err().Error(), "install a later release of ace"
	case h.Mangling != 0:
		return fmt.Sprintf("the input is binary, but was treated as text: %v", h.Mangling), mangledCure
	case keyguard.Starts(head):
		return "the input is a key, not ciphertext", "name the key with -k, and the input without a flag"
	case h.Kind == 0 && systems[0].Capacity() > 0 && len(head) > 0:
		return "the input does not start with a cell", order
	case h.Kind == 0 || len(head) < wire.PrefixSize:
		return "", ""
	case !slices.ContainsFunc(systems, func(p *ace.Params) bool { return belongsTo(h, p) }):
		return fmt.Sprintf("the input belongs to system %x, and the key to system %s", h.System, listSystems(systems)), systemCure
	case h.Kind == want:
		return "", ""
	case h.Kind == wire.Sealed:
		return "the input has not been sanitized", `pass it through "ace sanitize" first`
	}
	return "the input has been sanitized already", order
}

// belongsTo reports whether a cell is of the system p, in any generation.
func belongsTo(h wire.Head, p *ace.Params) bool {
	_, sealedHere := h.Generation(p.Fingerprint())
	return sealedHere || h.System == systemName(p)
}

func listSystems(systems []*ace.Params) string {
	var names []string
	for _, p := range systems {
		names = append(names, fmt.Sprintf("%x", systemName(p)))
	}
	slices.Sort(names)
	return strings.Join(slices.Compact(names), " or ")
}

// explain puts before f what the start of the stream shows. That speaks for the
// whole input only if most of it failed.
func (s *stream) explain(f *failure, want wire.Kind, systems ...*ace.Params) error {
	if cause, cure := diagnose(s.head, want, systems...); cause != "" {
		return fail("%s (%w)", cause, f.error).hint("%s", cure)
	}
	return f
}
