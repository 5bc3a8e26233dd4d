package nat

import (
	"crypto/rand"
	"math/bits"

	"github.com/acecore/acecore/internal/ct"
)

// A Modulus is an odd N whose top bit is set, so that N < W < 2N for
// W = 2^(its length in bits). Only its length is public. It is immutable.
//
// Operands have N's length, are below N and may be the same, unless a method
// says otherwise.
type Modulus struct {
	n       Nat
	ww      Nat  // W² mod N
	inverse uint // −1/N mod 2^(a word's bits)
}

// IsModulus reports whether the big-endian n is odd and has its top bit set.
func IsModulus(n []byte) ct.Choice { return ct.Choice(n[0] >> 7 & n[len(n)-1]) }

// NewModulus takes a big-endian n that passes [IsModulus]: a whole number of
// words, and at most MaxSize bytes.
func NewModulus(n []byte) *Modulus {
	m := &Modulus{n: New(n), ww: make(Nat, len(n)/WordSize)}

	// An odd number is its own inverse mod 8, and each step doubles the bits that are right.
	inverse := m.n[0]
	for range 5 {
		inverse *= 2 - inverse*m.n[0]
	}
	m.inverse = -inverse

	// W − N is 1 in Montgomery form. Square and double until it stands for W.
	m.ww.SubIf(1, m.n)
	exponent := uint(8 * len(n))
	for i := bits.Len(exponent) - 1; i >= 0; i-- {
		m.MulScaled(m.ww, m.ww, m.ww)
		if exponent>>i&1 == 1 {
			m.Add(m.ww, m.ww)
		}
	}
	return m
}

// Nat returns N. The caller must not change it.
func (m *Modulus) Nat() Nat { return m.n }

// Inverse returns −1/N modulo the word size, the constant of Montgomery's reduction.
func (m *Modulus) Inverse() uint { return m.inverse }

// ReduceOnce reduces z + carry·W, which is below 2N, and reports whether it took N off.
func (m *Modulus) ReduceOnce(z Nat, carry ct.Choice) ct.Choice {
	over := carry | (1 ^ z.Less(m.n))
	z.SubIf(over, m.n)
	return over
}

// Add sets z = z + x mod N.
func (m *Modulus) Add(z, x Nat) { m.ReduceOnce(z, z.AddIf(1, x)) }

// Sub sets z = z − x mod N.
func (m *Modulus) Sub(z, x Nat) { z.AddIf(z.SubIf(1, x), m.n) }

// Mul sets z = x·y mod N. One of x and y need not be below N.
func (m *Modulus) Mul(z, x, y Nat) {
	m.MulScaled(z, x, y)
	m.MulScaled(z, z, m.ww)
}

// MulScaled sets z = x·y/W mod N, at half the cost of [Modulus.Mul].
func (m *Modulus) MulScaled(z, x, y Nat) {
	var t Wide
	m.reduce(z, Nat(t[:]).MulAdd(x, y))
}

// reduce sets z = t/W mod N for a double-length t < N·W, which it overwrites.
func (m *Modulus) reduce(z, t Nat) {
	n := len(m.n)
	var carry uint
	for i := range n {
		t[n+i], carry = bits.Add(t[n+i], t[i:].AddMulWord(m.n, t[i]*m.inverse), carry)
	}
	copy(z, t[n:])
	m.ReduceOnce(z, ct.Choice(carry))
}

// DivMod divides a double-length x < N·W by N. quo, rem and x do not overlap.
func (m *Modulus) DivMod(quo, rem, x Nat) {
	n := len(m.n)
	var buf Wide
	t := Nat(buf[:2*n])
	copy(t, x)
	m.reduce(rem, t)
	m.MulScaled(rem, rem, m.ww)

	// The quotient is the one value below W with quo·N = x − rem mod W, and the
	// words that cancel rem − x from the bottom up spell it.
	t = t[:n]
	copy(t, rem)
	t.SubIf(1, x)
	for i := range n {
		quo[i] = t[i] * m.inverse
		t[i:].AddMulWord(m.n[:n-i], quo[i])
	}
}

// Random fills b, which has N's size, with a uniform value below N. Its time
// shows only the candidates that it threw away: fewer than one on average.
func (m *Modulus) Random(b []byte) {
	var buf Buffer
	for {
		rand.Read(b)
		if Decode(buf[:], b).Less(m.n) == 1 {
			return
		}
	}
}

// RandomUnit is like [Modulus.Random] for values coprime to N. Even if N is the
// product of all the odd primes that fit, one value in eight is.
func (m *Modulus) RandomUnit(b []byte) {
	var buf Buffer
	for {
		m.Random(b)
		if Coprime(m.n, Decode(buf[:], b)) == 1 {
			return
		}
	}
}
