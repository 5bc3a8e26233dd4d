package nat

import (
	"math/bits"

	"github.com/acecore/acecore/internal/ct"
)

// The gcd works on signed numbers in limbs of 30 bits, so that a sum of two
// products fits an int64 on any CPU. Only the last limb can be negative.
const (
	limbBits = 30
	limbMask = 1<<limbBits - 1
	maxLimbs = 8*MaxSize/limbBits + 1
)

// Coprime reports whether x and y have no common factor. x is odd, and both
// have the same length, at most MaxWords.
//
// It runs the divsteps of Bernstein and Yang, "Fast constant-time gcd
// computation and modular inversion". By their Theorem 11.2, (49d + 80)/17
// steps take any d-bit (f, g) to (±gcd, 0), where further steps leave it. From
// d = 46 the theorem has 57 in place of 80, so there is a step to spare.
func Coprime(x, y Nat) ct.Choice {
	d := len(x) * bits.UintSize
	var fBuf, gBuf [maxLimbs]int32
	f, g := fBuf[:d/limbBits+1], gBuf[:d/limbBits+1]
	for i := range f {
		f[i] = int32(x.Bits(uint(i)*limbBits, limbBits))
		g[i] = int32(y.Bits(uint(i)*limbBits, limbBits))
	}

	delta := int64(1)
	for steps := (49*d + 80) / 17; steps > 0; steps -= limbBits {
		var t transition
		delta, t = divsteps(delta, int64(f[0]), int64(g[0]))
		t.apply(f, g)
	}

	// f is odd, so it is 1 or −1 if all its other bits equal its sign.
	sign := f[len(f)-1] >> 31
	differ := (f[0] ^ sign) &^ 1
	for _, limb := range f[1:] {
		differ |= limb ^ sign
	}
	return ct.IsZero(uint64(differ & limbMask))
}

// A transition takes (f, g) to (u·f + v·g, q·f + r·g)/2^30.
// |u| + |v| and |q| + |r| are at most 2^30.
type transition struct{ u, v, q, r int64 }

// divsteps runs 30 steps, which depend only on the lowest limbs of f and g:
//
//	(δ, f, g) → (1 − δ, g, (g − f)/2)             if δ > 0 and g is odd
//	(δ, f, g) → (1 + δ, f, (g + (g mod 2)·f)/2)   otherwise
func divsteps(delta, f, g int64) (int64, transition) {
	// Every step is linear, so each row travels in one word: u + v·2^32 and q + r·2^32.
	uv, qr := int64(1), int64(1)<<32
	for range limbBits {
		positive, odd := -delta>>63, -(g & 1)
		g += (f ^ positive - positive) & odd
		qr += (uv ^ positive - positive) & odd
		swap := positive & odd
		delta = delta ^ swap - swap + 1
		f += g & swap
		uv += qr & swap
		g >>= 1
		uv <<= 1
	}
	u, q := int64(int32(uv)), int64(int32(qr))
	return delta, transition{u, (uv - u) >> 32, q, (qr - q) >> 32}
}

// apply updates f and g. The division is exact, and the larger magnitude never grows.
func (t transition) apply(f, g []int32) {
	g = g[:len(f)]
	cf := (t.u*int64(f[0]) + t.v*int64(g[0])) >> limbBits
	cg := (t.q*int64(f[0]) + t.r*int64(g[0])) >> limbBits
	for i := 1; i < len(f); i++ {
		fi, gi := int64(f[i]), int64(g[i])
		cf += t.u*fi + t.v*gi
		cg += t.q*fi + t.r*gi
		f[i-1], g[i-1] = int32(cf)&limbMask, int32(cg)&limbMask
		cf >>= limbBits
		cg >>= limbBits
	}
	f[len(f)-1], g[len(f)-1] = int32(cf), int32(cg)
}
