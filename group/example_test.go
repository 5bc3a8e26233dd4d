package group_test

import (
	"crypto/rand"
	"fmt"

	"github.com/acecore/acecore/group"
)

func randomScalar() *group.Scalar {
	seed := make([]byte, 64)
	_, _ = rand.Read(seed)
	s, _ := new(group.Scalar).SetUniformBytes(seed) // fails only on another length
	return s
}

// A Diffie-Hellman exchange.
func Example() {
	a, b := randomScalar(), randomScalar()
	sent := new(group.Point).ScalarBaseMult(a).Bytes()

	received, err := new(group.Point).SetCanonicalBytes(sent)
	if err != nil {
		fmt.Println(err)
		return
	}
	shared := new(group.Point).ScalarMult(b, received)
	fmt.Println(shared.Equal(new(group.Point).ScalarBaseMult(new(group.Scalar).Multiply(a, b))))
	// Output: 1
}

// Two sums of two terms: a·g + b·h, and b·h + a·g.
func ExampleMultiExp() {
	a, b := randomScalar(), randomScalar()
	g, h := group.Generator(), new(group.Point).ScalarBaseMult(randomScalar())

	sums := make([]group.Point, 2)
	if err := group.MultiExp(sums, []group.Scalar{*a, *b, *b, *a}, []group.Point{*g, *h, *h, *g}); err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(sums[0].Equal(&sums[1]))
	// Output: 1
}
