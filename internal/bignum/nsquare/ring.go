// Package nsquare is constant-time arithmetic modulo N², on pairs of digits base N.
//
// Make a [Ring] for each modulus, and queue exponentiations in a [Batch].
// Nothing here checks sizes: callers do. docs/arithmetic.md has the bounds.
package nsquare

import (
	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/bignum/nat"
	"github.com/acecore/acecore/internal/ct"
)

// A Ring is the integers modulo N². It is immutable, and keeps the back end
// that was active when it was made.
type Ring struct {
	n *nat.Modulus

	// The kernels for one product and for many. The second may be absent.
	single, many form
}

// An Element is Lo + Hi·N, with both digits below N and zero past N's length.
// The zero value is 0. A method's result may be one of its operands.
type Element struct{ Lo, Hi nat.Buffer }

// One returns 1.
func One() Element { return Element{Lo: nat.Buffer{1}} }

// NewRing takes a big-endian N of 128, 192, 256 or 384 bytes that passes
// [nat.IsModulus]. N may be secret, if no [Batch.Add] takes a y with it.
func NewRing(n []byte) *Ring {
	r := &Ring{n: nat.NewModulus(n)}
	single, many := layoutsFor(backend.Active())
	r.single, r.many = r.newForm(single), r.newForm(many)
	return r
}

// Modulus returns N.
func (r *Ring) Modulus() *nat.Modulus { return r.n }

// Size returns the size of N in bytes. An encoded element is twice that.
func (r *Ring) Size() int { return len(r.n.Nat()) * nat.WordSize }

// Digits returns x's digits at N's length. They share x's memory.
func (r *Ring) Digits(x *Element) (lo, hi nat.Nat) {
	n := len(r.n.Nat())
	return x.Lo[:n], x.Hi[:n]
}

// Decode sets z to the big-endian b and returns 1 if that is below N².
// Otherwise it sets z = 0, which is no unit.
func (r *Ring) Decode(z *Element, b []byte) ct.Choice {
	var xBuf, square, zero nat.Wide
	x := nat.Decode(xBuf[:], b)
	ok := x.Less(nat.Nat(square[:]).MulAdd(r.n.Nat(), r.n.Nat()))
	x.SetIf(1^ok, zero[:])
	r.split(z, x)
	return ok
}

// Encode writes x to b, big-endian.
func (r *Ring) Encode(b []byte, x *Element) {
	var t nat.Wide
	r.join(t[:], x).Encode(b)
}

// split sets z to the double-length x < N².
func (r *Ring) split(z *Element, x nat.Nat) {
	*z = Element{}
	lo, hi := r.Digits(z)
	r.n.DivMod(hi, lo, x)
}

// join returns x as one double-length number, in the start of room.
func (r *Ring) join(room nat.Nat, x *Element) nat.Nat {
	lo, hi := r.Digits(x)
	copy(room, lo)
	return room.MulAdd(hi, r.n.Nat())
}

// AreUnits reports whether x and y are both coprime to N, with one gcd.
func (r *Ring) AreUnits(x, y *Element) ct.Choice {
	var buf nat.Buffer
	n := len(r.n.Nat())
	r.n.MulScaled(buf[:n], x.Lo[:n], y.Lo[:n])
	return nat.Coprime(r.n.Nat(), buf[:n])
}

// DecodeUnit sets z to the big-endian b and returns 1 if that is below N² and
// coprime to N. Otherwise it sets z = 1.
func (r *Ring) DecodeUnit(z *Element, b []byte) ct.Choice {
	r.Decode(z, b)
	lo, _ := r.Digits(z)
	ok := nat.Coprime(r.n.Nat(), lo)
	z.OneUnless(ok)
	return ok
}

// OneUnless sets z = 1 if keep is 0.
func (z *Element) OneUnless(keep ct.Choice) {
	one := One()
	nat.Nat(z.Lo[:]).SetIf(1^keep, one.Lo[:])
	nat.Nat(z.Hi[:]).SetIf(1^keep, one.Hi[:])
}

// Plain returns 1 + m·N, for a big-endian m below N.
func Plain(m []byte) Element {
	z := One()
	nat.Decode(z.Hi[:], m)
	return z
}

// MulPlain sets z = z·(1 + m·N), for a big-endian m.
func (r *Ring) MulPlain(z *Element, m []byte) {
	var buf nat.Buffer
	lo, hi := r.Digits(z)
	t := nat.Decode(buf[:], m)
	r.n.Mul(t, t, lo)
	r.n.Add(hi, t)
}

// Mul sets z = x·y. It is for single products: a [Batch] has faster kernels.
func (r *Ring) Mul(z, x, y *Element) {
	xLo, xHi := r.Digits(x)
	yLo, yHi := r.Digits(y)
	var product Element
	var wide nat.Wide
	r.split(&product, nat.Nat(wide[:]).MulAdd(xLo, yLo))

	_, hi := r.Digits(&product)
	cross := wide[:len(hi)]
	r.n.Mul(cross, xLo, yHi)
	r.n.Add(hi, cross)
	r.n.Mul(cross, xHi, yLo)
	r.n.Add(hi, cross)
	*z = product
}
