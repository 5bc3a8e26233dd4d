package ace

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/acecore/acecore/internal/wire"
)

// Errors about keys and arguments. Test for them with [errors.Is]. No error holds a secret.
var (
	// ErrConfig means that a policy, a [Config] or a stream's options cannot be used.
	ErrConfig = errors.New("unusable configuration")
	// ErrUnknownRole means that a master key has no such role on that side.
	ErrUnknownRole = errors.New("unknown role")
	// ErrBadKey means that the input is no key or a damaged one, or that a key is nil or the zero value.
	ErrBadKey = errors.New("not a valid key")
	// ErrWrongKind means that a parser was given another kind of key, or cells.
	ErrWrongKind = errors.New("wrong kind of key")
	// ErrBadMessage means that Encrypt cannot take the message: it is too large,
	// or the system is bare and it is not an element.
	ErrBadMessage = errors.New("cannot encrypt the message")
)

// Errors about what a receiver reads. Test for them with [errors.Is].
var (
	// ErrNotForReceiver means that the cells are sound, but are cover cells or
	// come from senders that may not write to this receiver. Nobody can tell which.
	ErrNotForReceiver = errors.New("not for this receiver")
	// ErrDamaged means that a cell was changed or cut, or never passed this
	// system's sanitizer. Where the cause shows, the error also matches
	// [ErrUnsanitized], [ErrOtherSystem] or [ErrMangled].
	ErrDamaged = errors.New("damaged cell")
	// ErrInvalid means that a cell passed the sanitizer, but its sender broke the format.
	ErrInvalid = errors.New("invalid cell")
	// ErrIncomplete means that some cells of a message are missing.
	ErrIncomplete = errors.New("incomplete message")
	// ErrDropped means that a [BoardReader] gave up a message to stay within its caps.
	ErrDropped = errors.New("dropped message")
	// ErrManyMessages means that Decrypt was given several messages. Use a [BoardReader].
	ErrManyMessages = errors.New("the cells hold more than one message")
)

// Causes that come with [ErrDamaged], and in the last case with [ErrBadKey] too.
var (
	// ErrUnsanitized means that the cells come straight from a sender.
	ErrUnsanitized = errors.New("it is still sealed and must pass the sanitizer first")
	// ErrOtherSystem means that the cells and the key come from different calls of [Setup].
	ErrOtherSystem = errors.New("it belongs to another system")
	// ErrMangled means that a shell or a transfer has treated binary data as text.
	ErrMangled = errors.New("binary data was treated as text")
)

// errNoKey is the answer of a key that is nil or the zero value.
func errNoKey() error {
	return fmt.Errorf("%w: it is empty; keys come from Setup or a parser", ErrBadKey)
}

func errMangled(m wire.Mangling) error { return fmt.Errorf("%w: %v", ErrMangled, m) }

// damageCause says why data, which begins where a sanitized cell should, is not one.
func (s *system) damageCause(data []byte) error {
	head := wire.Sniff(data[:min(len(data), 4096)])
	// A few line feeds may follow carriage returns by chance. Believe in CRLF only
	// if the cell can have grown, and its prefix shows no other cause.
	if head.Mangling == wire.CRLF {
		prefix := bytes.ReplaceAll(s.sanitizedPrefix, []byte("\n"), []byte("\r\n"))
		if len(data) <= s.sanitizedSize() || !bytes.HasPrefix(data, prefix) {
			head.Mangling = 0
		}
	}
	switch {
	case head.Err() != nil:
		return head.Err()
	case head.Mangling != 0:
		return errMangled(head.Mangling)
	case head.Kind == 0:
		return errors.New("it does not begin as a cell does")
	case head.Kind.IsKey():
		return fmt.Errorf("the input holds %v, not cells", head.Kind)
	case len(data) >= wire.PrefixSize && head.System != [wire.SystemSize]byte(s.id[:]):
		return fmt.Errorf("%w, %x, and the key to %x", ErrOtherSystem, head.System, s.id[:wire.SystemSize])
	case head.Kind == wire.Sealed:
		return ErrUnsanitized
	case len(data) < s.sanitizedSize():
		return fmt.Errorf("it is cut short, at %d of %d bytes", len(data), s.sanitizedSize())
	}
	return errors.New("it was changed after it left the sanitizer, or never passed it")
}

// cellError describes a damaged or invalid cell. data starts with it, at offset in the input.
func (s *system) cellError(kind error, data []byte, offset int64) error {
	if errors.Is(kind, ErrDamaged) {
		return fmt.Errorf("%w at byte %d: %w", kind, offset, s.damageCause(data))
	}
	return fmt.Errorf("%w at byte %d: its sender broke the format", kind, offset)
}
