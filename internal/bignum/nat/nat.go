// Package nat is constant-time arithmetic on natural numbers of a public
// length, in memory that the caller owns.
//
// It does the small steps around Paillier's exponentiations, for which bigmod
// would allocate or has no constant-time form: comparing, dividing by the
// modulus, testing for a common factor, and drawing uniform values.
package nat

import (
	"encoding/binary"
	"math/bits"

	"github.com/acecore/acecore/internal/ct"
)

const (
	// WordSize is the size of a word in bytes.
	WordSize = bits.UintSize / 8
	// MaxSize is the size of the largest modulus in bytes.
	MaxSize = 384
	// MaxWords is the same in words.
	MaxWords = MaxSize / WordSize
)

// A Nat is a number in little-endian words. Unless a method says otherwise,
// its operands have the receiver's length and may be the receiver itself.
type Nat []uint

// A Buffer has room for one number below a modulus.
type Buffer [MaxWords]uint

// A Wide has room for a product of two.
type Wide [2 * MaxWords]uint

// Decode reads the big-endian b, a whole number of words, into the start of room.
func Decode(room []uint, b []byte) Nat {
	z := room[:len(b)/WordSize]
	for i := range z {
		word := b[len(b)-(i+1)*WordSize:]
		if WordSize == 8 {
			z[i] = uint(binary.BigEndian.Uint64(word))
		} else {
			z[i] = uint(binary.BigEndian.Uint32(word))
		}
	}
	return z
}

// New reads the big-endian b, a whole number of words, into new memory.
func New(b []byte) Nat { return Decode(make(Nat, len(b)/WordSize), b) }

// Encode writes z to b, big-endian. b has exactly z's size.
func (z Nat) Encode(b []byte) {
	for i, w := range z {
		word := b[len(b)-(i+1)*WordSize:]
		if WordSize == 8 {
			binary.BigEndian.PutUint64(word, uint64(w))
		} else {
			binary.BigEndian.PutUint32(word, uint32(w))
		}
	}
}

// Bytes returns z in new memory, big-endian.
func (z Nat) Bytes() []byte {
	b := make([]byte, len(z)*WordSize)
	z.Encode(b)
	return b
}

// Bits returns width bits of z, from bit i up. Bits past the end are zero.
// i and width are public, and width is less than a word.
func (z Nat) Bits(i, width uint) uint {
	word, shift := i/bits.UintSize, i%bits.UintSize
	var w uint
	if word < uint(len(z)) {
		w = z[word] >> shift
	}
	if word+1 < uint(len(z)) {
		w |= z[word+1] << 1 << (bits.UintSize - 1 - shift)
	}
	return w & (1<<width - 1)
}

// Less reports whether z < x.
func (z Nat) Less(x Nat) ct.Choice {
	var borrow uint
	for i, w := range z {
		_, borrow = bits.Sub(w, x[i], borrow)
	}
	return ct.Choice(borrow)
}

// SetIf sets z = x if c is 1.
func (z Nat) SetIf(c ct.Choice, x Nat) {
	mask := -uint(c)
	for i := range z {
		z[i] ^= mask & (z[i] ^ x[i])
	}
}

// AddIf adds x to z if c is 1, and returns the carry.
func (z Nat) AddIf(c ct.Choice, x Nat) ct.Choice {
	var carry uint
	for i := range z {
		z[i], carry = bits.Add(z[i], x[i]&-uint(c), carry)
	}
	return ct.Choice(carry)
}

// SubIf subtracts x from z if c is 1, and returns the borrow.
func (z Nat) SubIf(c ct.Choice, x Nat) ct.Choice {
	var borrow uint
	for i := range z {
		z[i], borrow = bits.Sub(z[i], x[i]&-uint(c), borrow)
	}
	return ct.Choice(borrow)
}

// MulAdd sets z = x·y + (the low len(x) words of z), and returns z cut to
// len(x) + len(y) words. z overlaps neither x nor y.
func (z Nat) MulAdd(x, y Nat) Nat {
	for i, w := range y {
		z[len(x)+i] = z[i:].AddMulWord(x, w)
	}
	return z[:len(x)+len(y)]
}

// AddMulWord adds x·y to the low len(x) words of z, and returns the word carried out.
func (z Nat) AddMulWord(x Nat, y uint) (carry uint) {
	z = z[:len(x)]
	for i, w := range x {
		carry, z[i] = MulAddWords(w, y, z[i], carry)
	}
	return carry
}

// MulAddWords returns the two words of x·y + a + b, which cannot overflow them.
func MulAddWords(x, y, a, b uint) (hi, lo uint) {
	if WordSize == 4 {
		// The compiler has no carry flag for math/bits on these CPUs, but it has for uint64.
		sum := uint64(x)*uint64(y) + uint64(a) + uint64(b)
		return uint(sum >> 32), uint(sum)
	}
	hi, lo = bits.Mul(x, y)
	lo, c := bits.Add(lo, a, 0)
	hi, _ = bits.Add(hi, 0, c)
	lo, c = bits.Add(lo, b, 0)
	hi, _ = bits.Add(hi, 0, c)
	return hi, lo
}
