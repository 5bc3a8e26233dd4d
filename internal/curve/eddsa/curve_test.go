package eddsa_test

import (
	"crypto/sha512"
	"math/big"
	"math/rand/v2"
	"slices"

	ft "github.com/acecore/acecore/internal/check/fieldtest"
	"github.com/acecore/acecore/internal/curve/eddsa"
	"github.com/acecore/acecore/internal/curve/edwards"
	"github.com/acecore/acecore/internal/curve/lanes"
)

// This file makes the claims that no honest signer would. It only makes them:
// crypto/ed25519 says which are valid.

type point = edwards.Extended

var (
	order, _ = new(big.Int).SetString("1000000000000000000000000000000014def9dea2f79cd65812631a5cf5d3ed", 16)
	base     = lanes.Generator.Extended()
)

func littleEndian(n *big.Int) []byte {
	b := n.FillBytes(make([]byte, 32))
	slices.Reverse(b)
	return b
}

func integer(littleEndian []byte) *big.Int {
	b := slices.Clone(littleEndian)
	slices.Reverse(b)
	return new(big.Int).SetBytes(b)
}

func randomBytes(r *rand.Rand, n int) []byte {
	b := make([]byte, n)
	for i := range b {
		b[i] = byte(r.Uint32())
	}
	return b
}

func randomScalar(r *rand.Rand) *big.Int { return new(big.Int).Mod(integer(randomBytes(r, 64)), order) }

func sum(p, q point) point { return *p.Add(&p, &q) }

func multiple(n *big.Int, p point) point {
	result := edwards.Identity()
	for i := n.BitLen() - 1; i >= 0; i-- {
		if result = sum(result, result); n.Bit(i) == 1 {
			result = sum(result, p)
		}
	}
	return result
}

func encode(p point) eddsa.PublicKey {
	p.Z.Invert(&p.Z)
	b := p.Y.Multiply(&p.Y, &p.Z).Bytes()
	b[31] |= byte(p.X.Multiply(&p.X, &p.Z).IsNegative()) << 7
	return b
}

// torsion returns the multiples of a point of order 8, from the identity on.
func torsion() (points [8]point) {
	d := ft.Mul(big.NewInt(-121665), ft.Inv(big.NewInt(121666)))
	for y := big.NewInt(2); ; y.Add(y, big.NewInt(1)) {
		xx := ft.Mul(ft.Sub(ft.Mul(y, y), big.NewInt(1)), ft.Inv(ft.Add(ft.Mul(d, y, y), big.NewInt(1))))
		x := new(big.Int).ModSqrt(xx, ft.P)
		if x == nil {
			continue
		}
		ex, ey := edwards.LoadWords(littleEndian(x)).Element(), edwards.LoadWords(littleEndian(y)).Element()
		t := multiple(order, *new(point).SetAffine(&ex, &ey))
		for i := range points {
			points[i] = multiple(big.NewInt(int64(i)), t)
		}
		if encode(points[4]) != encode(points[0]) {
			return points
		}
	}
}

// spellings returns p's encoding, then that with the other sign, then both with y + p if it fits.
func spellings(p point) []eddsa.PublicKey {
	key := encode(p)
	other := key
	other[31] ^= 0x80
	all := []eddsa.PublicKey{key, other}
	for _, k := range all[:2] {
		n := integer(k[:])
		if n.Add(n, ft.P); n.BitLen() <= 256 && n.Bit(255) == uint(k[31]>>7) {
			all = append(all, eddsa.PublicKey(littleEndian(n)))
		}
	}
	return all
}

// forge signs as the holder of a would with the nonce r, but under any encodings of A and R.
func forge(public, commitment eddsa.PublicKey, a, r *big.Int, message []byte) eddsa.Claim {
	h := sha512.Sum512(slices.Concat(commitment[:], public[:], message))
	S := integer(h[:])
	S.Mod(S.Add(S.Mul(S, a), r), order)
	return eddsa.Claim{Key: public, Message: message, Signature: slices.Concat(commitment[:], littleEndian(S))}
}
