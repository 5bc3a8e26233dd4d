package ace

import (
	"crypto/subtle"
	"fmt"
	"math"

	"github.com/acecore/acecore/internal/cell"
)

// Encrypt appends the sealed cells of one message to dst: one for each
// [Params.Capacity] bytes begun, and one for the empty message. They may total
// up to 2 GiB; a [Writer] has no limit. In a bare system the message is one
// element, and the result one ciphertext.
//
// The sender names no receivers: all that the policy allows can read the message,
// once it is sanitized. dst may overlap message. After an error dst is returned as it was.
func (k *SenderKey) Encrypt(dst, message []byte) ([]byte, error) {
	s := k.get()
	if s == nil {
		return dst, errNoKey()
	}
	p := s.Params()
	if p.Bare() {
		return encryptElement(s, dst, message)
	}
	cells := cell.Frames{Data: message}.Count(p.Capacity)
	if cells > min(math.MaxInt32, math.MaxInt-len(dst))/p.SealedSize {
		return dst, fmt.Errorf("%w: its %d cells would pass 2 GiB; use a Writer", ErrBadMessage, cells)
	}
	whole, out, message := extend(dst, cells*p.SealedSize, message)
	key := cell.NewMessageKey()
	defer key.Wipe()
	return whole, cell.Encrypt(s, out, cell.Frames{Key: key, Data: message, Last: true}, nil)
}

func encryptElement(s cell.Sender, dst, m []byte) ([]byte, error) {
	p, valid := s.Params(), 0
	if len(m) != p.ElementSize {
		return dst, fmt.Errorf("%w: a bare system takes one element of %d bytes, not %d bytes", ErrBadMessage, p.ElementSize, len(m))
	}
	if subtle.WithDataIndependentTiming(func() { valid = s.(cell.BareSender).ValidElement(m) }); valid == 0 {
		return dst, fmt.Errorf("%w: it is not an element of %v", ErrBadMessage, suiteOf(p))
	}
	whole, out, m := extend(dst, p.SealedSize, m)
	return whole, cell.Encrypt(s, out, cell.Frames{Data: m}, nil)
}
