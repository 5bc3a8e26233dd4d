package main

import (
	"bytes"
	"fmt"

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

// diagnose explains why input that starts with head is not what a command
// wants from the system p, which is Sealed or Sanitized. It returns no cause if
// the start shows nothing wrong.
func diagnose(head []byte, p *ace.Params, want wire.Kind) (cause, cure string) {
	const order = "the order is encrypt, sanitize, decrypt"
	switch h := sniff(head); {
	case h.Err() != nil:
		return "the input is too new: " + h.Err().Error(), "install a later release of ace"
	case h.Mangling != 0:
		return fmt.Sprintf("the input is binary, but was treated as text: %v", h.Mangling), mangledCure
	case keyguard.Starts(head):
		return "the input is a key, not ciphertext", "the key follows -k, and the input stands alone"
	case h.Kind == 0 && p.Capacity() > 0 && len(head) > 0:
		return "the input does not start with a cell", order
	case h.Kind == 0 || len(head) < wire.PrefixSize:
		return "", ""
	case h.System != systemName(p):
		return fmt.Sprintf("the key is of another system: %x, and the input of %x", systemName(p), h.System), systemCure
	case h.Kind == want:
		return "", ""
	case h.Kind == wire.Sealed:
		return "the input has not been sanitized", `pass it through "ace sanitize" first`
	}
	return "the input has been sanitized already", order
}

// explain puts before f what the start of the stream shows. That speaks for the
// whole input only if most of it failed.
func (s *stream) explain(f *failure, p *ace.Params, want wire.Kind) error {
	if cause, cure := diagnose(s.head, p, want); cause != "" {
		return fail("%s (%w)", cause, f.error).hint("%s", cure)
	}
	return f
}
