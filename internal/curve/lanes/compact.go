package lanes

// These functions raise encoded points that have no tables. Each says in valid which
// points are generators, that is, decode and are not the identity. For any other point
// the result is meaningless, but takes the same time.

import (
	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/ct"
)

// decodeGenerators is [Batch.Decode], for which the identity is not valid either.
func (b *Batch) decodeGenerators(encodings []byte) (points []Point, valid []ct.Choice) {
	points, valid = b.Decode(encodings)
	for i := range valid {
		valid[i] &^= IsIdentity(At(encodings, i))
	}
	return points, valid
}

// RaiseEach writes each base to the power of its own exponent. The exponents repeat if
// there are fewer of them than bases.
func RaiseEach(id backend.ID, dst []byte, valid []ct.Choice, bases, exponents []byte) {
	b := NewBatch(id)
	defer b.Finish()
	for first := 0; first < len(valid); first += MaxPoints {
		points, ok := b.decodeGenerators(Span(bases, first, first+MaxPoints))
		copy(valid[first:], ok)
		for c := range points {
			i := first + c
			b.Straus(At(dst, i), Straus{P: &points[c], K: At(exponents, i%(len(exponents)/Size))})
		}
	}
}

// RaiseToAll raises each base to all of exponents(base), which may be none. The powers of
// a base share its doublings. It passes each power to use, in any order, and a power lasts
// only for that call. Bases with equally many exponents are best kept together.
func RaiseToAll(id backend.ID, valid []ct.Choice, bases []byte, exponents func(base int) []byte, use func(base, exponent int, power []byte)) {
	b := NewBatch(id)
	defer b.Finish()
	var names [maxProducts]struct{ base, exponent int }
	powers := make([]byte, maxProducts*Size)
	defer clear(powers)
	deliver := func() {
		count := b.queued
		b.flush()
		for i, name := range names[:count] {
			use(name.base, name.exponent, At(powers, i))
		}
	}
	place := func(base, exponent int) []byte {
		if b.queued == maxProducts {
			deliver()
		}
		names[b.queued].base, names[b.queued].exponent = base, exponent
		return At(powers, b.queued)
	}

	lists := make([]powerList, 0, min(len(valid), MaxPoints))
	for first := 0; first < len(valid); first, lists = first+MaxPoints, lists[:0] {
		points, ok := b.decodeGenerators(Span(bases, first, first+MaxPoints))
		copy(valid[first:], ok)
		for c := range points {
			if all := exponents(first + c); len(all) > 0 {
				lists = append(lists, powerList{base: &points[c], exponents: all, index: first + c})
			}
		}
		b.powers(lists, place)
	}
	deliver()
}

// PairProducts writes U^k·V^l for each pair U ‖ V. A pair is valid if both its points are.
func PairProducts(id backend.ID, dst []byte, valid []ct.Choice, pairs, k, l []byte) {
	b := NewBatch(id)
	defer b.Finish()
	for first := 0; first < len(valid); first += MaxPoints / 2 {
		points, ok := b.decodeGenerators(Span(pairs, 2*first, 2*first+MaxPoints))
		for c := range len(points) / 2 {
			valid[first+c] = ok[2*c] & ok[2*c+1]
		}
		b.pairProducts(dst[first*Size:], points, k, l)
	}
}
