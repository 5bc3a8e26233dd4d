package field

import (
	"encoding/hex"
	"errors"
)

var errText = errors.New("field: invalid element: want 64 hexadecimal digits of a little-endian value below p")

// MarshalText returns [Element.Bytes] in hexadecimal, which is also the form in JSON.
// It is for public values, and is not constant time.
func (v Element) MarshalText() ([]byte, error) {
	b := v.Bytes()
	return hex.AppendEncode(nil, b[:]), nil
}

// UnmarshalText reads what [Element.MarshalText] writes, and is not constant time either.
// Unlike [Element.SetBytes] it refuses a value from p on. An error leaves v as it was.
func (v *Element) UnmarshalText(text []byte) error {
	var b [32]byte
	if len(text) != hex.EncodedLen(len(b)) {
		return errText
	}
	var decoded Element
	if _, err := hex.Decode(b[:], text); err != nil || decoded.SetBytes(b).Bytes() != b {
		return errText
	}
	*v = decoded
	return nil
}
