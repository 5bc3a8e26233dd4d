package nsquare

import (
	"math/bits"

	"github.com/acecore/acecore/internal/bignum/nat"
	"github.com/acecore/acecore/internal/ct"
)

// A multiplier is the inner loops of a [scalarKernel]. x, y and the modulus have one
// length, and a sum t has twice that. Where a method returns a word, it is the carry out.
type multiplier interface {
	// square sets t = x². t must be 0.
	square(t, x nat.Nat)
	// mulAdd adds x·y to t.
	mulAdd(t, x, y nat.Nat) uint
	// montgomery adds to t the q·modulus that clears its low half, and then puts q there.
	montgomery(t, modulus nat.Nat, inverse uint) uint
	// mulAddWord sets z = t + x·word, where all three have one length. z may be t.
	mulAddWord(z, t, x nat.Nat, word uint) uint
}

func scalarLayoutOn(words multiplier) *layout {
	return &layout{lanes: 1, limbBits: bits.UintSize, block: 1, newKernel: func() kernel { return &scalarKernel{words: words} }}
}

// scalarKernel computes one product at a time. Digits fill their words, and are any
// value below R, which is below 2N. What overflows R is folded back in as a multiple
// of R − N. asm/paillier checks that the folds suffice, whatever the size of a word.
type scalarKernel struct {
	words     multiplier
	n, minusN []uint // N and R − N
	inverse   []uint // one word
	t         []uint // with top, the sum in two's complement
	top       uint   // 0 after each reduce
	twice     []uint
}

func (k *scalarKernel) start(n, inverse, scratch []uint) {
	w := len(n)
	*k = scalarKernel{words: k.words, n: n, inverse: inverse[:1], t: scratch[:2*w], minusN: scratch[2*w : 3*w], twice: scratch[3*w : 4*w]}
	nat.Nat(k.minusN).SubIf(1, n)
}

func (k *scalarKernel) square(x []uint)    { k.words.square(k.t, x) }
func (k *scalarKernel) mulAdd(x, y []uint) { k.top += k.words.mulAdd(k.t, x, y) }

func (k *scalarKernel) mulAddTwice(x, y []uint) {
	overflow := k.words.mulAddWord(k.twice, x, x, 1)
	k.mulAdd(k.twice, y)
	high := k.t[len(x):]
	k.top += k.words.mulAddWord(high, high, y, overflow)
}

// montgomery adds q·N to t, which leaves the result in its high half, and puts
// q in its low half. It folds the result once into z, and returns the top
// word from before the fold and from after it.
func (k *scalarKernel) montgomery(z []uint) (before, after uint) {
	before = k.top + k.words.montgomery(k.t, k.n, k.inverse[0])
	return before, k.words.mulAddWord(z, k.t[len(z):], k.minusN, before)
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
	k.words.mulAddWord(z, z, k.minusN, top)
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
