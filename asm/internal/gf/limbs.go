package gf

import (
	"math"
	"math/big"
	"math/bits"

	"github.com/acecore/acecore/asm/internal/code"
	"github.com/acecore/acecore/asm/internal/simd"
)

// A radix is how a vector back end cuts and multiplies elements.
type radix struct {
	widths []int
	// narrow says that factors are narrow values.
	narrow bool
	// integers, if set, says that they are floats, and turns those into wide limbs.
	// Constants, loads and sums then are all wide.
	integers func(b *simd.Block, x []*simd.Value) []*simd.Value
	// limit returns the largest limb of a width that mul and square take.
	limit func(width int) uint64
	// slack bounds by how much a limb that carry returns may exceed its width.
	slack uint64

	mul    func(b *simd.Block, x, y *limbs) []*simd.Value
	square func(b *simd.Block, x *limbs) []*simd.Value
	carry  func(b *simd.Block, x []*simd.Value) []*simd.Value
}

// limbs is an element, with what has been derived from it.
type limbs struct {
	v       []*simd.Value
	carried *limbs
	times19 []*simd.Value
	place   *code.Addr // where the limbs lie in a row, if anywhere
}

// vectorField is a Field on limbs in vector lanes. Products and their sums stay
// uncarried, so there is one carry pass for each factor, and none for a sum.
type vectorField struct {
	radix
	b        *simd.Block
	routine  *code.Routine
	lanes    int
	elements handles[Element, *limbs]
	masks    handles[Mask, *simd.Value]

	hot        bool
	places     []code.Addr // for the arguments of subroutines
	placesUsed int
}

func vectorBackend(m code.Machine, u simd.Unit, x radix) Backend {
	field := func(r *code.Routine) *vectorField {
		return &vectorField{radix: x, b: simd.NewBlock(u, r), routine: r, lanes: u.Lanes()}
	}
	writeSubroutines(m, field)
	return Backend{m, func(r *code.Routine) Field { return field(r) }}
}

func (f *vectorField) Lanes() int { return f.lanes }

func (f *vectorField) Flush() {
	f.b.Flush()
	f.elements.reset()
	f.masks.reset()
	f.placesUsed = 0
}

// each returns the element whose limbs limb gives.
func (f *vectorField) each(limb func(i int) *simd.Value) Element {
	x := &limbs{v: make([]*simd.Value, len(f.widths))}
	for i := range x.v {
		x.v[i] = limb(i)
	}
	return f.elements.add(x)
}

func (f *vectorField) carriedLimit(width int) uint64 { return 1<<width + f.slack }

// carried returns x with limbs of at most their width and the slack.
func (f *vectorField) carried(x *limbs) *limbs {
	if f.within(x, f.carriedLimit) {
		return x
	}
	if x.carried == nil {
		x.carried = &limbs{v: f.carry(f.b, f.widened(x))}
	}
	return x.carried
}

func (f *vectorField) widened(x *limbs) []*simd.Value {
	if f.integers != nil && x.v[0].Narrow {
		return f.integers(f.b, x.v)
	}
	v := make([]*simd.Value, len(x.v))
	for i := range v {
		v[i] = f.b.Widened(x.v[i])
	}
	return v
}

func (f *vectorField) within(x *limbs, limit func(width int) uint64) bool {
	for i, v := range x.v {
		if v.Max > limit(f.widths[i]) || v.Narrow != f.narrow {
			return false
		}
	}
	return true
}

// factor returns a in a form that can be multiplied.
func (f *vectorField) factor(a Element) *limbs {
	if x := f.elements.get(a); f.within(x, f.limit) {
		return x
	}
	return f.carried(f.elements.get(a))
}

// narrowSums reports whether limbs can be added while they are narrow.
func (x radix) narrowSums() bool { return x.narrow && x.integers == nil }

// terms returns a and b with one width: narrow if that takes no new carry.
func (f *vectorField) terms(a, b Element) (x, y *limbs) {
	x, y = f.elements.get(a), f.elements.get(b)
	if f.narrowSums() && (x.v[0].Narrow || x.carried != nil) && (y.v[0].Narrow || y.carried != nil) {
		return f.factor(a), f.factor(b)
	}
	return &limbs{v: f.widened(x)}, &limbs{v: f.widened(y)}
}

func (f *vectorField) Const(value *big.Int) Element {
	rest := new(big.Int).Set(value)
	return f.each(func(i int) *simd.Value {
		limb := new(big.Int)
		rest.DivMod(rest, power(f.widths[i]), limb)
		return f.b.Const(limb.Uint64(), f.narrowSums())
	})
}

func (f *vectorField) Add(a, b Element) Element {
	x, y := f.terms(a, b)
	return f.each(func(i int) *simd.Value { return f.b.Add(x.v[i], y.v[i]) })
}

func (f *vectorField) Sub(a, b Element) Element {
	x, y := f.terms(a, b)
	bias := f.bias(y)
	return f.each(func(i int) *simd.Value { return f.b.Sub(f.b.Add(x.v[i], bias[i]), y.v[i]) })
}

func (f *vectorField) Neg(a Element) Element {
	x := f.elements.get(a)
	if !f.narrowSums() {
		x = &limbs{v: f.widened(x)}
	}
	bias := f.bias(x)
	return f.each(func(i int) *simd.Value { return f.b.Sub(bias[i], x.v[i]) })
}

// bias returns 2^n·p for the least n that makes each limb at least that of x.
func (f *vectorField) bias(x *limbs) []*simd.Value {
	p, n := make([]uint64, len(x.v)), 0
	for i, v := range x.v {
		if p[i] = 1<<f.widths[i] - 1; i == 0 {
			p[i] -= 18
		}
		n = max(n, bits.Len64((max(v.Max, 1)-1)/p[i]))
	}
	bias := make([]*simd.Value, len(p))
	for i := range p {
		if p[i] > math.MaxUint64>>n {
			panic("gf: no multiple of p is large enough to subtract from")
		}
		bias[i] = f.b.Const(p[i]<<n, x.v[i].Narrow)
	}
	return bias
}

func (f *vectorField) Mul(a, b Element) Element {
	if !f.hot {
		return f.callMul(a, b)
	}
	x, y, product := f.factor(a), f.factor(b), new(limbs)
	f.b.Step(func() { product.v = f.mul(f.b, x, y) })
	return f.elements.add(product)
}

func (f *vectorField) Square(a Element) Element {
	if !f.hot {
		return f.callMul(a, a)
	}
	x, product := f.factor(a), new(limbs)
	f.b.Step(func() { product.v = f.square(f.b, x) })
	return f.elements.add(product)
}

// canonical returns wide limbs of exactly their width, for the value below p.
func (f *vectorField) canonical(a Element) []*simd.Value {
	// A carried x is below 2p, so the bit of x + 19 at 2^255 says whether to take p away.
	b, v := f.b, f.widened(f.carried(f.elements.get(a)))
	nineteen := b.Const(19, false)
	q := b.Add(v[0], nineteen)
	for i := 1; i < len(v); i++ {
		q = b.ShrAdd(v[i], q, f.widths[i-1])
	}
	if q.Max>>f.widths[len(v)-1] > 1 {
		panic("gf: a carried element may reach 2p")
	}
	v[0] = b.Add(v[0], b.And(b.Sign(b.ShlWrap(q, 63-f.widths[len(v)-1])), nineteen))
	for i, width := range f.widths {
		if i+1 < len(v) {
			v[i+1] = b.ShrAdd(v[i+1], v[i], width)
		}
		v[i] = b.Low(v[i], width)
	}
	return v
}

func (f *vectorField) IsZero(a Element) Mask {
	v := f.canonical(a)
	all := v[0]
	for _, limb := range v[1:] {
		all = f.b.Or(all, limb)
	}
	return f.masks.add(f.b.IsZero(all))
}

func (f *vectorField) IsNegative(a Element) Mask {
	return f.masks.add(f.b.Sign(f.b.ShlWrap(f.canonical(a)[0], 63)))
}

func (f *vectorField) Or(a, b Mask) Mask { return f.masks.add(f.b.Or(f.masks.get(a), f.masks.get(b))) }

func (f *vectorField) AndNot(a, b Mask) Mask {
	x := f.masks.get(a)
	return f.masks.add(f.b.Xor(x, f.b.And(x, f.masks.get(b))))
}

func (f *vectorField) Select(m Mask, a, b Element) Element {
	x, y := f.terms(a, b)
	mask := f.masks.get(m)
	if x.v[0].Narrow {
		mask = f.b.NarrowMask(mask)
	}
	return f.each(func(i int) *simd.Value { return f.b.Select(mask, x.v[i], y.v[i]) })
}
