package nsquare

import (
	"math/bits"

	"github.com/acecore/acecore/internal/bignum/nat"
)

var portableLayout = scalarLayoutOn(portable{})

// portable is the [multiplier] of the generic back end, in Go. It works one row at a time.
type portable struct{}

func (portable) square(t, x nat.Nat) {
	// Each product of two different words is taken once, and then doubled.
	n := len(x)
	for i := range n - 1 {
		t[n+i] = t[2*i+1:].AddMulWord(x[i+1:], x[i])
	}
	t.AddIf(1, t)
	var carry uint
	for i, w := range x {
		carry, t[2*i] = nat.MulAddWords(w, w, t[2*i], carry)
		t[2*i+1], carry = bits.Add(t[2*i+1], carry, 0)
	}
}

func (portable) mulAdd(t, x, y nat.Nat) (carry uint) {
	n := len(x)
	for i, w := range y {
		t[n+i], carry = bits.Add(t[n+i], t[i:].AddMulWord(x, w), carry)
	}
	return carry
}

func (portable) montgomery(t, modulus nat.Nat, inverse uint) (carry uint) {
	n := len(modulus)
	for i := range n {
		q := t[i] * inverse
		t[n+i], carry = bits.Add(t[n+i], t[i:].AddMulWord(modulus, q), carry)
		t[i] = q
	}
	return carry
}

func (portable) mulAddWord(z, t, x nat.Nat, word uint) uint {
	copy(z, t)
	return z.AddMulWord(x, word)
}
