package spec

import (
	"bytes"
	"math/big"
	"slices"

	"github.com/acecore/acecore/group"
)

// A Scheme is the paper's single-identity scheme, under one slot's public key.
type Scheme interface {
	// Gate encrypts a write secret with the coin r, and Load a value.
	Gate(ek, r []byte) []byte
	Load(m, r []byte) []byte
	// Plain returns the plain half of m, and Neutral the neutral half.
	Plain(m []byte) []byte
	Neutral() []byte
	WellFormed(half []byte) bool
	// San takes both halves as neutral unless both are well formed.
	San(rk, gate, load, s1, s2 []byte) []byte
	// Dec takes a well-formed half.
	Dec(dk, half []byte) []byte
}

// Scheme returns the scheme of slot j.
func (p *Params) Scheme(j int) Scheme {
	if p.Paillier() {
		n := new(big.Int).SetBytes(p.Publics[j])
		return paillier{n, new(big.Int).Mul(n, n), p.Width()}
	}
	return elGamal{p.Publics[j]}
}

// G is the generator of ristretto255, and One its identity. Do not change them.
var (
	G   = group.Generator().Bytes()
	One = make([]byte, 32)
)

// Order is the order of ristretto255. Do not change it.
var Order, _ = new(big.Int).SetString("1000000000000000000000000000000014def9dea2f79cd65812631a5cf5d3ed", 16)

// Scalar encodes x modulo the order.
func Scalar(x *big.Int) []byte {
	b := new(big.Int).Mod(x, Order).FillBytes(make([]byte, 32))
	slices.Reverse(b)
	return b
}

// Number reads a little-endian integer, such as a scalar.
func Number(b []byte) *big.Int {
	b = slices.Clone(b)
	slices.Reverse(b)
	return new(big.Int).SetBytes(b)
}

// IsPoint reports whether b decodes.
func IsPoint(b []byte) bool {
	_, err := new(group.Point).SetCanonicalBytes(b)
	return err == nil
}

func isGenerator(b []byte) bool { return IsPoint(b) && !bytes.Equal(b, One) }

func point(b []byte) *group.Point { return must(new(group.Point).SetCanonicalBytes(b)) }

// Exp returns p^s.
func Exp(p, s []byte) []byte {
	x := must(new(group.Scalar).SetCanonicalBytes(s))
	if bytes.Equal(p, G) {
		return new(group.Point).ScalarBaseMult(x).Bytes()
	}
	return new(group.Point).ScalarMult(x, point(p)).Bytes()
}

// Mul returns p·q.
func Mul(p, q []byte) []byte { return new(group.Point).Add(point(p), point(q)).Bytes() }

// Div returns p/q.
func Div(p, q []byte) []byte { return new(group.Point).Subtract(point(p), point(q)).Bytes() }

type elGamal struct{ h []byte }

func (e elGamal) Gate(ek, r []byte) []byte { return e.Load(Exp(G, ek), r) }
func (e elGamal) Load(m, r []byte) []byte  { return slices.Concat(Exp(G, r), Mul(m, Exp(e.h, r))) }
func (elGamal) Plain(m []byte) []byte      { return slices.Concat(One, m) }
func (elGamal) Neutral() []byte            { return slices.Concat(One, One) }
func (elGamal) WellFormed(c []byte) bool   { return IsPoint(c[:32]) && IsPoint(c[32:]) }
func (elGamal) Dec(dk, c []byte) []byte    { return Mul(c[32:], Exp(c[:32], dk)) }

func (e elGamal) San(rk, gate, load, s1, s2 []byte) []byte {
	if !e.WellFormed(gate) || !e.WellFormed(load) {
		gate, load = e.Neutral(), e.Neutral()
	}
	return slices.Concat(
		Mul(Mul(load[:32], Exp(gate[:32], s1)), Exp(G, s2)),
		Mul(Mul(load[32:], Exp(Mul(Exp(G, rk), gate[32:]), s1)), Exp(e.h, s2)))
}

type paillier struct {
	n, nn *big.Int
	width int
}

var one = big.NewInt(1)

func integer(b []byte) *big.Int { return new(big.Int).SetBytes(b) }

func (p paillier) half(x *big.Int) []byte { return x.Mod(x, p.nn).FillBytes(make([]byte, 2*p.width)) }
func (p paillier) mul(a, b []byte) []byte { return p.half(new(big.Int).Mul(integer(a), integer(b))) }

func (p paillier) exp(a []byte, e *big.Int) []byte {
	return p.half(new(big.Int).Exp(integer(a), e, p.nn))
}

func (p paillier) Gate(ek, r []byte) []byte { return p.Load(ek, r) }
func (p paillier) Load(m, r []byte) []byte  { return p.mul(p.Plain(m), p.exp(r, p.n)) }
func (p paillier) Neutral() []byte          { return p.Plain(nil) }

func (p paillier) Plain(m []byte) []byte {
	x := integer(m)
	return p.half(x.Add(one, x.Mul(x, p.n)))
}

func (p paillier) WellFormed(half []byte) bool {
	c := integer(half)
	return c.Cmp(p.nn) < 0 && new(big.Int).GCD(nil, nil, c, p.n).Cmp(one) == 0
}

func (p paillier) San(rk, gate, load, s1, s2 []byte) []byte {
	if !p.WellFormed(gate) || !p.WellFormed(load) {
		gate, load = p.Neutral(), p.Neutral()
	}
	return p.mul(p.mul(load, p.exp(p.mul(gate, p.Plain(rk)), integer(s1))), p.exp(s2, p.n))
}

// Dec finds m modulo each prime f, from c^(f−1) = 1 + m·(f − 1)·N mod f², and joins the two.
func (p paillier) Dec(dk, half []byte) []byte {
	m := new(big.Int)
	for prime := range slices.Chunk(dk, len(dk)/2) {
		f := integer(prime)
		other := new(big.Int).Div(p.n, f)
		x := new(big.Int).Exp(integer(half), new(big.Int).Sub(f, one), new(big.Int).Mul(f, f))
		x.Div(x, f) // −m·other mod f
		inverse := new(big.Int).ModInverse(new(big.Int).Mul(other, other), f)
		m.Sub(m, x.Mul(x.Mul(x, inverse), other))
	}
	return m.Mod(m, p.n).FillBytes(make([]byte, p.width))
}
