package group_test

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/acecore/acecore/group"
	"github.com/acecore/acecore/internal/backend/backendtest"
	ft "github.com/acecore/acecore/internal/check/fieldtest"
)

func small(t *testing.T, n byte) *group.Scalar {
	s, err := new(group.Scalar).SetCanonicalBytes(append([]byte{n}, make([]byte, 31)...))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

type source struct{ *rand.ChaCha8 }

func newSource() source { return source{rand.NewChaCha8([32]byte{})} }

func (r source) uniform() []byte {
	b := make([]byte, 64)
	_, _ = r.Read(b)
	return b
}

func (r source) scalar() *group.Scalar {
	s, _ := new(group.Scalar).SetUniformBytes(r.uniform())
	return s
}

func (r source) point() *group.Point {
	p, _ := new(group.Point).SetUniformBytes(r.uniform())
	return p
}

// doubleAndAdd multiplies with nothing but Add.
func doubleAndAdd(s *group.Scalar, p *group.Point) *group.Point {
	sum, n := new(group.Point), ft.Int(s.Bytes())
	for i := n.BitLen() - 1; i >= 0; i-- {
		if sum.Add(sum, sum); n.Bit(i) == 1 {
			sum.Add(sum, p)
		}
	}
	return sum
}

func TestPointReceivers(t *testing.T) {
	backendtest.Each(t, func(t *testing.T) {
		r := newSource()
		a, b, s, seed := r.point(), r.point(), r.scalar(), r.uniform()
		minusOne := new(group.Scalar).Negate(small(t, 1))
		mapped, _ := new(group.Point).SetUniformBytes(seed)
		for _, op := range []struct {
			name string
			run  func(p, a, b *group.Point) *group.Point
			want *group.Point
		}{
			{"Add", (*group.Point).Add, new(group.Point).Add(b, a)},
			{"Subtract", (*group.Point).Subtract, new(group.Point).Add(a, doubleAndAdd(minusOne, b))},
			{"Negate", func(p, a, _ *group.Point) *group.Point { return p.Negate(a) }, doubleAndAdd(minusOne, a)},
			{"ScalarMult", func(p, a, _ *group.Point) *group.Point { return p.ScalarMult(s, a) }, doubleAndAdd(s, a)},
			{"ScalarBaseMult", func(p, _, _ *group.Point) *group.Point { return p.ScalarBaseMult(s) }, doubleAndAdd(s, group.Generator())},
			{"SetCanonicalBytes", func(p, a, _ *group.Point) *group.Point { p, _ = p.SetCanonicalBytes(a.Bytes()); return p }, a},
			{"SetUniformBytes", func(p, _, _ *group.Point) *group.Point { p, _ = p.SetUniformBytes(seed); return p }, mapped},
		} {
			first, second := *a, *b
			for i, got := range []*group.Point{op.run(new(group.Point), a, b), op.run(r.point(), a, b), op.run(&first, &first, b), op.run(&second, a, &second)} {
				if !bytes.Equal(got.Bytes(), op.want.Bytes()) || got.Equal(op.want) != 1 || got.Equal(b) != 0 {
					t.Errorf("%s with receiver %d: %x, want %x", op.name, i, got.Bytes(), op.want.Bytes())
				}
			}
		}
	})
}

func TestScalarReceivers(t *testing.T) {
	negate := func(s, a, _ *group.Scalar) *group.Scalar { return s.Negate(a) }
	six, two := small(t, 6), small(t, 2)
	for name, op := range map[string]struct {
		run  func(s, a, b *group.Scalar) *group.Scalar
		want *group.Scalar
	}{
		"Add": {(*group.Scalar).Add, small(t, 8)}, "Subtract": {(*group.Scalar).Subtract, small(t, 4)},
		"Multiply": {(*group.Scalar).Multiply, small(t, 12)}, "Negate": {negate, new(group.Scalar).Subtract(two, small(t, 8))},
	} {
		first, second := *six, *two
		for i, got := range []*group.Scalar{op.run(new(group.Scalar), six, two), op.run(small(t, 9), six, two), op.run(&first, &first, two), op.run(&second, six, &second)} {
			if !bytes.Equal(got.Bytes(), op.want.Bytes()) || got.Equal(op.want) != 1 || got.Equal(two) != 0 {
				t.Errorf("%s with receiver %d: %x", name, i, got.Bytes())
			}
		}
	}
}

func TestScalarPrintsNoValue(t *testing.T) {
	s := small(t, 77)
	if got := fmt.Sprintf("%v %d %#v", s, *s, s); got != "group.Scalar group.Scalar group.Scalar" {
		t.Errorf("a scalar prints as %s", got)
	}
}

func TestBadBytesLeaveTheReceiver(t *testing.T) {
	order := ft.Bytes(ft.Order)
	s, p := small(t, 7), group.Generator()
	for name, set := range map[string]func() error{
		"ℓ":                    func() error { _, err := s.SetCanonicalBytes(order[:]); return err },
		"short scalar":         func() error { _, err := s.SetCanonicalBytes(make([]byte, 31)); return err },
		"short uniform scalar": func() error { _, err := s.SetUniformBytes(make([]byte, 32)); return err },
		"negative point":       func() error { _, err := p.SetCanonicalBytes(s.Bytes()); return err },
		"long point":           func() error { _, err := p.SetCanonicalBytes(make([]byte, 33)); return err },
		"no uniform point":     func() error { _, err := p.SetUniformBytes(nil); return err },
	} {
		if err := set(); !errors.Is(err, group.ErrEncoding) || s.Equal(small(t, 7))&p.Equal(group.Generator()) != 1 {
			t.Errorf("%s: error %v, or a changed receiver", name, err)
		}
	}
}

func TestMultiExp(t *testing.T) {
	shapes := [][2]int{{0, 0}, {2, 0}, {1, 1}, {3, 2}, {9, 1}, {2, 5}, {131, 2}}
	if testing.Short() {
		shapes = shapes[:len(shapes)-1]
	}
	r := newSource()
	for _, shape := range shapes {
		sums, terms := shape[0], shape[1]
		want := make([]group.Point, sums)
		var scalars []group.Scalar
		var points []group.Point
		for i := range sums * terms {
			s, p := r.scalar(), r.point()
			switch i {
			case 4:
				s = new(group.Scalar)
			case 5:
				p = new(group.Point)
			}
			scalars, points = append(scalars, *s), append(points, *p)
			want[i/terms].Add(&want[i/terms], doubleAndAdd(s, p))
		}
		backendtest.Each(t, func(t *testing.T) {
			in := append(slices.Clone(points), *r.point(), *r.point())
			dst := in[:sums] // over the input
			if err := group.MultiExp(dst, scalars, in[:len(points)]); err != nil {
				t.Fatal(err)
			}
			for i := range dst {
				if !bytes.Equal(dst[i].Bytes(), want[i].Bytes()) {
					t.Fatalf("%d sums of %d terms: sum %d is wrong", sums, terms, i)
				}
			}
		})
	}
	for _, n := range [][3]int{{1, 2, 3}, {2, 3, 3}, {0, 1, 1}} {
		if group.MultiExp(make([]group.Point, n[0]), make([]group.Scalar, n[1]), make([]group.Point, n[2])) == nil {
			t.Errorf("lengths %v were accepted", n)
		}
	}
}
