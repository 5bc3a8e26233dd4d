package nat

import (
	"bytes"
	"math/big"
	"slices"
	"testing"

	"github.com/acecore/acecore/internal/bignum/nat/nattest"
)

var (
	sizes = []int{128, 192, 256, 384}
	one   = big.NewInt(1)
)

func toBig(x Nat) *big.Int             { return new(big.Int).SetBytes(x.Bytes()) }
func fromBig(x *big.Int, size int) Nat { return New(x.FillBytes(make([]byte, size))) }

func trials() int {
	if testing.Short() {
		return 25
	}
	return 1000
}

func TestNat(t *testing.T) {
	source := nattest.NewSource()
	for _, size := range sizes {
		for range trials() {
			encoded := source.Edgy(size)
			x, y := New(encoded), New(source.Edgy(size))
			bx, by := new(big.Int).SetBytes(encoded), toBig(y)
			if !bytes.Equal(x.Bytes(), encoded) || x[0]&0xff != uint(encoded[size-1]) {
				t.Fatalf("%x does not survive decoding", encoded)
			}
			if (x.Less(y) == 1) != (bx.Cmp(by) < 0) || x.Less(x) != 0 {
				t.Fatalf("Less(%x, %x) is wrong", bx, by)
			}
			at := uint(source.IntN(8*size + 70))
			if got, want := x.Bits(at, 30), new(big.Int).Rsh(bx, at); uint64(got) != want.And(want, big.NewInt(1<<30-1)).Uint64() {
				t.Fatalf("Bits(%x, %d) = %x", bx, at, got)
			}
			want := new(big.Int).Mul(bx, by)
			if got := slices.Concat(y, x).MulAdd(x, y); toBig(got).Cmp(want.Add(want, by)) != 0 {
				t.Fatalf("MulAdd(%x, %x) is wrong", bx, by)
			}
		}
	}
}

func TestModulus(t *testing.T) {
	source := nattest.NewSource()
	for _, size := range sizes {
		for range trials() {
			m := NewModulus(source.Modulus(size))
			n := toBig(m.Nat())
			below := func() *big.Int {
				x := new(big.Int).SetBytes(source.Edgy(size))
				if source.IntN(4) == 0 {
					x.SetInt64(int64(source.IntN(4) - 2))
				}
				return x.Mod(x, n)
			}
			x, y := below(), below()
			for name, op := range map[string]struct {
				got  func(z, x Nat)
				want func(z, x, y *big.Int) *big.Int
			}{
				"Add": {m.Add, (*big.Int).Add},
				"Sub": {m.Sub, (*big.Int).Sub},
				"Mul": {func(z, x Nat) { m.Mul(z, z, x) }, (*big.Int).Mul},
			} {
				z, same := fromBig(x, size), fromBig(x, size)
				op.got(z, fromBig(y, size))
				op.got(same, same)
				want, wantSame := op.want(new(big.Int), x, y), op.want(new(big.Int), x, x)
				if toBig(z).Cmp(want.Mod(want, n)) != 0 || toBig(same).Cmp(wantSame.Mod(wantSame, n)) != 0 {
					t.Fatalf("%s(%x, %x) mod %x is wrong", name, x, y, n)
				}
			}

			wantQuo := new(big.Int).SetBytes(source.Edgy(size))
			dividend := new(big.Int).Mul(wantQuo, n)
			quo, rem := New(source.Uniform(size)), New(source.Uniform(size))
			m.DivMod(quo, rem, fromBig(dividend.Add(dividend, x), 2*size))
			if toBig(quo).Cmp(wantQuo) != 0 || toBig(rem).Cmp(x) != 0 {
				t.Fatalf("DivMod(%x, %x) is wrong", dividend, n)
			}
		}
	}
}

func TestCoprime(t *testing.T) {
	source := nattest.NewSource()
	for _, size := range sizes {
		var answers [2]int
		check := func(x, y *big.Int) {
			t.Helper()
			got := Coprime(fromBig(x, size), fromBig(y, size))
			if (got == 1) != (new(big.Int).GCD(nil, nil, x, y).Cmp(one) == 0) {
				t.Fatalf("Coprime(%x, %x) = %d", x, y, got)
			}
			answers[got]++
		}
		odd := func(size int) *big.Int { return new(big.Int).SetBytes(source.Modulus(size)) }
		check(one, new(big.Int))
		for range trials() / 4 {
			x := odd(size)
			for _, y := range []*big.Int{new(big.Int), one, x, new(big.Int).Sub(x, one), new(big.Int).SetBytes(source.Edgy(size))} {
				check(x, y)
			}

			// A common factor of any size, and one that equals ±1 in all but one limb.
			part := 1 + source.IntN(size-1)
			near := new(big.Int).Lsh(one, uint(2+source.IntN(8*part-2)))
			for _, factor := range []*big.Int{odd(part), new(big.Int).Add(near, one), new(big.Int).Sub(near, one)} {
				check(new(big.Int).Mul(factor, odd(size-part)), new(big.Int).Mul(factor, odd(size-part)))
			}
		}
		if answers[0] == 0 || answers[1] == 0 {
			t.Errorf("the inputs gave only one answer: %v", answers)
		}
	}
}

// The batched steps must be the ones that the theorem counts.
func TestDivstepsFollowTheDefinition(t *testing.T) {
	source := nattest.NewSource()
	for range 20 * trials() {
		delta := source.Int64N(81) - 40
		f, g := source.Int64N(1<<limbBits)|1, source.Int64N(1<<limbBits)<<source.IntN(31)&limbMask
		gotDelta, m := divsteps(delta, f, g)
		gotF, gotG := m.u*f+m.v*g, m.q*f+m.r*g
		for range limbBits {
			if delta > 0 && g&1 == 1 {
				delta, f, g = 1-delta, g, (g-f)/2
			} else {
				delta, g = 1+delta, (g+g&1*f)/2
			}
		}
		if gotDelta != delta || gotF != f<<limbBits || gotG != g<<limbBits {
			t.Fatalf("got (%d, %d, %d), want (%d, %d, %d)·2^30", gotDelta, gotF, gotG, delta, f, g)
		}
	}
}

// Each count below leaves its range with probability under 2^−40.
func TestRandom(t *testing.T) {
	const size, draws = 16, 3000
	// N is about 3/4 of W, so reducing in place of rejecting would put half of all values in the lowest third.
	third := new(big.Int).Lsh(one, 8*size-2)
	third.Add(third, one)
	n := new(big.Int).Mul(third, big.NewInt(3))
	m := NewModulus(n.Bytes())
	for name, draw := range map[string]func([]byte){"Random": m.Random, "RandomUnit": m.RandomUnit} {
		var thirds [3]int
		units := 0
		for range draws {
			b := make([]byte, size)
			draw(b)
			x := new(big.Int).SetBytes(b)
			if x.Cmp(n) >= 0 {
				t.Fatalf("%s drew %x, which is not below N", name, x)
			}
			if new(big.Int).GCD(nil, nil, x, n).Cmp(one) == 0 {
				units++
			}
			thirds[x.Div(x, third).Int64()]++
		}
		if slices.Min(thirds[:]) < 800 || slices.Max(thirds[:]) > 1200 {
			t.Errorf("%s is not uniform: %v", name, thirds)
		}
		if (units == draws) != (name == "RandomUnit") {
			t.Errorf("%s drew %d units in %d", name, units, draws)
		}
	}
}

func BenchmarkCoprime(b *testing.B) {
	source := nattest.NewSource()
	x, y := New(source.Modulus(256)), New(source.Uniform(256))
	for b.Loop() {
		Coprime(x, y)
	}
}
