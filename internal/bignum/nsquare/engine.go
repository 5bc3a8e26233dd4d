package nsquare

import (
	"unsafe"

	"github.com/acecore/acecore/internal/bignum/nat"
)

const (
	// secretWindow is the width of s's windows. Each one scans a whole table,
	// and at 6 bits the scans would cost more than the products that they save.
	secretWindow = 5
	// publicWindow is the width of N's windows, which index their table.
	publicWindow = 6
	// minLanes is the fewest products for which eight lanes beat the scalar kernel.
	minLanes = 2

	cacheLine = 64
)

// A pair is two digits a and b, one after the other in a kernel's layout. It
// stands for the value (a − b·N)/R mod N². The minus sign makes every term of
// a product positive.
type pair []uint

func (x pair) a() []uint { return x[:len(x)/2] }
func (x pair) b() []uint { return x[len(x)/2:] }

// An engine raises pairs to powers. Between runs it keeps its kernels and its
// memory, which is then all zero. The zero value is ready for use.
type engine struct {
	*layout
	kernel
	kernels map[*layout]kernel

	memory []uint
	used   int // words of memory handed out
	digit  int // words in a digit, over all lanes

	acc, spare, operand, rr, one pair
}

// mul sets z = x·y. With a·c + q·N = t·R,
//
//	(a − b·N)·(c − d·N)/R = t − N·(q + a·d + b·c)/R   mod N²,
//
// and the factor of N matters only mod N. That is five half-length products,
// where Montgomery's method mod N² takes eight. z overlaps neither x nor y.
func (e *engine) mul(z, x, y pair) {
	e.mulAdd(x.a(), y.a())
	e.divide(z.a())
	e.mulAdd(x.a(), y.b())
	e.mulAdd(x.b(), y.a())
	e.reduce(z.b())
}

// sqr sets z = x², in three and a half products in place of six.
func (e *engine) sqr(z, x pair) {
	e.square(x.a())
	e.divide(z.a())
	e.mulAddTwice(x.a(), x.b())
	e.reduce(z.b())
}

// accumulate sets acc = acc·x.
func (e *engine) accumulate(x pair) {
	e.mul(e.spare, e.acc, x)
	e.acc, e.spare = e.spare, e.acc
}

// run computes one product in each of the first lanes, by Straus's method: the
// two powers share their squarings. Idle lanes hold zeros.
func (e *engine) run(l *layout, s shape, lanes []product) {
	e.prepare(l, s.size, lanes)
	var xPowers, yPowers []uint
	if s.hasX {
		e.load(e.operand, lanes, func(p *product) *Element { return &p.x })
		xPowers = e.powers(secretWindow)
	}
	if s.hasY {
		e.load(e.operand, lanes, func(p *product) *Element { return &p.y })
		yPowers = e.powers(publicWindow)
	}

	index := e.take(maxLanes)
	copy(e.acc, e.one)
	for bit := 8*s.size - 1; bit >= 0; bit-- {
		e.sqr(e.spare, e.acc)
		e.acc, e.spare = e.spare, e.acc
		if s.hasX && bit%secretWindow == 0 {
			for i := range lanes {
				index[i] = nat.Nat(lanes[i].s[:]).Bits(uint(bit), secretWindow)
			}
			e.scan(e.operand, xPowers, index)
			e.accumulate(e.operand)
		}
		if s.hasY && bit%publicWindow == 0 {
			for i := range lanes {
				index[i] = lanes[i].ring.n.Nat().Bits(uint(bit), publicWindow)
			}
			e.pickVarTime(e.operand, yPowers, index)
			e.accumulate(e.operand)
		}
	}

	// f goes in without a factor of R, so the last product comes out without one.
	e.load(e.operand, lanes, func(p *product) *Element { return &p.f })
	e.accumulate(e.operand)
	e.store(lanes, e.acc)
	clear(e.memory[:e.used])
}

// prepare lays out the memory, and loads the moduli and constants.
func (e *engine) prepare(l *layout, size int, lanes []product) {
	if e.kernels[l] == nil {
		if e.kernels == nil {
			e.kernels = make(map[*layout]kernel)
		}
		e.kernels[l] = l.newKernel()
	}
	e.layout, e.kernel = l, e.kernels[l]
	e.digit, e.used = l.limbs(size)*l.lanes, 0

	const pairs = 5 + 1<<secretWindow + 1<<publicWindow
	if need := (1+scratchDigits+2*pairs)*e.digit + 2*maxLanes; len(e.memory) < need {
		e.memory = aligned(need)
	}
	n, inverse := e.take(e.digit), e.take(maxLanes)
	for i := range lanes {
		l.pack(n, i, lanes[i].ring.n.Nat())
		inverse[i] = lanes[i].ring.n.Inverse() & (1<<l.limbBits - 1)
	}
	e.start(n, inverse, e.take(scratchDigits*e.digit))
	e.acc, e.spare, e.operand = e.take(2*e.digit), e.take(2*e.digit), e.take(2*e.digit)
	e.rr, e.one = e.take(2*e.digit), e.take(2*e.digit)

	for i := range lanes {
		e.loadLane(e.rr, i, lanes[i].ring, lanes[i].ring.rr(l))
		e.operand[i] = 1
	}
	e.mul(e.one, e.operand, e.rr)
}

// aligned returns zeroed words that start on a cache line. Go does not move the heap.
func aligned(words int) []uint {
	b := make([]uint, words+cacheLine/nat.WordSize)
	skip := -uintptr(unsafe.Pointer(&b[0])) % cacheLine / nat.WordSize
	return b[skip:][:words]
}

// take hands out zeroed words.
func (e *engine) take(words int) []uint {
	e.used += words
	return e.memory[e.used-words : e.used : e.used]
}

// powers returns a table of x^0 to x^(2^window − 1), where x is the operand as loaded.
func (e *engine) powers(window int) []uint {
	size := 2 * e.digit
	table := e.take(size << window)
	entry := func(i int) pair { return table[i*size:][:size] }
	copy(entry(0), e.one)
	e.mul(entry(1), e.operand, e.rr)
	for i := 2; i < 1<<window; i += 2 {
		e.sqr(entry(i), entry(i/2))
		e.mul(entry(i+1), entry(i), entry(1))
	}
	return table
}

// load writes one element of each product to z, with no factor of R.
func (e *engine) load(z pair, lanes []product, element func(*product) *Element) {
	for i := range lanes {
		e.loadLane(z, i, lanes[i].ring, element(&lanes[i]))
	}
}

func (e *engine) loadLane(z pair, lane int, r *Ring, x *Element) {
	lo, hi := r.Digits(x)
	var buf nat.Buffer
	b := buf[:len(hi)]
	r.n.Sub(b, hi)
	e.pack(z.a(), lane, lo)
	e.pack(z.b(), lane, b)
}

// store sets each product's f to a − b·N, from its lane of x.
func (e *engine) store(lanes []product, x pair) {
	for i := range lanes {
		r := lanes[i].ring
		lanes[i].f = Element{}
		lo, hi := r.Digits(&lanes[i].f)
		var buf nat.Buffer
		b := buf[:len(hi)]
		hi[0] = uint(r.n.ReduceOnce(lo, e.unpack(lo, x.a(), i)))
		r.n.ReduceOnce(b, e.unpack(b, x.b(), i))
		r.n.Sub(hi, b)
	}
}
