package ace

import (
	"fmt"
	"io"

	"github.com/acecore/acecore/ace/internal/board"
	"github.com/acecore/acecore/internal/cell"
)

// Decrypt appends to dst the one message that the sanitized cells hold for this
// receiver. They may be in any order, repeated, and mixed with cells that are not
// for it. For several messages, or to read past damage, use a [BoardReader].
//
// An error matches [ErrNotForReceiver], [ErrDamaged], [ErrInvalid], [ErrIncomplete]
// or [ErrManyMessages], and dst is then returned as it was. dst may overlap sanitized.
//
// In a bare system the input is one sanitized ciphertext and the result an
// element: a random one, with no error, if the sender had no right.
func (k *ReceiverKey) Decrypt(dst, sanitized []byte) ([]byte, error) {
	r := k.get()
	switch {
	case r == nil:
		return dst, errNoKey()
	case len(sanitized) == 0:
		return dst, fmt.Errorf("%w: the input is empty", ErrDamaged)
	}
	w := cell.NewScratch()
	defer w.Release()
	if r.Params().Bare() {
		return decryptElement(r, w, dst, sanitized)
	}
	m, err := board.ReadOne(r, w, sanitized)
	if err != nil {
		return dst, err
	}
	whole, out, _ := extend(dst, int(m.Size()), nil)
	_, err = io.ReadFull(m, out)
	return whole, err
}

func decryptElement(r cell.Receiver, w *cell.Scratch, dst, sanitized []byte) ([]byte, error) {
	p := r.Params()
	if len(sanitized) != p.SanitizedSize {
		return dst, fmt.Errorf("%w: a bare ciphertext has %d bytes once it is sanitized, and the input has %d",
			ErrDamaged, p.SanitizedSize, len(sanitized))
	}
	var result [1]cell.Result
	if cell.Open(r, result[:], w.Take(p.WorkSize), sanitized); result[0].Err != nil {
		return dst, fmt.Errorf("%w: this receiver's slot is not well formed", ErrDamaged)
	}
	return append(dst, result[0].Data...), nil
}
