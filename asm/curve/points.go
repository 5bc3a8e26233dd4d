package main

import (
	"math/big"

	"github.com/acecore/acecore/asm/internal/gf"
)

// The point formulas of Hisil, Wong, Carter and Dawson (2008), on −x² + y² = 1 + d·x²y².
// They are complete: no input is a special case. The order of the products is chosen
// so that each is as far as it can be from the one that it waits for.

type (
	// extended is the point (X/Z, Y/Z), with T = XY/Z.
	extended struct{ x, y, z, t gf.Element }
	// completed is the point (E/G, H/F): what an addition or a doubling gives.
	completed struct{ e, f, g, h gf.Element }
	// An addend is a point made ready for adding: Y + X, Y − X, 2d·T and, unless it is affine, Z.
	addend []gf.Element
)

var (
	curveD  = ratio(-121665, 121666)
	curveD2 = ratio(-2*121665, 121666)
)

func ratio(a, b int64) *big.Int {
	v := new(big.Int).ModInverse(big.NewInt(b), gf.P)
	return v.Mod(v.Mul(v, big.NewInt(a)), gf.P)
}

func (k *kernel) small(n int64) gf.Element { return k.Const(big.NewInt(n)) }

func (k *kernel) identity() completed {
	return completed{k.small(0), k.small(1), k.small(1), k.small(1)}
}

// The extended coordinates of a completed point.
func (k *kernel) x(p completed) gf.Element { return k.Mul(p.e, p.f) }
func (k *kernel) y(p completed) gf.Element { return k.Mul(p.g, p.h) }
func (k *kernel) z(p completed) gf.Element { return k.Mul(p.g, p.f) }
func (k *kernel) t(p completed) gf.Element { return k.Mul(p.e, p.h) }

func (k *kernel) extend(p completed) extended {
	return extended{z: k.z(p), y: k.y(p), x: k.x(p), t: k.t(p)}
}

func (k *kernel) double(p completed) (r completed) {
	y, x, z := k.y(p), k.x(p), k.z(p)
	yy, xx, zz := k.Square(y), k.Square(x), k.Square(z)
	zz2 := k.Add(zz, zz)
	r.g = k.Sub(yy, xx)
	r.h = k.Add(yy, xx)
	sumSquared := k.Square(k.Add(x, y))
	r.f = k.Sub(zz2, r.g)
	r.e = k.Sub(sumSquared, r.h)
	return r
}

func (k *kernel) add(p extended, q addend) (r completed) {
	sum, difference, zz := k.Add(p.y, p.x), k.Sub(p.y, p.x), p.z
	if len(q) > 3 {
		zz = k.Mul(zz, q[3])
	}
	c, b := k.Mul(p.t, q[2]), k.Mul(sum, q[0])
	zz2, a := k.Add(zz, zz), k.Mul(difference, q[1])
	r.g = k.Add(zz2, c)
	r.f = k.Sub(zz2, c)
	r.h = k.Add(b, a)
	r.e = k.Sub(b, a)
	return r
}

func (k *kernel) prepare(p extended) addend {
	return addend{k.Add(p.y, p.x), k.Sub(p.y, p.x), k.Mul(p.t, k.Const(curveD2)), p.z}
}

func (k *kernel) prepareAffine(x, y gf.Element) addend {
	return k.prepare(extended{x: x, y: y, t: k.Mul(x, y)})[:3]
}

// negateUnless returns q where keep is true, and −q elsewhere.
func (k *kernel) negateUnless(keep gf.Mask, q addend) addend {
	signed := addend{k.Select(keep, q[0], q[1]), k.Select(keep, q[1], q[0]), k.Select(keep, q[2], k.Neg(q[2]))}
	return append(signed, q[3:]...)
}
