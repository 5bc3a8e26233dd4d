package field_test

import (
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/acecore/acecore/field"
	ft "github.com/acecore/acecore/internal/check/fieldtest"
)

// sample returns an element and its value. Half are sums, which may be 2^255 or more inside.
func sample(r *rand.Rand) (field.Element, *big.Int) {
	var e field.Element
	x := ft.Value(r)
	e.SetBytes(ft.Bytes(x))
	if r.IntN(2) == 0 {
		return e, ft.Mul(x)
	}
	y := ft.Value(r)
	e.Add(&e, new(field.Element).SetBytes(ft.Bytes(y)))
	return e, ft.Add(x, y)
}

func check(t *testing.T, name string, got *field.Element, want *big.Int) {
	t.Helper()
	if got.Bytes() != ft.Bytes(want) {
		t.Fatalf("%s = %+v, want %x", name, *got, want)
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
			run  func(v, a, b *field.Element) *field.Element
			want *big.Int
		}{
			{"Add", (*field.Element).Add, ft.Add(x, y)},
			{"Subtract", (*field.Element).Subtract, ft.Sub(x, y)},
			{"Multiply", (*field.Element).Multiply, ft.Mul(x, y)},
			{"Square", func(v, a, _ *field.Element) *field.Element { return v.Square(a) }, ft.Mul(x, x)},
			{"Negate", func(v, a, _ *field.Element) *field.Element { return v.Negate(a) }, ft.Sub(ft.P, x)},
			{"Absolute", func(v, a, _ *field.Element) *field.Element { return v.Absolute(a) }, abs(x)},
			{"Invert", func(v, a, _ *field.Element) *field.Element { return v.Invert(a) }, ft.Inv(x)},
			{"Select 1", func(v, a, b *field.Element) *field.Element { return v.Select(a, b, 1) }, x},
			{"Select 0", func(v, a, b *field.Element) *field.Element { return v.Select(a, b, 0) }, y},
			{"One", func(v, _, _ *field.Element) *field.Element { return v.One() }, big.NewInt(1)},
		} {
			dirty, _ := sample(r)
			first, second := a, b
			check(t, op.name, op.run(new(field.Element), &a, &b), op.want)
			check(t, op.name+" into a used receiver", op.run(&dirty, &a, &b), op.want)
			check(t, op.name+" into a", op.run(&first, &first, &b), op.want)
			check(t, op.name+" into b", op.run(&second, &a, &second), op.want)
		}
		if (a.Equal(&b) == 1) != (x.Cmp(y) == 0) || a.Equal(new(field.Element).SetBytes(a.Bytes())) != 1 || a.IsNegative() != int(x.Bit(0)) {
			t.Fatalf("Equal or IsNegative is wrong for %x and %x", x, y)
		}
	}
}

func TestSetBytesReduces(t *testing.T) {
	for _, v := range ft.Edges() {
		b := ft.Bytes(v)
		check(t, "SetBytes", new(field.Element).SetBytes(b), ft.Mul(v))
		b[31] |= 0x80
		check(t, "SetBytes with the top bit", new(field.Element).SetBytes(b), ft.Mul(v))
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
