package ace

import (
	"math/big"
	"slices"

	"github.com/acecore/acecore/group"
)

// An algebra is what the adversaries of the games compute with.
//
// A slot whose gate holds e in place of α decrypts to m·g^(d·s1) in ristretto255,
// and to m + d·s1 in Paillier, where d = e − α. The product d·s1 is its mask.
type algebra interface {
	// number reads an ek or a coin, and coin writes one.
	number(b []byte) *big.Int
	coin(x *big.Int) []byte
	// neutral returns the neutral half, and plain that of m in slot j.
	neutral() []byte
	plain(j int, m []byte) []byte
	// unmask returns m, from what slot 0 decrypted to and its mask.
	unmask(value []byte, mask *big.Int) []byte
	// cancel returns guesses of m, from what slots 0 and 1 decrypted to, if they share s1.
	cancel(values [2][]byte, d [2]*big.Int) [][]byte
}

func algebraOf(w *world) algebra {
	if w.suite == Ristretto255 {
		return pointAlgebra{}
	}
	return residueAlgebra{w.system}
}

type pointAlgebra struct{}

var pointOrder, _ = new(big.Int).SetString("1000000000000000000000000000000014def9dea2f79cd65812631a5cf5d3ed", 16)

func reversed(b []byte) []byte {
	b = slices.Clone(b)
	slices.Reverse(b)
	return b
}

func (pointAlgebra) number(b []byte) *big.Int { return new(big.Int).SetBytes(reversed(b)) }

func (pointAlgebra) coin(x *big.Int) []byte {
	return reversed(new(big.Int).Mod(x, pointOrder).FillBytes(make([]byte, 32)))
}

func (pointAlgebra) neutral() []byte              { return make([]byte, 64) }
func (pointAlgebra) plain(_ int, m []byte) []byte { return append(make([]byte, 32), m...) }

func (a pointAlgebra) power(p *group.Point, x *big.Int) *group.Point {
	return new(group.Point).ScalarMult(sure(new(group.Scalar).SetCanonicalBytes(a.coin(x))), p)
}

func decodedPoint(b []byte) *group.Point { return sure(new(group.Point).SetCanonicalBytes(b)) }

func (a pointAlgebra) unmask(value []byte, mask *big.Int) []byte {
	return new(group.Point).Subtract(decodedPoint(value), a.power(group.Generator(), mask)).Bytes()
}

// cancel uses value0^d1 / value1^d0 = m^(d1−d0).
func (a pointAlgebra) cancel(values [2][]byte, d [2]*big.Int) [][]byte {
	quotient := new(group.Point).Subtract(a.power(decodedPoint(values[0]), d[1]), a.power(decodedPoint(values[1]), d[0]))
	return [][]byte{a.power(quotient, new(big.Int).ModInverse(bigSub(d[1], d[0]), pointOrder)).Bytes()}
}

type residueAlgebra struct{ *system }

func bigAdd(a, b *big.Int) *big.Int { return new(big.Int).Add(a, b) }
func bigSub(a, b *big.Int) *big.Int { return new(big.Int).Sub(a, b) }
func bigMul(a, b *big.Int) *big.Int { return new(big.Int).Mul(a, b) }
func bigMod(a, b *big.Int) *big.Int { return new(big.Int).Mod(a, b) }

func (a residueAlgebra) modulus(j int) *big.Int { return a.number(a.public(j)) }
func (residueAlgebra) number(b []byte) *big.Int { return new(big.Int).SetBytes(b) }
func (a residueAlgebra) coin(x *big.Int) []byte { return x.FillBytes(make([]byte, a.width)) }
func (a residueAlgebra) neutral() []byte        { return a.plain(0, nil) }

func (a residueAlgebra) plain(j int, m []byte) []byte {
	return bigAdd(big.NewInt(1), bigMul(a.number(m), a.modulus(j))).FillBytes(make([]byte, a.half))
}

func (a residueAlgebra) unmask(value []byte, mask *big.Int) []byte {
	return a.coin(bigMod(bigSub(a.number(value), mask), a.modulus(0)))
}

// cancel joins the slots into m + d·s1 = v mod N0·N1. The solutions (m, s1) are a
// lattice shifted by (v, 0), and few of them are as short as the true one.
func (a residueAlgebra) cancel(values [2][]byte, d [2]*big.Int) (guesses [][]byte) {
	n0, n1 := a.modulus(0), a.modulus(1)
	join := func(x0, x1 *big.Int) *big.Int {
		return bigAdd(x0, bigMul(n0, bigMod(bigMul(bigSub(x1, x0), new(big.Int).ModInverse(n0, n1)), n1)))
	}
	type vector struct{ m, s *big.Int }
	dot := func(x, y vector) *big.Int { return bigAdd(bigMul(x.m, y.m), bigMul(x.s, y.s)) }
	nearest := func(x, y *big.Int) *big.Int { return new(big.Int).Div(bigAdd(bigAdd(x, x), y), bigAdd(y, y)) }

	// Gauss's reduction of the basis.
	long, short := vector{bigMul(n0, n1), new(big.Int)}, vector{new(big.Int).Neg(join(d[0], d[1])), big.NewInt(1)}
	for {
		q := nearest(dot(long, short), dot(short, short))
		long = vector{bigSub(long.m, bigMul(q, short.m)), bigSub(long.s, bigMul(q, short.s))}
		if dot(long, long).Cmp(dot(short, short)) >= 0 {
			break
		}
		long, short = short, long
	}

	// Write (v, 0) in that basis, round, and try the neighbours.
	v, det := join(a.number(values[0]), a.number(values[1])), bigSub(bigMul(long.m, short.s), bigMul(short.m, long.s))
	x, y := nearest(bigMul(v, short.s), det), nearest(new(big.Int).Neg(bigMul(v, long.s)), det)
	const reach = 200
	for dx := int64(-2); dx <= 2; dx++ {
		for dy := int64(-reach); dy <= reach; dy++ {
			m := bigSub(v, bigAdd(bigMul(bigAdd(x, big.NewInt(dx)), long.m), bigMul(bigAdd(y, big.NewInt(dy)), short.m)))
			if m.Sign() >= 0 && m.Cmp(n0) < 0 {
				guesses = append(guesses, a.coin(m))
			}
		}
	}
	return guesses
}

// jacobi returns the Jacobi symbol of a half in slot j, which anyone can compute.
func (a residueAlgebra) jacobi(j int, half []byte) int {
	return big.Jacobi(a.number(half), a.modulus(j))
}

// nonResidue returns the least coin whose Jacobi symbol in slot j is −1.
func (a residueAlgebra) nonResidue(j int) []byte {
	x := int64(2)
	for big.Jacobi(big.NewInt(x), a.modulus(j)) != -1 {
		x++
	}
	return a.coin(big.NewInt(x))
}
