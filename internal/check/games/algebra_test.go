package games

import (
	"math/big"

	"github.com/acecore/acecore/internal/check/spec"
)

// An algebra is what adversaries compute with, in the suites that have slots.
//
// A slot whose gate holds e in place of α decrypts to m·g^(d·s1) in ristretto255,
// and to m + d·s1 in Paillier, where d = e − α. The product d·s1 is its mask.
type algebra interface {
	// number reads an ek or a coin, and coin writes one.
	number(b []byte) *big.Int
	coin(x *big.Int) []byte
	// unmask returns m, from what slot 0 decrypted to and its mask.
	unmask(value []byte, mask *big.Int) []byte
	// cancel returns guesses of m, from what slots 0 and 1 decrypted to, if they share s1.
	cancel(values [2][]byte, d [2]*big.Int) [][]byte
}

func (w *world) algebra() algebra {
	if w.Paillier() {
		return residueAlgebra{&w.Params}
	}
	return pointAlgebra{}
}

type pointAlgebra struct{}

func (pointAlgebra) number(b []byte) *big.Int { return spec.Number(b) }
func (pointAlgebra) coin(x *big.Int) []byte   { return spec.Scalar(x) }

func (pointAlgebra) unmask(value []byte, mask *big.Int) []byte {
	return spec.Div(value, spec.Exp(spec.G, spec.Scalar(mask)))
}

// cancel uses value0^d1 / value1^d0 = m^(d1−d0).
func (pointAlgebra) cancel(values [2][]byte, d [2]*big.Int) [][]byte {
	quotient := spec.Div(spec.Exp(values[0], spec.Scalar(d[1])), spec.Exp(values[1], spec.Scalar(d[0])))
	return [][]byte{spec.Exp(quotient, spec.Scalar(bigInverse(bigSub(d[1], d[0]), spec.Order)))}
}

type residueAlgebra struct{ *spec.Params }

func bigAdd(a, b *big.Int) *big.Int { return new(big.Int).Add(a, b) }
func bigSub(a, b *big.Int) *big.Int { return new(big.Int).Sub(a, b) }
func bigMul(a, b *big.Int) *big.Int { return new(big.Int).Mul(a, b) }
func bigMod(a, b *big.Int) *big.Int { return new(big.Int).Mod(a, b) }

// bigInverse returns 0 if a has no inverse.
func bigInverse(a, modulus *big.Int) *big.Int {
	inverse := new(big.Int)
	inverse.ModInverse(a, modulus)
	return inverse
}

func (a residueAlgebra) modulus(j int) *big.Int { return a.number(a.Publics[j]) }
func (residueAlgebra) number(b []byte) *big.Int { return new(big.Int).SetBytes(b) }
func (a residueAlgebra) coin(x *big.Int) []byte { return x.FillBytes(make([]byte, a.Width())) }

func (a residueAlgebra) unmask(value []byte, mask *big.Int) []byte {
	return a.coin(bigMod(bigSub(a.number(value), mask), a.modulus(0)))
}

// cancel joins the slots into m + d·s1 = v mod N0·N1. The solutions (m, s1) are a
// lattice shifted by (v, 0), and few of them are as short as the true one.
func (a residueAlgebra) cancel(values [2][]byte, d [2]*big.Int) (guesses [][]byte) {
	n0, n1 := a.modulus(0), a.modulus(1)
	join := func(x0, x1 *big.Int) *big.Int {
		return bigAdd(x0, bigMul(n0, bigMod(bigMul(bigSub(x1, x0), bigInverse(n0, n1)), n1)))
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
