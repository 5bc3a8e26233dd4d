package lanes

import (
	"math/big"

	ft "github.com/acecore/acecore/internal/check/fieldtest"
)

// This file is each kernel in math/big. The formulas are polynomials, so they are
// defined off the curve too, and the tests can give them edge values.

type ints = []*big.Int

var (
	add, sub, mul = ft.Add, ft.Sub, ft.Mul

	big0, big1, big2 = big.NewInt(0), big.NewInt(1), big.NewInt(2)

	bigD           = mul(sub(big0, big.NewInt(121665)), ft.Inv(big.NewInt(121666)))
	bigI           = abs(new(big.Int).ModSqrt(sub(big0, big1), ft.P))
	invSqrtAMinusD = abs(new(big.Int).ModSqrt(ft.Inv(sub(sub(big0, big1), bigD)), ft.P))
)

func negative(a *big.Int) bool { return mul(a).Bit(0) == 1 }

func abs(a *big.Int) *big.Int {
	if negative(a) {
		return sub(big0, a)
	}
	return mul(a)
}

func extendBig(p ints) ints {
	return ints{mul(p[0], p[1]), mul(p[2], p[3]), mul(p[2], p[1]), mul(p[0], p[3])}
}

func doubleBig(p ints) ints {
	e := extendBig(p)
	xx, yy := mul(e[0], e[0]), mul(e[1], e[1])
	return ints{mul(big2, e[0], e[1]), sub(mul(big2, e[2], e[2]), sub(yy, xx)), sub(yy, xx), add(yy, xx)}
}

func prepareBig(p ints) ints {
	e := extendBig(p)
	return ints{add(e[1], e[0]), sub(e[1], e[0]), mul(big2, bigD, e[3]), e[2]}
}

func addBig(p, q ints) ints {
	e := extendBig(p)
	a, b, c, d := mul(sub(e[1], e[0]), q[1]), mul(add(e[1], e[0]), q[0]), mul(e[3], q[2]), mul(big2, e[2])
	if len(q) == 4 {
		d = mul(d, q[3])
	}
	return ints{sub(b, a), sub(d, c), add(d, c), add(b, a)}
}

func addAffineBig(p, q ints) ints { return addBig(p, prepareBig(ints{q[0], big1, big1, q[1]})) }

// addDigitBig adds the multiple ±2^(n−1) ± … ± 1 that n bits of signs give, from bit top
// down. The table has the positive ones in order, in entries of the given size.
func addDigitBig(p, table ints, size int, signs *big.Int, top, n, stride int) ints {
	value := 0
	for i := range n {
		value = 2*value + 2*int(signs.Bit(top-i*stride)) - 1
	}
	q := table[max(value, -value)/2*size:][:size]
	if value < 0 {
		q = append(ints{q[1], q[0], sub(big0, q[2])}, q[3:]...)
	}
	return addBig(p, q)
}

func strausBig(p, q ints, k *big.Int, window ints, l *big.Int, bases int) ints {
	var table ints
	p = addAffineBig(p, q)
	for twice := prepareBig(doubleBig(p)); len(table) < 4*windowEntries; p = addBig(p, twice) {
		table = append(table, prepareBig(p)...)
	}
	acc := ints{big0, big1, big1, big1}
	for top := 255; top > 0; top -= windowBits {
		for i := 0; i < windowBits && top < 255; i++ {
			acc = doubleBig(acc)
		}
		if acc = addDigitBig(acc, table, 4, k, top, windowBits, 1); bases == 2 {
			acc = addDigitBig(acc, window, 3, l, top, windowBits, 1)
		}
	}
	return acc
}

func combBig(combs, digits ints) ints {
	acc := ints{big0, big1, big1, big1}
	for round := range combRounds {
		if round > 0 {
			acc = doubleBig(acc)
		}
		for i, signs := range digits {
			acc = addDigitBig(acc, combs[3*combEntries*i:], 3, signs, 63-round, combTeeth, combRounds)
		}
	}
	return acc
}

func addTableBig(acc, table, digits ints, bits int) ints {
	for i, signs := range digits {
		acc = addDigitBig(acc, table[3*i<<(bits-1):], 3, signs, 63, bits, 1)
	}
	return acc
}

func decodeStartBig(s *big.Int) (state ints, radicand *big.Int) {
	u1, u2 := sub(big1, mul(s, s)), add(big1, mul(s, s))
	v := sub(sub(big0, mul(bigD, u1, u1)), mul(u2, u2))
	return ints{s, u1, u2, v}, mul(v, u2, u2)
}

func decodeFinishBig(state ints, radicand, r *big.Int) (point ints, valid bool) {
	s, u1, u2, v := state[0], state[1], state[2], state[3]
	check := mul(radicand, r, r)
	flipped := add(check, big1).Sign() == 0
	if flipped {
		r = mul(r, bigI)
	}
	x, y := abs(mul(big2, s, r, u2)), mul(u1, r, r, u2, v)
	return ints{x, y, mul(r, u2, u2)}, (flipped || check.Cmp(big1) == 0) && !negative(mul(x, y)) && y.Sign() != 0
}

func encodeStartBig(a, half ints) (state ints, den *big.Int) {
	twice := doubleBig(half)
	sum := addAffineBig(twice, a)
	p := extendBig(sum)
	den = mul(big2, add(mul(twice[2], twice[2]), mul(bigD, twice[0], twice[0], a[0], a[0])), p[0], p[0], p[1])
	if den.Sign() == 0 {
		den = big1
	}
	return append(p, mul(a[2], sum[1])), den
}

func encodeFinishBig(state ints, inverse *big.Int) *big.Int {
	x, y, z, t, r := state[0], state[1], state[2], state[3], mul(state[4], inverse)
	den1, den := mul(r, add(z, y), sub(z, y)), mul(r, x, y)
	zInverse := mul(den1, den, t)
	if negative(mul(t, zInverse)) {
		x, y, den = mul(y, bigI), mul(x, bigI), mul(den1, invSqrtAMinusD)
	}
	if negative(mul(x, zInverse)) {
		y = sub(big0, y)
	}
	return abs(mul(den, sub(z, y)))
}
