package nsquare

import (
	"filippo.io/bigmod"

	"github.com/acecore/acecore/internal/bignum/nat"
)

// newSquare returns N² for bigmod, which shows whether its top bit is set. For
// a secret prime from this module's key generation, it always is.
func (r *Ring) newSquare() *bigmod.Modulus {
	n := r.n.Nat().Bytes()
	square, err := bigmod.NewModulusProduct(n, n)
	if err != nil {
		panic("nsquare: N is below 2") // Its top bit is set.
	}
	return square
}

// runPortable computes p with bigmod, one power at a time.
func (p *product) runPortable(s shape) {
	n := p.ring.n.Nat()
	if s.hasX {
		p.mulPower(&p.x, p.s[:len(n)])
	}
	if s.hasY {
		p.mulPower(&p.y, n)
	}
}

// mulPower sets f = f·base^exponent.
func (p *product) mulPower(base *Element, exponent nat.Nat) {
	r := p.ring
	x := bigmod.NewNat().ExpandFor(r.square)
	r.join(x.Bits(), base)
	var power Element
	r.split(&power, bigmod.NewNat().Exp(x, exponent.Bytes(), r.square).Bits())
	r.Mul(&p.f, &p.f, &power)
}
