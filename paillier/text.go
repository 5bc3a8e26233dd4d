package paillier

import (
	"encoding/hex"
	"errors"
	"fmt"
)

// MarshalText returns [PublicKey.Bytes] in hexadecimal, which is also the form in JSON.
func (k PublicKey) MarshalText() ([]byte, error) {
	if k.Size() == 0 {
		return nil, errNoKey
	}
	return hex.AppendEncode(nil, k.Bytes()), nil
}

// UnmarshalText reads what [PublicKey.MarshalText] writes, and checks it as [NewPublicKey]
// does. Nothing else may be using k. An error leaves k as it was.
func (k *PublicKey) UnmarshalText(text []byte) error {
	if len(text) != hex.EncodedLen(256) && len(text) != hex.EncodedLen(384) {
		return fmt.Errorf("%w: it has %d characters, not 512 or 768", ErrKey, len(text))
	}
	n, err := hex.AppendDecode(nil, text)
	if err != nil {
		return fmt.Errorf("%w: it is not hexadecimal", ErrKey)
	}
	key, err := NewPublicKey(n)
	if err != nil {
		return err
	}
	*k = *key
	return nil
}

var errPrivateJSON = fmt.Errorf("%w: a paillier.PrivateKey is secret and has no JSON form; use Bytes and NewPrivateKey", errors.ErrUnsupported)

// MarshalJSON fails with [errors.ErrUnsupported], so that no log of a struct holds the secret.
func (PrivateKey) MarshalJSON() ([]byte, error) { return nil, errPrivateJSON }

// UnmarshalJSON fails with [errors.ErrUnsupported], so that no JSON object is read as an empty key.
func (*PrivateKey) UnmarshalJSON([]byte) error { return errPrivateJSON }
