package cell

import "errors"

// Package ace exports these, and says what each means.
var (
	ErrConfig      = errors.New("unusable configuration")
	ErrUnknownRole = errors.New("unknown role")
	ErrBadKey      = errors.New("not a valid key")
	ErrWrongKind   = errors.New("wrong kind of key")

	ErrNotForReceiver = errors.New("not for this receiver")
	ErrDamaged        = errors.New("damaged cell")
	ErrInvalid        = errors.New("invalid cell")

	ErrUnsanitized = errors.New("it is still sealed and must pass the sanitizer first")
	ErrOtherSystem = errors.New("it belongs to another system")
	ErrMangled     = errors.New("binary data was treated as text")
)
