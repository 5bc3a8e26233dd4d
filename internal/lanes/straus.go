package lanes

import (
	"github.com/acecore/acecore/internal/edwards"
	"github.com/acecore/acecore/internal/scalar"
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
	b.queue(product{dst: dst, a: s.A.orIdentity(), q: s.Q.orIdentity(), k: s.K, window: s.B, l: s.L, straus: true}, s.P.completed())
}

// runStraus runs the queued Straus products, in blocks that all have a B or all have none.
func (b *Batch) runStraus() {
	b.eachBlock(func(p *product) bool { return p.straus && p.window != nil }, b.strausBlock)
	b.eachBlock(func(p *product) bool { return p.straus && p.window == nil }, b.strausBlock)
}

// A selection names the queued product in each of its first n lanes.
type selection struct {
	products [maxLanes]int
	n        int
}

// eachBlock deals the queued products that match into blocks.
func (b *Batch) eachBlock(match func(*product) bool, run func(*kernels, selection)) {
	left := 0
	for i := range b.queued {
		if match(&b.products[i]) {
			left++
		}
	}
	for i := 0; left > 0; {
		k := b.next(left)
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
	signsK, signsL := a.take(elementWords), a.take(elementWords)
	windows := 0
	for lane, i := range s.products[:s.n] {
		product := &b.products[i]
		k.put(p, lane, b.halves[i][:])
		k.put(q, lane, product.q.xyw[:2])
		k.put(signsK, lane, []words{windowSigns(product.k)})
		if product.window != nil {
			windows = 1
			k.put(window, lane, product.window.entries[:])
			k.put(signsL, lane, []words{windowSigns(product.l)})
		}
	}
	k.straus(p, q, signsK, window, signsL, windows)
	for lane, i := range s.products[:s.n] {
		k.get(b.halves[i][:], p, lane)
	}
}

// windowSigns returns half of an exponent as 256 signs.
func windowSigns(exponent []byte) words {
	signs := scalar.Load(exponent).HalfSigns()
	signs[3] |= 1 << 63
	return signs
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
			p := product{q: identity, k: exponents[i*Size:], straus: true}
			if i+1 < end {
				p.window, p.l, windows = &windows[0], exponents[(i+1)*Size:], windows[1:]
			}
			x, y, z := edwards.ToWords(&bases[i].X), edwards.ToWords(&bases[i].Y), edwards.ToWords(&bases[i].Z)
			owners[b.queued] = owner
			if b.queue(p, completed{x, z, z, y}); b.queued == maxProducts {
				collect()
			}
		}
	}
	collect()
}
