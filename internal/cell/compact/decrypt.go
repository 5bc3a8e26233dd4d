package compact

import (
	"crypto/sha256"
	"crypto/subtle"
	"slices"

	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/ct"
	"github.com/acecore/acecore/internal/curve/eddsa"
	"github.com/acecore/acecore/internal/curve/lanes"
	"github.com/acecore/acecore/internal/curve/scalar"
	"github.com/acecore/acecore/internal/flat"
)

// A receiver implements [cell.Receiver].
//
// How many audiences it has at each position sets its work. That is the same for every
// cell, and counts as public, like the size of its key. Which audience matches is secret.
type receiver struct {
	cell.KeyInfo
	*system
	memberships []byte // position ‖ x for each audience, as in the key's file
	backend     backend.ID
	byPosition  [maxPositions]audiences
	// Cells have a verifier of their own, so that no message can push out the table of Y.
	cells, frames *eddsa.Verifier
}

// audiences are those of a receiver at one position.
type audiences struct {
	allX  []byte
	ranks []int // where each comes in the key. The first that matches counts.
}

func (s *system) newReceiver(role string, memberships []byte) *receiver {
	k := &receiver{KeyInfo: cell.KeyInfo{System: s, Role: role}, system: s, memberships: memberships, backend: backend.Active()}
	k.cells, k.frames = eddsa.NewVerifier(k.backend), eddsa.NewVerifier(k.backend)
	rank := 0
	for m := range slices.Chunk(memberships, membershipSize) {
		at := &k.byPosition[m[0]]
		at.allX, at.ranks = append(at.allX, m[1:]...), append(at.ranks, rank)
		rank++
	}
	return k
}

// Open follows the three steps of the specification.
func (k *receiver) Open(w *cell.Scratch, results []cell.Result, work, cells []byte) {
	r := k.params.NewReading(w, results, work, cells)

	// 1. A cell with a wrong signature, or a C that is not valid, is damaged.
	r.KeepSignedVarTime(k.cells, k.signKey(), cellLabel)
	found, validC := k.search(w, r, len(results))

	// 2. The audience whose hint matched gives M, which lifts the mask.
	r.Step(func(i int) error {
		if validC[i] == 0 {
			return cell.ErrDamaged
		}
		m := found.of(r.Place(i))
		key := k.pad(m.d, m.c)
		subtle.XORBytes(key[:], key[:], m.padded)
		if *m.rank == noMatch {
			return cell.ErrNotForReceiver
		}
		return r.Unmask(i, key[:])
	})

	// 3. At the same position, L^x unwraps B, which opens the body.
	count := r.Count()
	wraps, allL, allX := w.Take(count*wrapSize), w.Take(count*lanes.Size), w.Take(count*scalar.Size)
	for i := range count {
		m, chosen := found.of(r.Place(i)), flat.At(wraps, i, wrapSize)
		for position := range k.k {
			subtle.ConstantTimeCopy(subtle.ConstantTimeEq(int32(position), int32(*m.position)), chosen, flat.At(r.Wraps(i), position, wrapSize))
		}
		copy(lanes.At(allL, i), chosen)
		copy(lanes.At(allX, i), m.x)
	}
	shared, validL := w.Take(len(allL)), w.Choices(count)
	lanes.RaiseEach(k.backend, shared, validL, allL, allX)
	bodyHashes := r.BodyHashes()
	r.Finish(k.frames, func(i int) ([cell.KeySize]byte, bool) {
		l, wrap := splitWrap(flat.At(wraps, i, wrapSize))
		b := k.wrapPad(lanes.At(shared, i), l, flat.At(bodyHashes, i, sha256.Size))
		subtle.XORBytes(b[:], b[:], wrap)
		return b, validL[i] == 1
	})
}

// search tries D = C^x for every audience on every cell. It returns the first match of
// each, by its place among all places cells, and whether all its C are valid.
func (k *receiver) search(w *cell.Scratch, r *cell.Reading, places int) (matches, []ct.Choice) {
	count := r.Count()
	found, valid := newMatches(w, places), w.Choices(count)
	for i := range valid {
		valid[i] = 1
	}
	// The C lie position by position, so that a block's lanes have equally many x.
	allC, decoded := w.Take(k.k*count*lanes.Size), w.Choices(k.k*count)
	for at := range decoded {
		c, _, _ := splitEntry(r.S(at%count), at/count)
		copy(lanes.At(allC, at), c)
	}
	allX := func(at int) []byte { return k.byPosition[at/count].allX }
	lanes.RaiseToAll(k.backend, decoded, allC, allX, func(at, audience int, d []byte) {
		i, position := at%count, at/count
		c, wanted, padded := splitEntry(r.S(i), position)
		hint := k.hint(d, c)
		matched := subtle.ConstantTimeCompare(hint[:hintSize], wanted)
		found.of(r.Place(i)).offer(matched, k.byPosition[position].ranks[audience], position, lanes.At(allX(at), audience), c, d, padded)
	})
	for at, ok := range decoded {
		valid[at%count] &= ok
	}
	return found, valid
}
