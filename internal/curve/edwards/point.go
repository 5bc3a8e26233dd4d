// Package edwards holds the point formulas of the generic back end, on the curve
// −x² + y² = 1 + d·x²y². asm/curve has the same formulas for the other back ends.
//
// They are those of Hisil, Wong, Carter and Dawson (2008), and complete: no input is
// a special case. Each method overwrites its receiver, which may alias an argument.
// No type's zero value is a point.
package edwards

import (
	"github.com/acecore/acecore/field"
	"github.com/acecore/acecore/internal/ct"
)

// Extended is the point (X/Z, Y/Z), with T = XY/Z.
type Extended struct{ X, Y, Z, T field.Element }

// Completed is the point (E/G, H/F): what an addition or a doubling gives.
type Completed struct{ E, F, G, H field.Element }

// Niels is an affine point made ready for adding: y + x, y − x and 2d·xy.
type Niels struct{ Sum, Diff, T2d field.Element }

// Cached is an extended point made ready for adding: Y + X, Y − X, 2d·T and Z.
type Cached struct {
	Niels
	Z field.Element
}

// Identity returns the point (0, 1).
func Identity() Extended { return Extended{Y: one, Z: one} }

// SetAffine sets v to the point (x, y).
func (v *Extended) SetAffine(x, y *field.Element) *Extended {
	v.X, v.Y, v.Z = *x, *y, one
	v.T.Multiply(x, y)
	return v
}

// Set sets v = p.
func (v *Extended) Set(p *Completed) *Extended {
	v.X.Multiply(&p.E, &p.F)
	v.Y.Multiply(&p.G, &p.H)
	v.Z.Multiply(&p.G, &p.F)
	v.T.Multiply(&p.E, &p.H)
	return v
}

// Add sets v = p + q.
func (v *Extended) Add(p, q *Extended) *Extended {
	return v.Set(new(Completed).Add(p, new(Cached).Set(q)))
}

// Negate sets v = −p.
func (v *Extended) Negate(p *Extended) *Extended {
	v.X.Negate(&p.X)
	v.Y, v.Z = p.Y, p.Z
	v.T.Negate(&p.T)
	return v
}

// Set sets v = p.
func (v *Completed) Set(p *Extended) *Completed {
	v.E, v.F, v.G, v.H = p.X, p.Z, p.Z, p.Y
	return v
}

// Double and the additions work within their receiver. On 32-bit CPUs, clearing a
// temporary costs more than the one addition that this takes.

// Double sets v = 2p.
func (v *Completed) Double(p *Completed) *Completed {
	x, y, z := v.E.Multiply(&p.E, &p.F), v.H.Multiply(&p.G, &p.H), v.F.Multiply(&p.G, &p.F)
	v.G.Square(x)
	v.E.Square(v.E.Add(x, y))
	v.H.Square(y)
	v.F.Square(z)
	sumAndDifference(&v.H, &v.G)            // H = y² + x², G = y² − x²
	v.F.Subtract(v.F.Add(&v.F, &v.F), &v.G) // 2z² − G
	v.E.Subtract(&v.E, &v.H)                // 2xy
	return v
}

// sumAndDifference sets a, b = a + b, a − b.
func sumAndDifference(a, b *field.Element) {
	b.Subtract(a, b)
	a.Subtract(a.Add(a, a), b)
}

// Add sets v = p + q.
func (v *Completed) Add(p *Extended, q *Cached) *Completed {
	return v.add(p, &q.Niels, v.G.Multiply(&p.Z, &q.Z))
}

// AddNiels sets v = p + q.
func (v *Completed) AddNiels(p *Extended, q *Niels) *Completed { return v.add(p, q, &p.Z) }

// add takes the product zz of the two Z, which may lie in v.G.
func (v *Completed) add(p *Extended, q *Niels, zz *field.Element) *Completed {
	a := v.F.Multiply(v.F.Subtract(&p.Y, &p.X), &q.Diff)
	b := v.H.Multiply(v.H.Add(&p.Y, &p.X), &q.Sum)
	v.E.Subtract(b, a)
	v.H.Add(b, a)
	v.F.Multiply(&p.T, &q.T2d)
	v.G.Add(zz, zz)
	sumAndDifference(&v.G, &v.F)
	return v
}

// Set sets v = p.
func (v *Cached) Set(p *Extended) *Cached {
	v.Sum.Add(&p.Y, &p.X)
	v.Diff.Subtract(&p.Y, &p.X)
	v.T2d.Multiply(v.T2d.Add(&p.T, &p.T), &d)
	v.Z = p.Z
	return v
}

// SetAffine sets v to the point (x, y).
func (v *Niels) SetAffine(x, y *field.Element) *Niels {
	*v = new(Cached).Set(new(Extended).SetAffine(x, y)).Niels
	return v
}

// SetSigned sets v to q if positive is 1, and to −q if it is 0. v must not be q.
func (v *Niels) SetSigned(q *Niels, positive ct.Choice) *Niels {
	v.Sum.Select(&q.Sum, &q.Diff, positive)
	v.Diff.Select(&q.Diff, &q.Sum, positive)
	v.T2d.Select(&q.T2d, v.T2d.Subtract(&zero, &q.T2d), positive)
	return v
}

// ToNiels makes points ready for adding, with one inversion for all.
func ToNiels(points []Extended) []Niels {
	out := make([]Niels, len(points))
	product := one
	for i := range points {
		out[i].Sum = product // of the Z before this one
		product.Multiply(&product, &points[i].Z)
	}
	product.Invert(&product)
	for i := len(points) - 1; i >= 0; i-- {
		var zInverse, x, y field.Element
		zInverse.Multiply(&product, &out[i].Sum)
		product.Multiply(&product, &points[i].Z)
		x.Multiply(&points[i].X, &zInverse)
		y.Multiply(&points[i].Y, &zInverse)
		out[i].SetAffine(&x, &y)
	}
	return out
}
