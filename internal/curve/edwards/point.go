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

// Double sets v = 2p.
func (v *Completed) Double(p *Completed) *Completed {
	var x, y, z, xy field.Element
	x.Multiply(&p.E, &p.F)
	y.Multiply(&p.G, &p.H)
	z.Multiply(&p.G, &p.F)
	xy.Square(xy.Add(&x, &y))
	x.Square(&x)
	y.Square(&y)
	z.Square(&z)
	v.H.Add(&y, &x)
	v.G.Subtract(&y, &x)
	v.F.Subtract(z.Add(&z, &z), &v.G)
	v.E.Subtract(&xy, &v.H)
	return v
}

// Add sets v = p + q.
func (v *Completed) Add(p *Extended, q *Cached) *Completed {
	return v.add(p, &q.Niels, new(field.Element).Multiply(&p.Z, &q.Z))
}

// AddNiels sets v = p + q.
func (v *Completed) AddNiels(p *Extended, q *Niels) *Completed { return v.add(p, q, &p.Z) }

func (v *Completed) add(p *Extended, q *Niels, zz *field.Element) *Completed {
	var a, b, c, zz2 field.Element
	a.Multiply(a.Subtract(&p.Y, &p.X), &q.Diff)
	b.Multiply(b.Add(&p.Y, &p.X), &q.Sum)
	c.Multiply(&p.T, &q.T2d)
	zz2.Add(zz, zz)
	v.E.Subtract(&b, &a)
	v.F.Subtract(&zz2, &c)
	v.G.Add(&zz2, &c)
	v.H.Add(&b, &a)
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

// NegateUnless negates v if keep is 0.
func (v *Niels) NegateUnless(keep ct.Choice) {
	sum := v.Sum
	v.Sum.Select(&v.Sum, &v.Diff, keep)
	v.Diff.Select(&v.Diff, &sum, keep)
	v.T2d.Select(&v.T2d, new(field.Element).Negate(&v.T2d), keep)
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
