package scalar

import (
	"bytes"
	"math/big"
	"math/rand/v2"
	"testing"

	ft "github.com/acecore/acecore/internal/check/fieldtest"
)

func toInt(s Scalar) *big.Int {
	var b [Size]byte
	s.Put(b[:])
	return ft.Int(b[:])
}

func fromInt(v *big.Int) Scalar {
	b := ft.Bytes(v)
	return Load(b[:])
}

func mod(v *big.Int) *big.Int { return v.Mod(v, ft.Order) }

// sample returns edge-heavy values, a quarter of them next to 0 or ℓ.
func sample(r *rand.Rand) *big.Int {
	if r.IntN(4) == 0 {
		return mod(big.NewInt(r.Int64N(9) - 4))
	}
	return mod(ft.Value(r))
}

func TestArithmetic(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		x, y := sample(r), sample(r)
		a, b := fromInt(x), fromInt(y)
		low, high := ft.Bytes(ft.Value(r)), ft.Bytes(ft.Value(r))
		wide := append(low[:], high[:]...)
		wide[31] |= byte(r.IntN(2) << 7)
		wide[63] |= byte(r.IntN(2) << 7)
		for name, c := range map[string]struct {
			got  Scalar
			want *big.Int
		}{
			"Add":      {a.Add(b), new(big.Int).Add(x, y)},
			"Subtract": {a.Subtract(b), new(big.Int).Sub(x, y)},
			"Negate":   {a.Negate(), new(big.Int).Neg(x)},
			"Multiply": {a.Multiply(b), new(big.Int).Mul(x, y)},
			"Reduce":   {Reduce(wide), ft.Int(wide)},
		} {
			if toInt(c.got).Cmp(mod(c.want)) != 0 {
				t.Fatalf("%s of %x, %x or %x = %x, want %x", name, x, y, wide, toInt(c.got), c.want)
			}
		}

		if odd := new(big.Int).SetBit(x, 0, 1); toInt(a.Odd()).Cmp(odd) != 0 || a.Even() != 1-int(x.Bit(0)) {
			t.Fatalf("%x: Odd = %x, Even = %d", x, toInt(a.Odd()), a.Even())
		}

		b0, b1, b2, b3 := a.HalfSigns()
		signs := toInt(Scalar{b0, b1, b2, b3})
		twice := new(big.Int).Lsh(signs, 2)
		if signs.BitLen() > 253 || mod(twice.Add(twice, big.NewInt(2))).Cmp(x) != 0 {
			t.Fatalf("HalfSigns of %x = %x", x, signs)
		}
	}
}

func TestCanonical(t *testing.T) {
	for step, want := range map[int64]int{-1: 1, 0: 0, 1: 0} {
		if got := fromInt(new(big.Int).Add(ft.Order, big.NewInt(step))).Canonical(); got != want {
			t.Errorf("Canonical(ℓ%+d) = %d", step, got)
		}
	}
}

// Candidates beside each multiple of ℓ and of 2^252 are reduced if below 15ℓ, and else dropped.
func TestCandidates(t *testing.T) {
	var in, want []byte
	limit := new(big.Int).Mul(ft.Order, big.NewInt(15))
	for _, unit := range []*big.Int{ft.Order, new(big.Int).Lsh(big.NewInt(1), 252)} {
		for i := range int64(17 * 3) {
			x := new(big.Int).Mul(unit, big.NewInt(i/3))
			if x.Add(x, big.NewInt(i%3-1)); x.Sign() < 0 || x.BitLen() > 256 {
				continue
			}
			b := ft.Bytes(x)
			if in = append(in, b[:]...); x.Cmp(limit) < 0 {
				b = ft.Bytes(mod(x))
				want = append(want, b[:]...)
			}
		}
	}
	if got := in[:keepVarTime(in)]; !bytes.Equal(got, want) {
		t.Errorf("kept %x, want %x", got, want)
	}
}

// Enough scalars that some candidates are replaced are still canonical, distinct and full width.
func TestDraw(t *testing.T) {
	const n = 101
	b := make([]byte, n*Size)
	DrawNonzero(b)
	seen := map[Scalar]bool{}
	for i := range n {
		s := Load(b[i*Size:])
		if s.Canonical() == 0 || seen[s] || toInt(s).BitLen() < 192 {
			t.Fatalf("scalar %d is %x", i, toInt(s))
		}
		seen[s] = true
	}
}
