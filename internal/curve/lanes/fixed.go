package lanes

import (
	"math/bits"

	"github.com/acecore/acecore/internal/curve/edwards"
	"github.com/acecore/acecore/internal/curve/scalar"
)

// Fixed is the product A·G^K·H[Index]^L, whose bases have large tables. A, G and H may be nil.
type Fixed struct {
	A     *Point
	G     *Table
	H     *Combs
	Index int
	K, L  []byte
}

// Fixed queues f, whose encoding will go to dst. Its exponents must stay as they are until then.
func (b *Batch) Fixed(dst []byte, f Fixed) {
	p, half := b.queue(dst, f.A)
	p.table, p.m, p.combs, p.index, p.l = f.G, f.K, f.H, f.Index, f.L
	half.set(&identity)
}

// Power returns the base of t to the given power. The batch must be empty.
func (b *Batch) Power(t *Table, exponent []byte) edwards.Extended {
	b.Fixed(nil, Fixed{G: t, K: exponent})
	b.exponentiate()
	b.queued = 0
	return b.halves[0].double()
}

// runCombs computes the powers of H. A comb is tied to its lanes, so each block starts
// from the first product that is left and takes in all later ones that fit.
func (b *Batch) runCombs() {
	for first := range b.queued {
		combs, index := b.products[first].combs, b.products[first].index
		if combs == nil {
			continue
		}
		k, block := combs.kernels, combs.block(index)
		a := arena{b: b, lanes: k.lanes}
		p, digits := a.take(completedWords), a.take(combCount)

		var owners [maxLanes]*completed
		for i, free := first, k.lanes; i < b.queued && free > 0; i++ {
			product := &b.products[i]
			if product.combs != combs {
				continue
			}
			lane := block.lane(product.index)
			for lane < k.lanes && owners[lane] != nil {
				lane += block.period
			}
			if lane < k.lanes {
				k.putDigits(digits, lane, product.l, combTeeth*combRounds)
				owners[lane], product.combs = &b.halves[i], nil
				free--
			}
		}
		k.comb(p, block.words, digits)
		for lane, half := range owners {
			if half != nil {
				k.get(half[:], p, lane)
			}
		}
	}
}

// runTables multiplies in the powers of G, one table at a time.
func (b *Batch) runTables() {
	e := b.engine
	if e.wide.permutes {
		e.maxTail = 0 // a tail would need a second layout, and gain little
	}
	for first := range b.queued {
		if table := b.products[first].table; table != nil {
			b.eachBlock(e, func(p *product) bool { return p.table == table }, b.tableBlock)
		}
	}
}

func (b *Batch) tableBlock(k *kernels, s selection) {
	a := arena{b: b, lanes: k.lanes}
	windows, width := k.tableShape()
	p, digits := a.take(completedWords), a.take(windows)
	table := b.products[s.products[0]].table
	for lane, i := range s.products[:s.n] {
		k.put(p, lane, b.halves[i][:])
		k.putDigits(digits, lane, b.products[i].m, uint(width))
		b.products[i].table = nil
	}
	k.addTable(p, table.entries(k), digits)
	for lane, i := range s.products[:s.n] {
		k.get(b.halves[i][:], p, lane)
	}
}

// putDigits cuts half of an exponent into pieces of n signs, lowest first, and puts
// each at the top of one of a lane's words. Those words must hold at least 254 signs.
func (k *kernels) putDigits(digits []uint64, lane int, exponent []byte, n uint) {
	s0, s1, s2, s3 := scalar.Load(exponent).HalfSigns()
	const piece = 60 // a multiple of every n
	i, lanes, turn, each := uint(lane), uint(k.lanes), -int(n), piece/n
	for _, signs := range [...]uint64{s0, s0>>60 | s1<<4, s1>>56 | s2<<8, s2>>52 | s3<<12, s3 >> 48} {
		for rest := digits[:min(i+each*lanes, uint(len(digits)))]; i < uint(len(rest)); i += lanes {
			signs = bits.RotateLeft64(signs, turn) // kernels ignore the bits below the top n
			rest[i] = signs
		}
	}
	digits[len(digits)-k.lanes+lane] |= 1 << 63
}
