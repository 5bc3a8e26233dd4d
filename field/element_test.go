package field

import (
	"math/big"
	"math/rand/v2"
	"testing"

	ft "github.com/acecore/acecore/internal/check/fieldtest"
)

const maxLimb = 1<<51 + 1<<18 - 1

// sample returns an element and its value. Half have the loosest limbs that are allowed.
func sample(r *rand.Rand) (Element, *big.Int) {
	var e Element
	e.SetBytes(ft.Bytes(ft.Value(r)))
	limbs, loose := []*uint64{&e.l4, &e.l3, &e.l2, &e.l1, &e.l0}, r.IntN(2) == 0
	v := new(big.Int)
	for _, l := range limbs {
		if loose && r.IntN(4) != 0 {
			*l = maxLimb - r.Uint64N(2)
		}
		v.Add(v.Lsh(v, 51), new(big.Int).SetUint64(*l))
	}
	return e, v.Mod(v, ft.P)
}

func check(t *testing.T, name string, got *Element, want *big.Int) {
	t.Helper()
	if got.Bytes() != ft.Bytes(want) || max(got.l0, got.l1, got.l2, got.l3, got.l4) > maxLimb {
		t.Fatalf("%s = %+v, want %x in bounded limbs", name, *got, want)
	}
}

func abs(v *big.Int) *big.Int {
	if v.Bit(0) == 1 {
		return ft.Sub(ft.P, v)
	}
	return v
}

func TestOperations(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 400 {
		a, x := sample(r)
		b, y := sample(r)
		for _, op := range []struct {
			name string
			run  func(v, a, b *Element) *Element
			want *big.Int
		}{
			{"Add", (*Element).Add, ft.Add(x, y)},
			{"Subtract", (*Element).Subtract, ft.Sub(x, y)},
			{"Multiply", (*Element).Multiply, ft.Mul(x, y)},
			{"Square", func(v, a, _ *Element) *Element { return v.Square(a) }, ft.Mul(x, x)},
			{"Negate", func(v, a, _ *Element) *Element { return v.Negate(a) }, ft.Sub(ft.P, x)},
			{"Absolute", func(v, a, _ *Element) *Element { return v.Absolute(a) }, abs(x)},
			{"Invert", func(v, a, _ *Element) *Element { return v.Invert(a) }, ft.Inv(x)},
			{"Select 1", func(v, a, b *Element) *Element { return v.Select(a, b, 1) }, x},
			{"Select 0", func(v, a, b *Element) *Element { return v.Select(a, b, 0) }, y},
			{"One", func(v, _, _ *Element) *Element { return v.One() }, big.NewInt(1)},
		} {
			dirty, _ := sample(r)
			first, second := a, b
			check(t, op.name, op.run(new(Element), &a, &b), op.want)
			check(t, op.name+" into a used receiver", op.run(&dirty, &a, &b), op.want)
			check(t, op.name+" into a", op.run(&first, &first, &b), op.want)
			check(t, op.name+" into b", op.run(&second, &a, &second), op.want)
		}
		if (a.Equal(&b) == 1) != (x.Cmp(y) == 0) || a.Equal(new(Element).SetBytes(a.Bytes())) != 1 || a.IsNegative() != int(x.Bit(0)) {
			t.Fatalf("Equal or IsNegative is wrong for %x and %x", x, y)
		}
	}
}

func TestSetBytesReduces(t *testing.T) {
	for _, v := range ft.Edges() {
		b := ft.Bytes(v)
		check(t, "SetBytes", new(Element).SetBytes(b), ft.Mul(v))
		b[31] |= 0x80
		check(t, "SetBytes with the top bit", new(Element).SetBytes(b), ft.Mul(v))
	}
}

func TestSqrtRatio(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	i := abs(new(big.Int).ModSqrt(ft.Sub(ft.P, big.NewInt(1)), ft.P))
	for range 200 {
		a, x := sample(r)
		b, y := sample(r)
		ratio, wantSquare := ft.Mul(x, ft.Inv(y)), 1
		if big.Jacobi(ratio, ft.P) < 0 || y.Sign() == 0 && x.Sign() != 0 {
			ratio, wantSquare = ft.Mul(ratio, i), 0
		}
		root, wasSquare := a.SqrtRatio(&a, &b)
		check(t, "SqrtRatio", root, abs(new(big.Int).ModSqrt(ratio, ft.P)))
		if wasSquare != wantSquare {
			t.Fatalf("%x/%x: wasSquare = %d", x, y, wasSquare)
		}
	}
}
