package group

import (
	"encoding/hex"
	"errors"
	"fmt"

	"github.com/acecore/acecore/internal/curve/lanes"
)

// MarshalText returns [Point.Bytes] in hexadecimal, which is also the form in JSON.
// It is for public points, and is not constant time.
func (p Point) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, p.Bytes()), nil }

// UnmarshalText reads what [Point.MarshalText] writes, and is not constant time either.
func (p *Point) UnmarshalText(text []byte) error {
	var b [lanes.Size]byte
	if err := checkLength(text, hex.EncodedLen(len(b))); err != nil {
		return err
	}
	if _, err := hex.Decode(b[:], text); err != nil {
		return fmt.Errorf("%w: not hexadecimal", ErrEncoding)
	}
	_, err := p.SetCanonicalBytes(b[:])
	return err
}

var errScalarJSON = fmt.Errorf("%w: a group.Scalar may be secret and has no JSON form; use Bytes and SetCanonicalBytes", errors.ErrUnsupported)

// MarshalJSON fails with [errors.ErrUnsupported], so that no log of a struct holds a key.
func (Scalar) MarshalJSON() ([]byte, error) { return nil, errScalarJSON }

// UnmarshalJSON fails with [errors.ErrUnsupported], so that no JSON object is read as the key 0.
func (*Scalar) UnmarshalJSON([]byte) error { return errScalarJSON }
