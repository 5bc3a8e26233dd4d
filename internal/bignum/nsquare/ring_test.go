package nsquare

import (
	"bytes"
	"math/big"
	"testing"

	"github.com/acecore/acecore/internal/bignum/nat/nattest"
)

// sizes holds those of p and of N in both suites.
var sizes = []int{128, 192, 256, 384}

func number(b []byte) *big.Int           { return new(big.Int).SetBytes(b) }
func encode(x *big.Int, size int) []byte { return x.FillBytes(make([]byte, size)) }
func add(x, y *big.Int) *big.Int         { return new(big.Int).Add(x, y) }
func sub(x, y *big.Int) *big.Int         { return new(big.Int).Sub(x, y) }
func mul(x, y *big.Int) *big.Int         { return new(big.Int).Mul(x, y) }
func mod(x, y *big.Int) *big.Int         { return new(big.Int).Mod(x, y) }
func pow2(k int) *big.Int                { return new(big.Int).Lsh(big.NewInt(1), uint(k)) }

// trials returns how many random inputs to try.
func trials(full int) int {
	if testing.Short() {
		return max(1, full/40)
	}
	return full
}

// below returns an edgy value below limit. One in four is within 2 of either end.
func below(source nattest.Source, limit *big.Int) *big.Int {
	if source.IntN(4) == 0 {
		return mod(big.NewInt(int64(source.IntN(4)-2)), limit)
	}
	return mod(number(source.Edgy((limit.BitLen()+7)/8)), limit)
}

func element(t testing.TB, r *Ring, x *big.Int) *Element {
	t.Helper()
	z := new(Element)
	if r.Decode(z, encode(x, 2*r.Size())) != 1 {
		t.Fatalf("Decode refuses %x", x)
	}
	return z
}

func value(r *Ring, x *Element) *big.Int {
	b := make([]byte, 2*r.Size())
	r.Encode(b, x)
	return number(b)
}

func TestRingArithmetic(t *testing.T) {
	source := nattest.NewSource()
	for _, size := range sizes {
		for range trials(200) {
			n := number(source.Modulus(size))
			r, square := NewRing(n.Bytes()), mul(n, n)
			x, y, m := below(source, square), below(source, square), below(source, n)
			plain := add(mul(m, n), big.NewInt(1))
			check := func(name string, got *Element, want *big.Int) {
				t.Helper()
				if *got != *element(t, r, mod(want, square)) || value(r, got).Cmp(mod(want, square)) != 0 {
					t.Fatalf("%s is wrong for x = %x, y = %x, m = %x, N = %x", name, x, y, m, n)
				}
			}

			z := Plain(encode(m, size))
			check("Plain", &z, plain)
			r.Mul(&z, element(t, r, x), element(t, r, y))
			check("Mul", &z, mul(x, y))
			r.MulPlain(&z, encode(m, size))
			check("MulPlain", &z, mul(mul(x, y), plain))
			z = *element(t, r, x)
			r.Mul(&z, &z, &z)
			check("Mul in place", &z, mul(x, x))
		}
	}
}

func TestDecodeAtTheEdges(t *testing.T) {
	for _, size := range nattest.Sizes() {
		pq := nattest.Keys(size)[0]
		p, q := number(pq[:size/2]), number(pq[size/2:])
		n, one := mul(p, q), big.NewInt(1)
		r, square := NewRing(n.Bytes()), mul(n, n)
		for _, centre := range []*big.Int{one, p, q, mul(p, p), n, mul(n, p), sub(square, q), square, sub(pow2(16*size), big.NewInt(2))} {
			for offset := range int64(3) {
				x := add(centre, big.NewInt(offset-1))
				inRange := x.Cmp(square) < 0
				unit := inRange && new(big.Int).GCD(nil, nil, x, n).Cmp(one) == 0

				var z Element
				z.Hi[len(z.Hi)-1] = 7 // What it held before must not matter.
				ok := r.Decode(&z, encode(x, 2*size))
				if (ok == 1) != inRange || inRange && z != *element(t, r, x) || !inRange && z != (Element{}) {
					t.Errorf("Decode(%x) = %x, %d", x, value(r, &z), ok)
				}
				two := element(t, r, big.NewInt(2))
				if (r.AreUnits(&z, two) == 1) != unit || (r.AreUnits(two, &z) == 1) != unit {
					t.Errorf("AreUnits is wrong for %x", x)
				}
				ok = r.DecodeUnit(&z, encode(x, 2*size))
				if (ok == 1) != unit || unit && !bytes.Equal(value(r, &z).Bytes(), x.Bytes()) || !unit && z != One() {
					t.Errorf("DecodeUnit(%x) = %x, %d", x, value(r, &z), ok)
				}
			}
		}
	}
}
