package lanes

import (
	"github.com/acecore/acecore/internal/curve/edwards"
	"github.com/acecore/acecore/internal/curve/scalar"
)

// Straus is the product A·(P·Q)^K·B^L, whose two powers share their doublings.
// A, Q and B may be nil.
type Straus struct {
	A, P, Q *Point
	B       *Window
	K, L    []byte
}

// Straus queues s, whose encoding will go to dst. Its exponents must stay as they are until then.
func (b *Batch) Straus(dst []byte, s Straus) {
	p, half := b.queue(dst, s.A)
	p.q, p.k, p.window, p.l = *s.Q.orIdentity(), s.K, s.B, s.L
	half.set(s.P)
}

// runStraus runs the queued Straus products, in blocks that all have a B or all have none.
func (b *Batch) runStraus() {
	b.preferTables()
	b.eachBlock(b.engine, func(p *product) bool { return p.k != nil && p.window != nil }, b.strausBlock)
	b.eachBlock(b.engine, func(p *product) bool { return p.k != nil && p.window == nil }, b.strausBlock)
}

// preferTables moves powers of B from its window to its table, where it has one, which
// takes a fifth to a third fewer additions. It moves whole blocks only, so that no lane falls idle.
func (b *Batch) preferTables() {
	var block [maxLanes]*product
	n := 0
	for i := range b.queued {
		if p := &b.products[i]; p.window != nil && p.window.table != nil {
			block[n], n = p, n+1
		}
		if n == b.wide.lanes {
			for _, p := range block[:n] {
				p.table, p.m, p.window = p.window.table, p.l, nil
			}
			n = 0
		}
	}
}

// A selection names the queued product in each of its first n lanes.
type selection struct {
	products [maxLanes]int
	n        int
}

// eachBlock deals the queued products that match into blocks.
func (b *Batch) eachBlock(e engine, match func(*product) bool, run func(*kernels, selection)) {
	left := 0
	for i := range b.queued {
		if match(&b.products[i]) {
			left++
		}
	}
	for i := 0; left > 0; {
		k := e.next(left)
		var s selection
		for ; s.n < min(k.lanes, left); i++ {
			if match(&b.products[i]) {
				s.products[s.n] = i
				s.n++
			}
		}
		run(k, s)
		left -= s.n
	}
}

func (b *Batch) strausBlock(k *kernels, s selection) {
	a := arena{b: b, lanes: k.lanes}
	p, q, window := a.take(completedWords), a.take(decodedWords), a.take(windowWords)
	signs, bases := a.take(2*elementWords), 1
	for lane, i := range s.products[:s.n] {
		product := &b.products[i]
		k.put(p, lane, b.halves[i][:])
		k.put(q, lane, product.q.xyw[:2])
		var exponents [2]words
		windowSigns(&exponents[0], product.k)
		if product.window != nil {
			bases = 2
			windowSigns(&exponents[1], product.l)
			k.put(window, lane, product.window.entries[:])
		}
		k.put(signs, lane, exponents[:])
	}
	k.straus(p, q, window, signs, bases)
	for lane, i := range s.products[:s.n] {
		k.get(b.halves[i][:], p, lane)
	}
}

// windowSigns writes half of an exponent as 256 signs.
func windowSigns(signs *words, exponent []byte) {
	signs[0], signs[1], signs[2], signs[3] = scalar.Load(exponent).HalfSigns()
	signs[3] |= 1 << 63
}

// MultiExp sets each of dst to a product of m powers, where bases and exponents
// hold m for each, one product after another. Bases go in pairs through Straus's method.
// The batch must be empty.
func (b *Batch) MultiExp(dst, bases []edwards.Extended, exponents []byte) {
	m := len(bases) / len(dst)
	var seconds []edwards.Extended
	for i := range bases {
		if i%m%2 == 1 {
			seconds = append(seconds, bases[i])
		}
	}
	windows := NewWindows(seconds)

	var owners [maxProducts]int
	collect := func() {
		b.exponentiate()
		for i, owner := range owners[:b.queued] {
			power := b.halves[i].double()
			dst[owner].Add(&dst[owner], &power)
		}
		b.queued = 0
	}
	for owner := range dst {
		dst[owner] = edwards.Identity()
		for i, end := owner*m, (owner+1)*m; i < end; i += 2 {
			owners[b.queued] = owner
			p, half := b.queue(nil, nil)
			p.q, p.k = identity, exponents[i*Size:]
			if i+1 < end {
				p.window, p.l, windows = &windows[0], exponents[(i+1)*Size:], windows[1:]
			}
			x, y, z := edwards.ToWords(&bases[i].X), edwards.ToWords(&bases[i].Y), edwards.ToWords(&bases[i].Z)
			if *half = (completed{x, z, z, y}); b.queued == maxProducts {
				collect()
			}
		}
	}
	collect()
}
