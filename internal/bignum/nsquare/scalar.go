//go:build (amd64 || arm64) && !purego

package nsquare

import (
	"github.com/acecore/acecore/internal/bignum/nat"
	"github.com/acecore/acecore/internal/ct"
)

// strip is how many words of an operand one call of the assembly takes.
const strip = 8

var scalarLayout = &layout{lanes: 1, limbBits: 64, block: strip, newKernel: func() kernel { return new(scalarKernel) }}

// scalarKernel is the adx and arm64 back ends. Digits fill their words, and are
// any value below R, which is below 2N. What overflows R is folded back in as a
// multiple of R − N. The generator checks that the folds suffice.
type scalarKernel struct {
	n, minusN []uint // N and R − N
	inverse   uint
	t         []uint // with top, the sum in two's complement
	top       uint
	twice     []uint
}

func (k *scalarKernel) start(n, inverse, scratch []uint) {
	w := len(n)
	*k = scalarKernel{n: n, inverse: inverse[0], t: scratch[:2*w], minusN: scratch[2*w : 3*w], twice: scratch[3*w : 4*w]}
	nat.Nat(k.minusN).SubIf(1, n)
}

func (k *scalarKernel) square(x []uint) {
	var carry uint
	for i := 0; i < len(x); i += strip {
		carry = squareStrip(&k.t[2*i], &x[i], len(x)-i, carry)
	}
	addSquares(&k.t[0], &x[0], len(x))
}

func (k *scalarKernel) mulAdd(x, y []uint) {
	var carry uint
	for i := 0; i < len(x); i += strip {
		carry = mulStrip(&k.t[i], &x[i], &y[0], len(y), carry)
	}
	k.top += carry
}

func (k *scalarKernel) mulAddTwice(x, y []uint) {
	w := len(x)
	overflow := mulAddWord(&k.twice[0], &x[0], &x[0], w, 1)
	k.mulAdd(k.twice, y)
	k.top += mulAddWord(&k.t[w], &k.t[w], &y[0], w, overflow)
}

// montgomery adds q·N to t, which leaves the result in its high half, and puts
// q in its low half. It folds the result once into z, and returns the top
// word from before the fold and from after it.
func (k *scalarKernel) montgomery(z []uint) (before, after uint) {
	w := len(z)
	var carry uint
	for i := 0; i < w; i += strip {
		carry = reduceStrip(&k.t[i], &k.n[0], w, k.inverse, carry)
	}
	before = k.top + carry
	return before, mulAddWord(&z[0], &k.t[w], &k.minusN[0], w, before)
}

// divide takes R off q if the fold took N off z. That needs q > 0, so the next
// reduction starts above −R and rounds up to 0 or more.
func (k *scalarKernel) divide(z []uint) {
	folded, _ := k.montgomery(z)
	high := k.t[len(z):]
	for i := range high {
		high[i] = -folded
	}
	k.top = -folded
}

func (k *scalarKernel) reduce(z []uint) {
	_, top := k.montgomery(z)
	mulAddWord(&z[0], &z[0], &k.minusN[0], len(z), top)
	clear(k.t)
	k.top = 0
}

// scan takes four entries at a time, which is what fits in amd64's registers.
func (k *scalarKernel) scan(z, table, index []uint) {
	clear(z)
	for i, n := 0, len(z); i*n < len(table); i += 4 {
		mask := func(j int) uint { return uint(ct.Mask(ct.IsZero(uint64(index[0]) ^ uint64(i+j)))) }
		entry := func(j int) []uint { return table[(i+j)*n:][:n] }
		a, b, c, d := entry(0), entry(1), entry(2), entry(3)
		maskA, maskB, maskC, maskD := mask(0), mask(1), mask(2), mask(3)
		for w := range z {
			z[w] |= a[w]&maskA | b[w]&maskB | c[w]&maskC | d[w]&maskD
		}
	}
}

func (k *scalarKernel) pickVarTime(z, table, index []uint) {
	copy(z, table[int(index[0])*len(z):])
}
