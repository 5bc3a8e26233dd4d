package cell

import (
	"bytes"

	"github.com/acecore/acecore/internal/curve/eddsa"
	"github.com/acecore/acecore/internal/flat"
)

// A Reading is a batch of sanitized cells on its way through a receiver's steps.
//
// A cell that fails a step gets its result and leaves the batch, and the others are
// numbered from 0 again. So each step works on a dense list, which fills the vector
// lanes. The branches show only each cell's outcome, which is the receiver's result.
type Reading struct {
	params      *Params
	w           *Scratch
	results     []Result
	work, cells []byte
	live        []int // the place in results of each cell that is still being read
}

// NewReading takes the arguments of [Receiver.Open]. A cell that is short or has the
// wrong prefix is damaged, and leaves at once.
func (p *Params) NewReading(w *Scratch, results []Result, work, cells []byte) *Reading {
	r := &Reading{p, w, results, work, cells, w.Choices(len(results))}
	clear(results)
	for i := range r.live {
		r.live[i] = i
	}
	r.Keep(ErrDamaged, func(i int) bool {
		return len(r.cell(i)) == p.SanitizedSize && bytes.HasPrefix(r.cell(i), p.SanitizedPrefix)
	})
	return r
}

// Count returns how many cells are still being read.
func (r *Reading) Count() int { return len(r.live) }

// Place returns the number that cell i had at the start. It never changes.
func (r *Reading) Place(i int) int { return r.live[i] }

func (r *Reading) cell(i int) []byte {
	return flat.Span(r.cells, r.live[i], r.live[i]+1, r.params.SanitizedSize)
}

func (r *Reading) signed(i int) []byte { return r.cell(i)[:r.params.signedSize()] }
func (r *Reading) rest(i int) []byte   { return flat.At(r.work, r.live[i], r.params.WorkSize) }
func (r *Reading) body(i int) []byte   { return r.rest(i)[r.params.W:] }

// S returns the S of cell i.
func (r *Reading) S(i int) []byte { return r.cell(i)[PrefixSize:][:r.params.S] }

// Proof returns the stamps or the signature of cell i.
func (r *Reading) Proof(i int) []byte { return r.params.ProofOf(r.cell(i), 0) }

// Wraps returns the W of cell i, once it is unmasked.
func (r *Reading) Wraps(i int) []byte { return r.rest(i)[:r.params.W] }

// SignedHashes returns, for each cell, the hash that its proof covers.
func (r *Reading) SignedHashes() []byte { return hashEach(r.w, r.Count(), r.signed) }

// BodyHashes returns the hash of each unmasked cell's body.
func (r *Reading) BodyHashes() []byte { return hashEach(r.w, r.Count(), r.body) }

// Keep gives the result failure to each cell that does not pass.
func (r *Reading) Keep(failure error, passes func(i int) bool) {
	r.Step(func(i int) error {
		if passes(i) {
			return nil
		}
		return failure
	})
}

// Step runs a step on each cell in turn. An error becomes that cell's result.
func (r *Reading) Step(step func(i int) error) {
	kept := 0
	for i, place := range r.live {
		if r.results[place].Err = step(i); r.results[place].Err == nil {
			r.live[kept] = place
			kept++
		}
	}
	r.live = r.live[:kept]
}

// Unmask opens the outer box of cell i with M. It fails with ErrNotForReceiver.
func (r *Reading) Unmask(i int, m []byte) error {
	head := PrefixSize + r.params.S
	if !r.params.maskBox(m).open(r.rest(i), r.signed(i)[head:], r.signed(i)[:head]) {
		return ErrNotForReceiver
	}
	return nil
}

// Finish opens each body and checks its frame. bodyKey returns a cell's B, and whether
// its wrap was well formed. A bad wrap takes the same steps as a body that does not open.
//
// frames remembers the ids of recent messages, so no two receivers may share it.
func (r *Reading) Finish(frames *eddsa.Verifier, bodyKey func(i int) (b [KeySize]byte, wellFormed bool)) {
	r.Keep(ErrInvalid, func(i int) bool {
		b, wellFormed := bodyKey(i)
		return newBox(b).open(r.body(i), r.body(i), nil) && wellFormed
	})
	r.readFramesVarTime(frames)
}
