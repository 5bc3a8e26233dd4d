// Package nattest gives tests big-endian numbers that are likely to show a
// wrong carry, and Paillier keys that take no time to find.
package nattest

import (
	"bytes"
	_ "embed" // for the keys
	"encoding/hex"
	"math/rand/v2"
	"strings"
	"testing"
)

// Four private keys, p ‖ q in hex. They are published here, so they guard nothing.
//
//go:embed keys.txt
var keys string

// Keys returns two private keys, p ‖ q, of 256 or 384 bytes.
func Keys(size int) (found [][]byte) {
	for line := range strings.FieldsSeq(keys) {
		if pq, _ := hex.DecodeString(line); len(pq) == size {
			found = append(found, pq)
		}
	}
	return found
}

// Sizes returns the sizes of N to test: both, or with -short the smaller.
func Sizes() []int {
	if testing.Short() {
		return []int{256}
	}
	return []int{256, 384}
}

// A Source makes the same numbers on every run.
type Source struct{ *rand.Rand }

// NewSource returns a source at its start.
func NewSource() Source { return Source{rand.New(rand.NewPCG(2016, 1999))} }

// Uniform returns size uniform bytes.
func (s Source) Uniform(size int) []byte {
	b := make([]byte, size)
	for i := range b {
		b[i] = byte(s.Uint32())
	}
	return b
}

// Edgy returns a number of size bytes. One in four is uniform, and one in eight
// all ones. The others are long runs of ones and zeros, which end at or beside
// the edge of a limb of 30, 32, 52 or 64 bits.
func (s Source) Edgy(size int) []byte {
	switch s.IntN(8) {
	case 0, 1:
		return s.Uniform(size)
	case 2:
		return bytes.Repeat([]byte{0xff}, size)
	}
	b := make([]byte, size)
	limb, longest := []int{30, 32, 52, 64}[s.IntN(4)], 1<<s.IntN(7)
	for at, edge, bit := 0, 0, byte(s.IntN(2)); at < 8*size; bit ^= 1 {
		edge += limb * s.IntN(longest+1)
		for end := min(edge+s.IntN(3)-1, 8*size); at < end; at++ {
			b[size-1-at/8] |= bit << (at % 8)
		}
	}
	return b
}

// Modulus returns an edgy odd number whose top bit is set. One in eight is the least such.
func (s Source) Modulus(size int) []byte {
	n := s.Edgy(size)
	if s.IntN(8) == 0 {
		clear(n)
	}
	n[0] |= 0x80
	n[size-1] |= 1
	return n
}
