package lanes

import (
	"github.com/acecore/acecore/internal/chain"
	"github.com/acecore/acecore/internal/curve/edwards"
	"github.com/acecore/acecore/internal/curve/scalar"
)

// This file is the curve work of Ed25519, whose base point is [Generator]. Its points
// come from the whole curve, of order 8ℓ, and have the encoding of RFC 8032.
// Each method needs an empty batch, and leaves it empty.

// edGroup results share one inversion. Each takes up to two products.
const edGroup = min(maxProducts/2, 64)

// An EdPoint is any point of the curve. It is immutable, and its zero value is not a point.
type EdPoint struct {
	point Point  // without W, which only ristretto255's encoder reads
	table *Table // may be nil
}

// WithTable returns p with a [Table], which spares its powers all doublings.
func (p *EdPoint) WithTable() *EdPoint { return &EdPoint{p.point, NewTable(&p.point)} }

// EdDecodeVarTime returns the point of each encoding, or nil if it is not on the curve.
// Its time shows which: the points of Ed25519 that are decoded are public keys.
func (b *Batch) EdDecodeVarTime(encodings []byte) []*EdPoint {
	n := len(encodings) / Size
	points, decoded := make([]EdPoint, n), make([]*EdPoint, n)
	var states [maxLanes]edwards.Decompression
	for first := 0; first < n; {
		k := b.next(n - first)
		a := arena{b: b, lanes: k.lanes}
		registers, block := a.take(chain.Registers*elementWords), states[:min(k.lanes, n-first)]
		for lane := range block {
			block[lane].Start(encodings[(first+lane)*Size:])
			k.put(registers, lane, []words{edwards.ToWords(&block[lane].Radicand)})
		}
		powers := raise(k.squareMul, registers, chain.Root())
		for lane := range block {
			var w [1]words
			k.get(w[:], powers, lane)
			power, i := w[0].Element(), first+lane
			if x, y, valid := block[lane].Finish(&power); valid == 1 {
				points[i].point.xyw = [3]words{edwards.ToWords(&x), edwards.ToWords(&y)}
				decoded[i] = &points[i]
			}
		}
		first += len(block)
	}
	return decoded
}

// EdPowers replaces each canonical exponent r with the encoding of g^r, in constant time.
func (b *Batch) EdPowers(exponents []byte) {
	var points [edGroup]edwards.Completed
	defer clear(points[:min(len(exponents)/Size, edGroup)])
	for len(exponents) > 0 {
		n := min(len(exponents)/Size, edGroup)
		for i := range n {
			r := exponents[i*Size:][:Size]
			b.queuePowerOfG(r, scalar.Load(r))
		}
		b.exponentiate()
		for i := range n {
			points[i] = b.half(i)
		}
		b.queued = 0
		edwards.Compress(exponents, points[:n])
		exponents = exponents[n*Size:]
	}
}

// An EdQuotient is g^S/A^K. K counts as an integer, and not mod ℓ, as A may have any order.
type EdQuotient struct {
	A    *EdPoint
	S, K scalar.Scalar
}

// EdQuotientsVarTime writes the encoding of each quotient to dst. Its time shows which
// points have a table, and the lowest bit of each K, a hash of a signature's public parts.
func (b *Batch) EdQuotientsVarTime(dst []byte, quotients []EdQuotient) {
	var points [edGroup]edwards.Completed
	exponents := make([]byte, 2*Size*min(len(quotients), edGroup))
	for len(quotients) > 0 {
		n := min(len(quotients), edGroup)
		for i, q := range quotients[:n] {
			b.queuePowerOfG(exponents[2*i*Size:][:Size], q.S)
			b.queueOddPower(exponents[(2*i+1)*Size:][:Size], q.A, q.K)
		}
		b.exponentiate()
		for i, q := range quotients[:n] {
			var above, below edwards.Extended
			gS, aK := b.half(2*i), b.half(2*i+1)
			above.Set(&gS)
			below.Set(&aK)
			if q.K.Even() == 1 { // below is A^(K+1)
				a := q.A.point.Extended()
				above.Add(&above, &a)
			}
			points[i].Add(&above, new(edwards.Cached).Set(below.Negate(&below)))
		}
		b.queued = 0
		edwards.Compress(dst, points[:n])
		dst, quotients = dst[n*Size:], quotients[n:]
	}
}

// queuePowerOfG queues the product whose half is g^r. It keeps its exponent in room.
func (b *Batch) queuePowerOfG(room []byte, r scalar.Scalar) {
	r.Add(r).Put(room)
	b.Fixed(nil, Fixed{G: GeneratorTable(), K: room})
}

// queueOddPower queues the product whose half is A^m, where m is k with its lowest bit set.
//
// A kernel raises to the odd number below 2ℓ that is half of the exponent mod ℓ: see
// [scalar.Scalar.HalfSigns]. For an even k that would be k + ℓ, which gives another
// power if A has torsion. For m it is m itself.
func (b *Batch) queueOddPower(room []byte, a *EdPoint, k scalar.Scalar) {
	k = k.Odd() // at most ℓ, which HalfSigns takes too
	k.Add(k).Put(room)
	if a.table != nil {
		b.Fixed(nil, Fixed{G: a.table, K: room})
	} else {
		b.Straus(nil, Straus{P: &a.point, K: room})
	}
}

// half returns the half of product i, once it has been computed.
func (b *Batch) half(i int) edwards.Completed {
	c := &b.halves[i]
	return edwards.Completed{E: c[0].Element(), F: c[1].Element(), G: c[2].Element(), H: c[3].Element()}
}
