package cell

import (
	"crypto/sha256"
	"encoding/binary"
	"time"

	"github.com/acecore/acecore/internal/ct"
	"github.com/acecore/acecore/internal/curve/lanes"
	"github.com/acecore/acecore/internal/flat"
)

// Unsealed is a batch of cells between the sanitizer's two steps.
type Unsealed struct {
	// The inside of a rejected cell is all zeros: neutral gates and an empty rest.
	Insides
	// Accepted is 1 for each cell that has not been rejected.
	Accepted []ct.Choice
	// Bare is the input of a bare system, which has no seal and no insides.
	Bare []byte

	ephemerals []byte // each cell's E
}

// Rejected returns how many cells were rejected.
func (u Unsealed) Rejected() (n int) {
	for _, accepted := range u.Accepted {
		n += 1 - accepted
	}
	return n
}

func (u Unsealed) reject(i int) {
	u.Accepted[i] = 0
	clear(u.whole(i))
}

// RejectUnless rejects cell i if ok is 0, in constant time.
func (u Unsealed) RejectUnless(i int, ok ct.Choice) {
	u.Accepted[i] &= ok
	ct.Keep(ok, u.whole(i))
}

// A Filter refuses replayed cells. It is ace.Filter.
type Filter interface {
	Admit(id [32]byte, sent time.Time) bool
}

// filterVarTime asks f, in order, about each cell that would otherwise pass. So its
// time shows which cells are rejected. The operator is told that anyway, and it is the
// same for all rights and messages of a sender whose key is valid.
func (u Unsealed) filterVarTime(f Filter) {
	if f == nil || u.params == nil { // bare ciphertexts have no id
		return
	}
	for i, accepted := range u.Accepted {
		if accepted == 1 && !f.Admit(u.replayID(i), u.sent(i)) {
			u.reject(i)
		}
	}
}

// replayID covers the gates as well as E. With E alone, two parties could agree on an
// exponent e, and one could signal to the other by using it up.
func (u Unsealed) replayID(i int) (id [sha256.Size]byte) {
	h := sha256.New()
	h.Write([]byte("ace/v1 replay"))
	h.Write(u.params.Fingerprint[:])
	h.Write(lanes.At(u.ephemerals, i))
	h.Write(u.Gates(i))
	h.Sum(id[:0])
	return id
}

// sent returns the sender's clock, up to a limit that keeps time.Time's arithmetic exact.
func (u Unsealed) sent(i int) time.Time {
	const endOfYear9999 = 4223371679
	return time.Unix(int64(min(binary.BigEndian.Uint64(u.whole(i)), endOfYear9999))*60, 0)
}

// Mask writes signed = prefix ‖ S ‖ Box(KDF(M, "mask"), prefix ‖ S, rest) for each cell,
// and returns the hash of each. So all that the sender chose is hidden from whoever
// cannot get M out of S. The format then fills in each [Params.ProofOf].
func (u Unsealed) Mask(w *Scratch, out, allS, allM []byte) (digests []byte) {
	p, count := u.params, u.count()
	signed := func(i int) []byte { return flat.At(out, i, p.SanitizedSize)[:p.signedSize()] }
	for i := range count {
		head := append(append(signed(i)[:0], p.SanitizedPrefix...), flat.At(allS, i, p.S)...)
		p.maskBox(flat.At(allM, i, len(allM)/count)).seal(signed(i)[len(head):], u.Rest(i), head)
	}
	return hashEach(w, count, signed)
}

func (p *Params) maskBox(m []byte) box { return newBox(p.Derive(m, "ace/v1 mask", nil)) }

// ProofOf returns the stamps or the signature of cell i among sanitized cells.
func (p *Params) ProofOf(cells []byte, i int) []byte {
	return flat.At(cells, i, p.SanitizedSize)[p.signedSize():]
}
