//go:build (amd64 || arm64) && !purego

package nsquare

import "github.com/acecore/acecore/internal/bignum/nat"

// strip is how many words of an operand one call of the assembly takes.
const strip = 8

var stripsLayout = scalarLayoutOn(strips{})

// strips is the [multiplier] of the adx and arm64 back ends. Lengths are multiples of strip.
type strips struct{}

func (strips) square(t, x nat.Nat) {
	var carry uint
	for i := 0; i < len(x); i += strip {
		carry = squareStrip(&t[2*i], &x[i], len(x)-i, carry)
	}
	addSquares(&t[0], &x[0], len(x))
}

func (strips) mulAdd(t, x, y nat.Nat) (carry uint) {
	for i := 0; i < len(x); i += strip {
		carry = mulStrip(&t[i], &x[i], &y[0], len(y), carry)
	}
	return carry
}

func (strips) montgomery(t, modulus nat.Nat, inverse uint) (carry uint) {
	for i := 0; i < len(modulus); i += strip {
		carry = reduceStrip(&t[i], &modulus[0], len(modulus), inverse, carry)
	}
	return carry
}

func (strips) mulAddWord(z, t, x nat.Nat, word uint) uint {
	return mulAddWord(&z[0], &t[0], &x[0], len(z), word)
}
