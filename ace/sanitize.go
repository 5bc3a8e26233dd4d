package ace

import (
	"bytes"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/binary"

	"github.com/acecore/acecore/internal/coins"
)

// Sanitize appends one sanitized cell to dst for each sealed cell, in order, or
// does the same for bare ciphertexts. Larger batches cost less a cell.
//
// It cannot fail. A cell that is short, damaged, of another system or refused by
// the filter becomes a cover cell and counts as rejected; so does a short bare
// ciphertext. Keep that count from senders and receivers: it is a channel between them.
// A nil or zero key appends nothing, and counts any input as one rejection.
//
// dst may overlap sealed, at the cost of a copy. Apart from that, in a bare system
// Sanitize allocates nothing if dst has room, unless it runs Paillier in portable Go.
func (k *SanitizerKey) Sanitize(dst, sealed []byte) (out []byte, rejected int) {
	g := k.get()
	if g == nil {
		return dst, min(len(sealed), 1)
	}
	count, chunk := ceilDiv(len(sealed), g.sealedSize()), g.chunk(g.n)
	out, added, sealed := extend(dst, count*g.sanitizedSize(), sealed)
	for from := 0; from < count; from += chunk {
		to := min(from+chunk, count)
		rejected += g.sanitize(span(added, from, to, g.sanitizedSize()), span(sealed, from, to, g.sealedSize()))
	}
	return out, rejected
}

// Cover appends a cover cell to dst, or noise in a bare system. It carries nothing,
// and a receiver cannot tell it from a cell that was written to others.
// A nil or zero key appends nothing.
func (k *SanitizerKey) Cover(dst []byte) []byte {
	g := k.get()
	if g == nil {
		return dst
	}
	whole, out, _ := extend(dst, g.sanitizedSize(), nil)
	g.sanitize(out, nil)
	return whole
}

// sanitize fills out, which is one chunk. Where sealed ends early, cells are rejected.
func (g *guard) sanitize(out, sealed []byte) (rejected int) {
	subtle.WithDataIndependentTiming(func() {
		w := newScratch()
		defer w.release()
		rejected = g.sanitizeWith(w, out, sealed, g.draw(w, len(out)/g.sanitizedSize()))
	})
	return rejected
}

// draw returns fresh coins for k cells or ciphertexts: no two slots share any.
func (g *guard) draw(w *scratch, k int) coins.Sanitizer {
	c := coins.Sanitizer{S1: w.take(k * g.n * g.width), S2: w.take(k * g.n * g.width)}
	g.san.draw(c.S1, c.S2)
	if !g.bare() {
		c.M = w.take(k * g.width)
		g.scheme.randomElements(c.M)
	}
	return c
}

func (g *guard) sanitizeWith(w *scratch, out, sealed []byte, c coins.Sanitizer) (rejected int) {
	if g.bare() {
		return g.sanitizeBare(w, out, sealed, c)
	}
	opened := w.take(len(out) / g.sanitizedSize())
	g.unseal(w, out, opened, sealed)
	rejected = g.admit(out, opened, sealed)
	g.mask(w, out, c)
	return rejected
}

// sanitizeBare is San of Construction 2: San(rk_j, gate_j, load_j) for each slot.
// The halves of a short ciphertext stay zero, which the scheme takes as neutral.
func (g *guard) sanitizeBare(w *scratch, out, sealed []byte, c coins.Sanitizer) (rejected int) {
	whole := len(sealed) / g.sealedSize()
	gates, loads := w.take(len(out)), w.take(len(out))
	for i := range whole * g.n {
		copy(at(gates, i, g.half), at(sealed, 2*i, g.half))
		copy(at(loads, i, g.half), at(sealed, 2*i+1, g.half))
	}
	g.san.sanitize(out, gates, loads, c.S1, c.S2)
	return len(out)/g.sanitizedSize() - whole
}

// Cells pass through three steps, each in the output buffer. unseal decrypts
// minute ‖ gates ‖ rest to minuteAt, which puts the gates where the sanitized
// halves will be, and the rest where it will be masked. Nothing is then moved.
const minuteAt = prefixSize - minuteSize

// unseal sets opened[i] to 1 if cell i is whole, of this system and truly sealed.
func (g *guard) unseal(w *scratch, out, opened, sealed []byte) {
	whole := len(sealed) / g.sealedSize()
	ephemerals, shared := w.take(len(opened)*sealSize), w.take(len(opened)*sealSize)
	for i := range whole {
		copy(at(ephemerals, i, sealSize), at(sealed, i, g.sealedSize())[prefixSize:])
	}
	valid := w.choices(len(opened))
	g.opener.agree(shared, valid, ephemerals)

	clear(opened)
	for i := range whole {
		cell := at(sealed, i, g.sealedSize())
		seal := g.sealBox(at(shared, i, sealSize), at(ephemerals, i, sealSize))
		ok := seal.open(at(out, i, g.sanitizedSize())[minuteAt:], cell[prefixSize+sealSize:], g.sealedPrefix)
		if ok && valid[i] == 1 && bytes.HasPrefix(cell, g.sealedPrefix) {
			opened[i] = 1
		}
	}
}

// admit asks the filter, and gives each rejected cell neutral gates and a rest of zeros.
// It branches on rejection, which anyone who submits a cell can bring about at will,
// and which says nothing of a sender's rights, gates or message.
func (g *guard) admit(out, opened, sealed []byte) (rejected int) {
	for i := range opened {
		cell, ok := at(out, i, g.sanitizedSize()), opened[i] == 1
		if ok && g.filter != nil {
			id := [sealSize]byte(at(sealed, i, g.sealedSize())[prefixSize:])
			ok = g.filter.Admit(id, minuteTime(binary.BigEndian.Uint64(cell[minuteAt:])))
		}
		if !ok {
			clear(cell)
			rejected++
		}
	}
	return rejected
}

// mask sends a fresh element M through each cell's gates, encrypts the rest under M, and stamps the cell.
func (g *guard) mask(w *scratch, out []byte, c coins.Sanitizer) {
	count, size := len(out)/g.sanitizedSize(), g.halvesSize()
	gates, halves := w.take(count*size), w.take(count*size)
	for i := range count {
		copy(at(gates, i, size), at(out, i, g.sanitizedSize())[prefixSize:])
	}
	g.san.sanitizePlain(halves, gates, c.M, c.S1, c.S2)

	for i := range count {
		cell := at(out, i, g.sanitizedSize())
		copy(cell, g.sanitizedPrefix)
		copy(cell[prefixSize:], at(halves, i, size))
		g.maskBox(at(c.M, i, g.width)).seal(cell[prefixSize+size:g.signedSize()], cell[:prefixSize+size])
		g.stamp(cell)
	}
}

func (g *guard) stamp(cell []byte) {
	digest := sha256.Sum256(cell[:g.signedSize()])
	for j := range g.stamps {
		stamp := g.stamps[j].Sum(digest[:])
		copy(at(cell[g.signedSize():], j, stampSize), stamp[:])
	}
}
