// Package ct holds the constant-time helpers that the arithmetic shares.
//
// As in crypto/subtle, a secret truth value is 1 or 0, and never a bool. Nothing
// here compares 64-bit words: on 32-bit CPUs the compiler does that with branches.
package ct

// A Choice is a secret 1 (true) or 0 (false). Combine choices with &, | and ^.
type Choice = int

// Mask returns all ones for 1 and zero for 0.
func Mask(c Choice) uint64 { return -uint64(uint32(c)) }

// IsZero returns 1 if x is 0.
func IsZero(x uint64) Choice { return Choice((^x & (x - 1)) >> 63) }

// Select returns a if c is 1 and b if c is 0.
func Select(c Choice, a, b uint64) uint64 { return b ^ Mask(c)&(a^b) }
