package lanes

import (
	"github.com/acecore/acecore/internal/ct"
	"github.com/acecore/acecore/internal/curve/edwards"
)

// Size is the length of the encoding of a point or an exponent.
const Size = 32

// A Point is a decoded group element: x, y and W of edwards.Decoded. The zero value
// is not a point.
type Point struct{ xyw [3]words }

var identity = Point{[3]words{{}, {1}, {0x99c8fdaa805d40ea, 0x9d2f16175a4172be, 0x16c27b91fe01d840, 0x786c8905cfaffca2}}}

// Generator is g. It must not be written to.
var Generator = &Point{[3]words{
	{0xc9562d608f25d51a, 0x692cc7609525a7b2, 0xc0a4e231fdd6dc5c, 0x216936d3cd6e53fe},
	{0x6666666666666658, 0x6666666666666666, 0x6666666666666666, 0x6666666666666666},
	{0x5b1b09b466c0f217, 0xfb600909b216932b, 0x6997dc5758ef3b65, 0x4850a49efef2c957},
}}

// Keep leaves p as it is if c is 1, and makes it the identity if c is 0.
func (p *Point) Keep(c ct.Choice) {
	for i := range p.xyw {
		w, other := &p.xyw[i], &identity.xyw[i]
		w[0], w[1] = ct.Select(c, w[0], other[0]), ct.Select(c, w[1], other[1])
		w[2], w[3] = ct.Select(c, w[2], other[2]), ct.Select(c, w[3], other[3])
	}
}

// Extended returns p in extended coordinates.
func (p *Point) Extended() (e edwards.Extended) {
	x, y := p.xyw[0].Element(), p.xyw[1].Element()
	e.SetAffine(&x, &y)
	return e
}

// orIdentity reads a nil factor as the identity.
func (p *Point) orIdentity() *Point {
	if p == nil {
		return &identity
	}
	return p
}

// A completed point is E, F, G and H of edwards.Completed.
type completed [4]words

func (c *completed) set(p *Point) { c[0], c[1], c[2], c[3] = p.xyw[0], words{1}, words{1}, p.xyw[1] }

// double returns 2c: the product itself, as kernels work with halved exponents.
func (c *completed) double() (e edwards.Extended) {
	p := edwards.Completed{E: c[0].Element(), F: c[1].Element(), G: c[2].Element(), H: c[3].Element()}
	e.Set(p.Double(&p))
	return e
}
