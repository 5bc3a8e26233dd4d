// Package fieldtest gives tests of GF(2^255 − 19) their inputs and their oracle, math/big.
package fieldtest

import (
	"math/big"
	"math/rand/v2"
	"slices"
)

// P is the field's prime, and Order that of the group. Neither may be written to.
var (
	P     = new(big.Int).Sub(power(255), big.NewInt(19))
	Order = func() *big.Int {
		low, _ := new(big.Int).SetString("27742317777372353535851937790883648493", 10)
		return low.Add(low, power(252))
	}()
)

func power(n int) *big.Int { return new(big.Int).Lsh(big.NewInt(1), uint(n)) }

// Edges returns the values below 2^255 next to 0, p/2, p and 2^255.
func Edges() []*big.Int {
	var edges []*big.Int
	for _, centre := range []*big.Int{big.NewInt(1), new(big.Int).Rsh(P, 1), P, new(big.Int).Sub(power(255), big.NewInt(2))} {
		for step := range int64(3) {
			edges = append(edges, new(big.Int).Add(centre, big.NewInt(step-1)))
		}
	}
	return edges
}

// Value returns a value below 2^255. Most are built from edge limbs, in the radix
// of one of the back ends, since uniform values almost never exercise a carry.
func Value(r *rand.Rand) *big.Int {
	if edges := Edges(); r.IntN(8) == 0 {
		return edges[r.IntN(len(edges))]
	}
	widths, uniform := [][]int{{51}, {26, 25}, {64}}[r.IntN(3)], r.IntN(4) == 0
	v := new(big.Int)
	for at, i := 0, 0; at < 255; i++ {
		width := min(widths[i%len(widths)], 255-at)
		limb := r.Uint64()
		if !uniform {
			limb = []uint64{limb, 0, 1, 19, 1<<64 - 19, 1<<64 - 38, 1<<64 - 2, 1<<64 - 1, 1<<64 - 1}[r.IntN(9)]
		}
		part := new(big.Int).SetUint64(limb & (1<<width - 1))
		v.Or(v, part.Lsh(part, uint(at)))
		at += width
	}
	return v
}

// Bytes returns v as 32 little-endian bytes.
func Bytes(v *big.Int) (b [32]byte) {
	slices.Reverse(v.FillBytes(b[:]))
	return b
}

// Int returns the value of little-endian bytes.
func Int(b []byte) *big.Int {
	b = slices.Clone(b)
	slices.Reverse(b)
	return new(big.Int).SetBytes(b)
}

// Add returns a + b mod p.
func Add(a, b *big.Int) *big.Int { return mod(new(big.Int).Add(a, b)) }

// Sub returns a − b mod p.
func Sub(a, b *big.Int) *big.Int { return mod(new(big.Int).Sub(a, b)) }

// Mul returns the product of the factors mod p.
func Mul(factors ...*big.Int) *big.Int {
	v := big.NewInt(1)
	for _, f := range factors {
		mod(v.Mul(v, f))
	}
	return v
}

// Inv returns 1/a mod p, or 0 for 0.
func Inv(a *big.Int) *big.Int {
	v := new(big.Int)
	v.ModInverse(a, P)
	return v
}

func mod(v *big.Int) *big.Int { return v.Mod(v, P) }
