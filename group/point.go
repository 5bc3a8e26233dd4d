// Package group implements the prime-order group ristretto255 (RFC 9496) in constant time.
//
// Make a [Scalar] and a [Point] from bytes, and multiply with [Point.ScalarBaseMult] or
// [Point.ScalarMult]. For many multiplications call [MultiExp], which fills the CPU's
// vector lanes. The group is written additively. Truth values are 1 and 0, as in
// crypto/subtle.
//
// On arm64, decoding and the multiplications ask the CPU for data-independent timing.
// The other methods are too short for that: wrap them in subtle.WithDataIndependentTiming.
package group

import (
	"errors"
	"fmt"

	"github.com/acecore/acecore/field"
	"github.com/acecore/acecore/internal/ct"
	"github.com/acecore/acecore/internal/curve/edwards"
	"github.com/acecore/acecore/internal/curve/lanes"
)

// ErrEncoding is wrapped by the errors of the methods that read bytes. They leave
// their receiver as it was. Only whether they fail depends on the bytes.
var ErrEncoding = errors.New("group: invalid encoding")

func checkLength(b []byte, want int) error {
	if len(b) != want {
		return fmt.Errorf("%w: %d bytes, want %d", ErrEncoding, len(b), want)
	}
	return nil
}

// A Point is a group element. The zero value is the identity. Arguments and receivers
// may alias. One element has several representations, so compare with [Point.Equal].
type Point struct {
	// The extended coordinates less those of the identity, which gives the zero value its meaning.
	offset edwards.Extended
}

func (p *Point) get() *edwards.Extended {
	e := p.offset
	one := new(field.Element).One()
	e.Y.Add(&e.Y, one)
	e.Z.Add(&e.Z, one)
	return &e
}

func (p *Point) set(e edwards.Extended) *Point {
	one := new(field.Element).One()
	e.Y.Subtract(&e.Y, one)
	e.Z.Subtract(&e.Z, one)
	p.offset = e
	return p
}

// Generator returns a new point that is the group's standard generator.
func Generator() *Point { return new(Point).set(lanes.Generator.Extended()) }

// SetCanonicalBytes sets p to the point with the 32-byte encoding b, and returns p.
func (p *Point) SetCanonicalBytes(b []byte) (*Point, error) {
	if err := checkLength(b, lanes.Size); err != nil {
		return nil, err
	}
	var decoded edwards.Extended
	var valid ct.Choice
	inBatch(func(batch *lanes.Batch) {
		points, ok := batch.Decode(b)
		decoded, valid = points[0].Extended(), ok[0]
	})
	if valid == 0 {
		return nil, fmt.Errorf("%w: not a ristretto255 point", ErrEncoding)
	}
	return p.set(decoded), nil
}

// SetUniformBytes sets p to the point that RFC 9496 derives from 64 uniform bytes, and returns p.
func (p *Point) SetUniformBytes(b []byte) (*Point, error) {
	if err := checkLength(b, 2*lanes.Size); err != nil {
		return nil, err
	}
	var low, high edwards.Extended
	low.Map(new(field.Element).SetBytes([32]byte(b)))
	high.Map(new(field.Element).SetBytes([32]byte(b[32:])))
	return p.set(*low.Add(&low, &high)), nil
}

// Bytes returns the 32-byte encoding of p.
func (p *Point) Bytes() []byte {
	s := p.get().Encode()
	b := s.Bytes()
	return b[:]
}

// Equal returns 1 if p = q.
func (p *Point) Equal(q *Point) int { return p.get().Equal(q.get()) }

// Add sets p = a + b and returns p.
func (p *Point) Add(a, b *Point) *Point { return p.set(*new(edwards.Extended).Add(a.get(), b.get())) }

// Subtract sets p = a − b and returns p.
func (p *Point) Subtract(a, b *Point) *Point { return p.Add(a, new(Point).Negate(b)) }

// Negate sets p = −a and returns p.
func (p *Point) Negate(a *Point) *Point { return p.set(*new(edwards.Extended).Negate(a.get())) }
