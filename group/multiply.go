package group

import (
	"crypto/subtle"
	"fmt"

	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/curve/edwards"
	"github.com/acecore/acecore/internal/curve/lanes"
)

// inBatch runs f on the active back end, with data-independent timing where the CPU has that mode.
func inBatch(f func(*lanes.Batch)) {
	subtle.WithDataIndependentTiming(func() {
		b := lanes.NewBatch(backend.Active())
		defer b.Finish()
		f(b)
	})
}

// ScalarBaseMult sets p to s times the generator, and returns p.
func (p *Point) ScalarBaseMult(s *Scalar) *Point {
	exponent := s.Bytes()
	defer clear(exponent)
	inBatch(func(b *lanes.Batch) { p.set(b.Power(lanes.GeneratorTable(), exponent)) })
	return p
}

// ScalarMult sets p = s·q and returns p.
func (p *Point) ScalarMult(s *Scalar, q *Point) *Point {
	var result [1]Point
	multiExp(result[:], []Scalar{*s}, []Point{*q})
	*p = result[0]
	return p
}

// MultiExp computes len(dst) sums of m multiples each. scalars and points hold the
// terms, one sum after another:
//
//	dst[i] = scalars[i·m]·points[i·m] + … + scalars[i·m+m−1]·points[i·m+m−1]
//
// Pairs of terms share their doublings, and each pair takes a vector lane. dst may
// overlap points. It fails, and leaves dst as it was, only if the lengths do not fit.
func MultiExp(dst []Point, scalars []Scalar, points []Point) error {
	switch {
	case len(scalars) != len(points):
		return fmt.Errorf("group: %d scalars for %d points", len(scalars), len(points))
	case len(points) == 0:
		clear(dst)
	case len(dst) == 0 || len(points)%len(dst) != 0:
		return fmt.Errorf("group: %d terms do not divide into %d sums", len(points), len(dst))
	default:
		multiExp(dst, scalars, points)
	}
	return nil
}

func multiExp(dst []Point, scalars []Scalar, points []Point) {
	sums, bases := make([]edwards.Extended, len(dst)), make([]edwards.Extended, len(points))
	exponents := make([]byte, len(points)*lanes.Size)
	defer clear(exponents)
	for i := range points {
		bases[i] = *points[i].get()
		scalars[i].value.Put(exponents[i*lanes.Size:])
	}
	inBatch(func(b *lanes.Batch) { b.MultiExp(sums, bases, exponents) })
	for i := range dst {
		dst[i].set(sums[i])
	}
}
