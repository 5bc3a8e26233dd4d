package main

import (
	"math/big"

	"github.com/acecore/acecore/asm/internal/gf"
)

// The kernels of RFC 9496's Decode and Encode. Each is cut in two at its one long
// power, which squareMul computes. docs/arithmetic.md derives W, and Num/Den from it.

var (
	sqrtM1         = root(ratio(-1, 1))
	invSqrtAMinusD = root(ratio(-121666, 1)) // 1/(a − d) = −121666
)

// root returns the square root that is not negative.
func root(square *big.Int) *big.Int {
	r := new(big.Int).ModSqrt(square, gf.P)
	if r.Bit(0) == 1 {
		r.Sub(gf.P, r)
	}
	return r
}

func (k *kernel) abs(a gf.Element) gf.Element { return k.Select(k.IsNegative(a), k.Neg(a), a) }

func decodeStart(k *kernel) {
	state := k.Slice("state")
	ss := k.Square(k.load(state, 0))
	u1, u2 := k.Sub(k.small(1), ss), k.Add(k.small(1), ss)
	uu := k.Square(u2)
	v := k.Neg(k.Add(k.Mul(k.Square(u1), k.Const(curveD)), uu))
	k.store(state, 1, u1, u2, v)
	k.store(k.Slice("radicand"), 0, k.Mul(v, uu))
}

func decodeFinish(k *kernel) {
	state, power := k.Slice("state"), k.load(k.Slice("power"), 0)
	check := k.Mul(k.Square(power), k.load(k.Slice("radicand"), 0))
	correct, flipped := k.IsZero(k.Sub(check, k.small(1))), k.IsZero(k.Add(check, k.small(1)))
	invSqrt := k.Select(flipped, k.Mul(power, k.Const(sqrtM1)), power)

	s, u1, u2, v := k.load(state, 0), k.load(state, 1), k.load(state, 2), k.load(state, 3)
	denX := k.Mul(invSqrt, u2)
	x := k.abs(k.Mul(k.Add(s, s), denX))
	y := k.Mul(k.Mul(invSqrt, denX), k.Mul(u1, v))
	k.store(k.Slice("point"), 0, x, y, k.Mul(u2, denX))
	k.StoreMask(k.Slice("valid").At(0), k.AndNot(k.Or(correct, flipped), k.Or(k.IsNegative(k.Mul(x, y)), k.IsZero(y))))
}

func encodeStart(k *kernel) {
	a, state := k.Slice("a"), k.Slice("state")
	twice := k.double(k.loadCompleted(k.Slice("half")))
	ax := k.load(a, 0)
	q := k.prepareAffine(ax, k.load(a, 1))
	sum := k.add(k.extend(twice), q)
	p := k.extend(sum)
	k.store(state, 0, p.x, p.y, p.z, p.t, k.Mul(k.load(a, 2), sum.f))

	t := k.Add(k.Mul(k.Square(k.Mul(twice.e, ax)), k.Const(curveD)), k.Square(twice.g))
	den := k.Mul(k.Add(t, t), k.Mul(k.Square(p.x), p.y))
	// den is 0 only for the identity, which encodes to 0 with any root.
	k.store(k.Slice("den"), 0, k.Select(k.IsZero(den), k.small(1), den))
}

func encodeFinish(k *kernel) {
	state := k.Slice("state")
	invSqrt := k.Mul(k.load(state, 4), k.load(k.Slice("inverse"), 0))
	p := extended{k.load(state, 0), k.load(state, 1), k.load(state, 2), k.load(state, 3)}
	u1, u2 := k.Mul(k.Add(p.z, p.y), k.Sub(p.z, p.y)), k.Mul(p.x, p.y)
	den1, den2 := k.Mul(u1, invSqrt), k.Mul(u2, invSqrt)
	i := k.Const(sqrtM1)
	iy, ix := k.Mul(p.y, i), k.Mul(p.x, i)
	zInverse := k.Mul(k.Mul(den1, den2), p.t)
	enchanted := k.Mul(den1, k.Const(invSqrtAMinusD))

	rotate := k.IsNegative(k.Mul(p.t, zInverse))
	x, y, den := k.Select(rotate, iy, p.x), k.Select(rotate, ix, p.y), k.Select(rotate, enchanted, den2)
	flip := k.IsNegative(k.Mul(x, zInverse))
	k.store(k.Slice("s"), 0, k.abs(k.Mul(den, k.Select(flip, k.Add(p.z, y), k.Sub(p.z, y)))))
}
