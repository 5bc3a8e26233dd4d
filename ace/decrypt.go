package ace

import (
	"bytes"
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"io"
	"math"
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
	case r.bare():
		return r.decryptBare(dst, sanitized)
	}
	w := newScratch()
	defer w.release()
	m, err := r.decryptMessage(w, sanitized)
	if err != nil {
		return dst, err
	}
	whole, out, _ := extend(dst, int(m.Size()), nil)
	_, err = io.ReadFull(m, out)
	return whole, err
}

// decryptBare is Dec of Construction 2: Dec(dk_j, half_j).
func (r *receiver) decryptBare(dst, sanitized []byte) ([]byte, error) {
	if len(sanitized) != r.sanitizedSize() {
		return dst, fmt.Errorf("%w: a bare ciphertext has %d bytes once it is sanitized, and the input has %d",
			ErrDamaged, r.sanitizedSize(), len(sanitized))
	}
	w := newScratch()
	defer w.release()
	m, ok := w.take(r.width), w.choices(1)
	subtle.WithDataIndependentTiming(func() { r.dec.decrypt(m, ok, at(sanitized, r.slot, r.half)) })
	if ok[0] == 0 {
		return dst, fmt.Errorf("%w: this receiver's slot is not well formed", ErrDamaged)
	}
	return append(dst, m...), nil
}

// decryptMessage reads all of the input before it returns. The message may lie in w.
func (r *receiver) decryptMessage(w *scratch, sanitized []byte) (message *Message, err error) {
	size := r.sanitizedSize()
	count := ceilDiv(len(sanitized), size)
	readings := make([]reading, min(count, r.chunk(1)))
	work := w.take(len(readings) * r.restSize())
	a := newAssembler(r.capacity, BoardOptions{MaxOpen: 1, MaxMemory: math.MaxInt64, MaxDelivered: 1})
	var id *messageID

	for i := range count {
		if i%len(readings) == 0 {
			to := min(i+len(readings), count)
			r.openCells(readings[:to-i], work, span(sanitized, i, to, size))
		}
		got := &readings[i%len(readings)]
		switch {
		case errors.Is(got.err, ErrNotForReceiver):
		case got.err != nil:
			return nil, r.cellError(got.err, sanitized[i*size:], int64(i*size))
		case id != nil && *id != got.id:
			return nil, ErrManyMessages
		case message == nil:
			id = new(got.id)
			if got.index == 0 && got.last && count > len(readings) {
				got.data = bytes.Clone(got.data) // the message would alias work, which the next chunk reuses
			}
			if message, err = a.add(got.frame); err != nil {
				return nil, err
			}
		}
	}
	if id == nil {
		return nil, ErrNotForReceiver
	}
	if message == nil {
		return nil, a.open[*id].incomplete()
	}
	return message, nil
}

// A reading is what one cell gave: a frame, or exactly ErrDamaged, ErrNotForReceiver or ErrInvalid.
type reading struct {
	frame
	err error
}

// openCells opens one chunk, whose last cell may be short. The frames' data lies
// in work, which has restSize bytes for each cell.
//
// It branches on each cell's outcome, which is the receiver's result. A load that
// is not well formed takes the same steps as a body that does not open.
func (r *receiver) openCells(readings []reading, work, cells []byte) {
	subtle.WithDataIndependentTiming(func() {
		w := newScratch()
		defer w.release()
		cell := func(i int) []byte { return span(cells, i, i+1, r.sanitizedSize()) }
		rest := func(i int) []byte { return at(work, i, r.restSize()) }

		for i := range readings {
			readings[i] = reading{}
			if !r.stamped(cell(i)) {
				readings[i].err = ErrDamaged
			}
		}

		halfOf := func(i int) []byte { return at(cell(i)[prefixSize:], r.slot, r.half) }
		r.decryptEach(w, readings, halfOf, func(i int, m []byte, wellFormed bool) {
			head, masked := cell(i)[:prefixSize+r.halvesSize()], cell(i)[prefixSize+r.halvesSize():r.signedSize()]
			if !wellFormed {
				readings[i].err = ErrDamaged
			} else if !r.maskBox(m).open(rest(i), masked, head) {
				readings[i].err = ErrNotForReceiver
			}
		})

		loadOf := func(i int) []byte { return at(rest(i), r.slot, r.entrySize())[:r.half] }
		r.decryptEach(w, readings, loadOf, func(i int, k []byte, wellFormed bool) {
			body, ok := r.openBody(rest(i), k)
			if ok = ok && wellFormed; ok {
				readings[i].frame, ok = r.readFrameVarTime(body)
			}
			if !ok {
				readings[i].err = ErrInvalid
			}
		})
	})
}

// stamped reports whether a cell is whole and comes from this system's sanitizer.
func (r *receiver) stamped(cell []byte) bool {
	if len(cell) != r.sanitizedSize() || !bytes.HasPrefix(cell, r.sanitizedPrefix) {
		return false
	}
	digest := sha256.Sum256(cell[:r.signedSize()])
	want := r.stamp.Sum(digest[:])
	return subtle.ConstantTimeCompare(want[:stampSize], at(cell[r.signedSize():], r.slot, stampSize)) == 1
}

// decryptEach runs Dec, in one batch, on a half of each cell that has no error yet.
// It checks no range on the values: that check would be a decryption oracle.
func (r *receiver) decryptEach(w *scratch, readings []reading, half func(i int) []byte, use func(i int, value []byte, wellFormed bool)) {
	halves := w.take(len(readings) * r.half)[:0]
	for i := range readings {
		if readings[i].err == nil {
			halves = append(halves, half(i)...)
		}
	}
	count := len(halves) / r.half
	if count == 0 {
		return
	}
	values, ok := w.take(count*r.width), w.choices(count)
	r.dec.decrypt(values, ok, halves)
	next := 0
	for i := range readings {
		if readings[i].err == nil {
			use(i, at(values, next, r.width), ok[next] == 1)
			next++
		}
	}
}

// openBody unwraps the body's key with K_j, and opens the body in place.
func (r *receiver) openBody(rest, k []byte) (body []byte, ok bool) {
	body = rest[r.n*r.entrySize():]
	bodyHash := sha256.Sum256(body)
	key := r.wrapPad(k, &bodyHash)
	subtle.XORBytes(key[:], key[:], at(rest, r.slot, r.entrySize())[r.half:])
	return body, newBox(key).open(body, body, nil)
}
