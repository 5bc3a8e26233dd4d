package lanes

// These functions raise encoded points that have no tables. Each says in valid which
// points are generators, that is, decode and are not the identity. For any other point
// the result is meaningless, but takes the same time.

import (
	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/ct"
)

// eachGenerator decodes bases, and calls use with each in turn.
func (b *Batch) eachGenerator(valid []ct.Choice, bases []byte, use func(i int, base *Point)) {
	for first := 0; first < len(valid); first += MaxPoints {
		points, decoded := b.Decode(Span(bases, first, first+MaxPoints))
		for c := range points {
			valid[first+c] = decoded[c] &^ IsIdentity(At(bases, first+c))
			use(first+c, &points[c])
		}
	}
}

// RaiseEach writes each base to the power of its own exponent. The exponents repeat if
// there are fewer of them than bases.
func RaiseEach(id backend.ID, dst []byte, valid []ct.Choice, bases, exponents []byte) {
	b := NewBatch(id)
	defer b.Finish()
	b.eachGenerator(valid, bases, func(i int, base *Point) {
		b.Straus(At(dst, i), Straus{P: base, K: At(exponents, i%(len(exponents)/Size))})
	})
}

// RaiseToAll raises every base to every exponent, and passes each power to use, in any
// order. A power lasts only for that call.
func RaiseToAll(id backend.ID, valid []ct.Choice, bases, exponents []byte, use func(base, exponent int, power []byte)) {
	b, perBase := NewBatch(id), len(exponents)/Size
	powers := make([]byte, min(len(valid)*perBase, maxProducts)*Size)
	defer clear(powers)
	defer b.Finish()
	queued, done := 0, 0
	deliver := func() {
		for b.flush(); done < queued; done++ {
			use(done/perBase, done%perBase, At(powers, done%maxProducts))
		}
	}
	b.eachGenerator(valid, bases, func(_ int, base *Point) {
		for j := range perBase {
			b.Straus(At(powers, queued%maxProducts), Straus{P: base, K: At(exponents, j)})
			if queued++; queued%maxProducts == 0 {
				deliver()
			}
		}
	})
	deliver()
}

// PairProducts writes U^k·V^l for each pair U ‖ V. A pair is valid if both its points are.
func PairProducts(id backend.ID, dst []byte, valid []ct.Choice, pairs, k, l []byte) {
	b := NewBatch(id)
	defer b.Finish()
	const pairsAtOnce = MaxPoints / 2
	for first := 0; first < len(valid); first += pairsAtOnce {
		points, decoded := b.Decode(Span(pairs, 2*first, 2*(first+pairsAtOnce)))
		count := len(points) / 2
		for c := range count {
			i := first + c
			valid[i] = decoded[2*c] & decoded[2*c+1] &^ (IsIdentity(At(pairs, 2*i)) | IsIdentity(At(pairs, 2*i+1)))
			b.Straus(At(dst, i), Straus{P: &points[2*c+1], K: l})
		}
		b.flush()
		points, _ = b.Decode(Span(pairs, 2*first, 2*(first+count)))
		us := make([]Point, count)
		for c := range us {
			us[c] = points[2*c]
		}
		points, _ = b.Decode(Span(dst, first, first+count))
		for c := range us {
			b.Straus(At(dst, first+c), Straus{A: &points[c], P: &us[c], K: k})
		}
		clear(us)
	}
}
