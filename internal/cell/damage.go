package cell

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/acecore/acecore/internal/wire"
)

// Explain gives the full error for a cell whose result was ErrDamaged or ErrInvalid.
// data starts with the cell, which is at offset in the input.
func (p *Params) Explain(result error, data []byte, offset int64) error {
	if errors.Is(result, ErrDamaged) {
		return fmt.Errorf("%w at byte %d: %w", result, offset, p.damageCause(data))
	}
	return fmt.Errorf("%w at byte %d: its sender broke the format", result, offset)
}

// damageCause says why data, which begins where a sanitized cell should, is not one.
func (p *Params) damageCause(data []byte) error {
	head := wire.Sniff(data[:min(len(data), 4096)])
	// A few line feeds may follow carriage returns by chance. Believe in CRLF only
	// if the cell can have grown, and its prefix shows no other cause.
	if head.Mangling == wire.CRLF {
		prefix := bytes.ReplaceAll(p.SanitizedPrefix, []byte("\n"), []byte("\r\n"))
		if len(data) <= p.SanitizedSize || !bytes.HasPrefix(data, prefix) {
			head.Mangling = 0
		}
	}
	_, sealedHere := head.Generation(p.Fingerprint)
	switch {
	case head.Err() != nil:
		return head.Err()
	case head.Mangling != 0:
		return errMangled(head.Mangling)
	case head.Kind == 0:
		return errors.New("it does not begin as a cell does")
	case head.Kind.IsKey():
		return fmt.Errorf("the input holds %v, not cells", head.Kind)
	case len(data) >= PrefixSize && !sealedHere && head.System != [wire.SystemSize]byte(p.Fingerprint[:]):
		return fmt.Errorf("%w, %x, and the key to %x", ErrOtherSystem, head.System, p.Fingerprint[:wire.SystemSize])
	case head.Kind == wire.Sealed:
		return ErrUnsanitized
	case len(data) < p.SanitizedSize:
		return fmt.Errorf("it is cut short, at %d of %d bytes", len(data), p.SanitizedSize)
	}
	return errors.New("it was changed after it left the sanitizer, or never passed it")
}

func errMangled(m wire.Mangling) error { return fmt.Errorf("%w: %v", ErrMangled, m) }
