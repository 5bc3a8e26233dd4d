package ace

import (
	"crypto/sha256"
	"crypto/subtle"
	"encoding/binary"
	"fmt"
	"math"
	"time"

	"github.com/acecore/acecore/internal/coins"
	"github.com/acecore/acecore/internal/ct"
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
	if s.bare() {
		return s.encryptElement(dst, message)
	}
	cells := s.frames(piece{data: message})
	if cells > min(math.MaxInt32, math.MaxInt-len(dst))/s.sealedSize() {
		return dst, fmt.Errorf("%w: its %d cells would pass 2 GiB; use a Writer", ErrBadMessage, cells)
	}
	whole, out, message := extend(dst, cells*s.sealedSize(), message)
	key := newMessageKey()
	return whole, s.encryptPiece(out, piece{key: key, data: message, last: true}, nil)
}

func (s *sender) encryptElement(dst, m []byte) (whole []byte, err error) {
	if len(m) != s.width {
		return dst, fmt.Errorf("%w: a bare system takes one element of %d bytes, not %d bytes", ErrBadMessage, s.width, len(m))
	}
	subtle.WithDataIndependentTiming(func() {
		if s.scheme.validElement(m) == 0 {
			whole, err = dst, fmt.Errorf("%w: it is not an element of %v", ErrBadMessage, s.suite)
			return
		}
		w := newScratch()
		defer w.release()
		var out []byte
		whole, out, m = extend(dst, s.sealedSize(), m)
		s.encryptBare(w, out, m, s.draw(w, 1))
	})
	return whole, err
}

// encryptPiece fills out with the cells of p.
func (s *sender) encryptPiece(out []byte, p piece, run Parallel) error {
	return run.chunks(s.frames(p), s.chunk(s.n), func(from, to int) {
		subtle.WithDataIndependentTiming(func() {
			w := newScratch()
			defer w.release()
			s.encryptCells(w, span(out, from, to, s.sealedSize()), s.cut(p, from, to), s.draw(w, to-from))
		})
	})
}

// draw returns fresh coins for k cells or ciphertexts.
func (s *sender) draw(w *scratch, k int) coins.Sender {
	size := k * s.n * s.width
	c := coins.Sender{R1: w.take(size), R2: w.take(size), EK: w.take(size), M: w.take(size)}
	s.tables.enc.draw(c.R1, c.R2, c.EK, c.M)
	if !s.bare() {
		keys := w.take(k * (1 + s.n) * keySize)
		random(keys)
		c.B, c.Wrap, c.E = keys[:k*keySize], keys[k*keySize:], w.take(k*sealSize)
		s.tables.sealer.draw(c.E)
		c.Minute = uint64(max(unixMinute(time.Now()), 0))
	}
	return c
}

// ifRight overwrites the random value with the true one if the sender may write
// to slot j. Every slot then goes through the same steps.
func (s *sender) ifRight(j int, random, value []byte) {
	subtle.ConstantTimeCopy(ct.Choice(s.rights[j]), random, value)
}

// encryptSlots returns Enc(ek_j, c.M) for each slot of a batch, with a random ek where there is no right.
func (s *sender) encryptSlots(w *scratch, c coins.Sender) (gates, loads []byte) {
	slots := len(c.EK) / s.width
	for i := range slots {
		s.ifRight(i%s.n, at(c.EK, i, s.width), at(s.eks, i%s.n, s.width))
	}
	gates, loads = w.take(slots*s.half), w.take(slots*s.half)
	s.tables.enc.encrypt(gates, loads, c.EK, c.M, c.R1, c.R2)
	return gates, loads
}

// encryptBare is Enc of Construction 2: m in each slot with a right, and noise in the others.
func (s *sender) encryptBare(w *scratch, out, m []byte, c coins.Sender) {
	for j := range s.n {
		s.ifRight(j, at(c.M, j, s.width), m)
	}
	gates, loads := s.encryptSlots(w, c)
	for j := range s.n {
		copy(at(out, 2*j, s.half), at(gates, j, s.half))
		copy(at(out, 2*j+1, s.half), at(loads, j, s.half))
	}
}

// encryptCells builds each cell of p in its place in out, from the inside outwards.
func (s *sender) encryptCells(w *scratch, out []byte, p piece, c coins.Sender) {
	gates, loads := s.encryptSlots(w, c)
	ephemerals, shared := w.take(len(c.E)), w.take(len(c.E))
	s.tables.sealer.agree(ephemerals, shared, c.E)

	for i := range s.frames(p) {
		cell, bodyKey := at(out, i, s.sealedSize()), at(c.B, i, keySize)
		inside := cell[prefixSize+sealSize:]
		rest := inside[minuteSize+s.halvesSize():][:s.restSize()]

		body := rest[s.n*s.entrySize():]
		s.writeFrame(body, s.cut(p, i, i+1))
		newBox([keySize]byte(bodyKey)).seal(body, nil)
		bodyHash := sha256.Sum256(body)

		for j := range s.n {
			slot, entry := i*s.n+j, at(rest, j, s.entrySize())
			wrap := s.wrapPad(at(c.M, slot, s.width), &bodyHash)
			subtle.XORBytes(wrap[:], wrap[:], bodyKey)
			copy(entry, at(loads, slot, s.half))
			copy(entry[s.half:], at(c.Wrap, slot, keySize))
			s.ifRight(j, entry[s.half:], wrap[:])
		}

		copy(cell, s.sealedPrefix)
		copy(cell[prefixSize:], at(ephemerals, i, sealSize))
		binary.BigEndian.PutUint64(inside, c.Minute)
		copy(inside[minuteSize:], at(gates, i, s.halvesSize()))
		s.sealBox(at(shared, i, sealSize), at(ephemerals, i, sealSize)).seal(inside, s.sealedPrefix)
	}
}
