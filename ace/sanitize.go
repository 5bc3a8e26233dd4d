package ace

import (
	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/flat"
)

// Sanitize appends one sanitized cell to dst for each sealed cell, in order, or
// does the same for bare ciphertexts. Larger batches cost less a cell.
//
// It cannot fail. A cell that is short, damaged, of another system or generation,
// or refused by the filter becomes a cover cell and counts as rejected; so does a short
// bare ciphertext. Keep that count from senders and receivers: it is a channel between them.
// A nil or zero key appends nothing, and counts any input as one rejection.
//
// dst may overlap sealed, at the cost of a copy. Apart from that, in a bare system
// Sanitize allocates nothing if dst has room.
func (k *SanitizerKey) Sanitize(dst, sealed []byte) (out []byte, rejected int) {
	s := k.get()
	if s.Sanitizer == nil {
		return dst, min(len(sealed), 1)
	}
	p := s.Params()
	out, added, sealed := extend(dst, flat.Count(len(sealed), p.SealedSize)*p.SanitizedSize, sealed)
	return out, cell.Sanitize(s, added, sealed)
}

// Cover appends a cover cell to dst, or noise in a bare system. It carries nothing,
// and a receiver cannot tell it from a cell that was written to others.
// A nil or zero key appends nothing.
func (k *SanitizerKey) Cover(dst []byte) []byte {
	s := k.get()
	if s.Sanitizer == nil {
		return dst
	}
	whole, out, _ := extend(dst, s.Params().SanitizedSize, nil)
	cell.Sanitize(s, out, nil)
	return whole
}
