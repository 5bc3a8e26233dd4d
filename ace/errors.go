package ace

import (
	"errors"
	"fmt"

	"github.com/acecore/acecore/ace/internal/board"
	"github.com/acecore/acecore/internal/cell"
)

// Errors about keys and arguments. Test for them with [errors.Is]. No error holds a secret.
var (
	// ErrConfig means that a policy, a [Config] or a stream's options cannot be used.
	ErrConfig = cell.ErrConfig
	// ErrUnknownRole means that a master key has no such role on that side.
	ErrUnknownRole = cell.ErrUnknownRole
	// ErrBadKey means that the input is no key or a damaged one, or that a key is nil or the zero value.
	ErrBadKey = cell.ErrBadKey
	// ErrWrongKind means that a parser was given another kind of key, or cells.
	ErrWrongKind = cell.ErrWrongKind
	// ErrBadMessage means that Encrypt cannot take the message: it is too large,
	// or the system is bare and it is not an element.
	ErrBadMessage = errors.New("cannot encrypt the message")
)

// Errors about what a receiver reads. Test for them with [errors.Is].
var (
	// ErrNotForReceiver means that the cells are sound, but are cover cells or
	// come from senders that may not write to this receiver. Nobody can tell which.
	ErrNotForReceiver = cell.ErrNotForReceiver
	// ErrDamaged means that a cell was changed or cut, or never passed this
	// system's sanitizer. Where the cause shows, the error also matches
	// [ErrUnsanitized], [ErrOtherSystem] or [ErrMangled].
	ErrDamaged = cell.ErrDamaged
	// ErrInvalid means that a cell passed the sanitizer, but its sender broke the format.
	ErrInvalid = cell.ErrInvalid
	// ErrIncomplete means that some cells of a message are missing.
	ErrIncomplete = board.ErrIncomplete
	// ErrDropped means that a [BoardReader] gave up a message to stay within its caps.
	ErrDropped = board.ErrDropped
	// ErrManyMessages means that Decrypt was given several messages. Use a [BoardReader].
	ErrManyMessages = board.ErrManyMessages
)

// Causes that come with [ErrDamaged], and in the last case with [ErrBadKey] too.
var (
	// ErrUnsanitized means that the cells come straight from a sender.
	ErrUnsanitized = cell.ErrUnsanitized
	// ErrOtherSystem means that the cells and the key come from different calls of [Setup].
	ErrOtherSystem = cell.ErrOtherSystem
	// ErrMangled means that a shell or a transfer has treated binary data as text.
	ErrMangled = cell.ErrMangled
)

// errNoKey is the answer of a key that is nil or the zero value.
func errNoKey() error {
	return fmt.Errorf("%w: it is empty; keys come from Setup or a parser", ErrBadKey)
}
