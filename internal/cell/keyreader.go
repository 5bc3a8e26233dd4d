package cell

import (
	"encoding/binary"
	"errors"
	"slices"
	"unicode/utf8"

	"github.com/acecore/acecore/internal/curve/lanes"
	"github.com/acecore/acecore/internal/flat"
	"github.com/acecore/acecore/internal/wire"
)

// A KeyReader reads the fields of a key. It keeps the first error, and from then on
// yields zeros. Checks on secrets run in constant time, and only their verdict is
// branched on.
type KeyReader struct {
	// Generation is the key's, once the parameters have been read.
	Generation uint32

	rest []byte
	err  error
}

// OK reports whether all has been sound so far.
func (r *KeyReader) OK() bool { return r.err == nil }

// Require fails the key with the given cause, unless ok is true.
func (r *KeyReader) Require(ok bool, cause string) {
	if !ok && r.err == nil {
		r.err = errors.New(cause)
	}
}

// Has requires that n more bytes follow. Call it before allocating for a count that the key gives.
func (r *KeyReader) Has(n int) bool {
	r.Require(len(r.rest) >= n, "it ends before its last field")
	return r.OK()
}

// Bytes returns a copy of the next n bytes.
func (r *KeyReader) Bytes(n int) []byte {
	b := make([]byte, n)
	if r.Has(n) {
		r.rest = r.rest[copy(b, r.rest):]
	}
	return b
}

// Byte reads a one-byte number.
func (r *KeyReader) Byte() int { return int(r.Bytes(1)[0]) }

// Uint16 reads a two-byte number.
func (r *KeyReader) Uint16() int { return int(binary.BigEndian.Uint16(r.Bytes(2))) }

// Count reads a two-byte number from least to most. It returns 0 after an error.
func (r *KeyReader) Count(least, most int, cause string) int {
	n := r.Uint16()
	if r.Require(n >= least && n <= most, cause); !r.OK() {
		return 0
	}
	return n
}

// Roles reads a number of roles. It returns 0 after an error.
func (r *KeyReader) Roles() int {
	return r.Count(1, wire.MaxRoles, "its number of roles is not from 1 to 4096")
}

// Name reads a role's name.
func (r *KeyReader) Name() string {
	name := r.Bytes(r.Byte())
	r.Require(len(name) > 0 && utf8.Valid(name), "a role's name is empty or not UTF-8")
	return string(name)
}

// Row reads a set of some of n receivers, where n is at least 1.
func (r *KeyReader) Row(n int) Row {
	row := r.Bytes(flat.Count(n, 8))
	r.Require(row[len(row)-1]>>((n-1)%8)>>1 == 0, "its policy names a receiver that does not exist")
	return row
}

// RequireDistinct checks that no name is on one side of the policy twice.
func (r *KeyReader) RequireDistinct(p *Policy) {
	for _, names := range [][]string{p.Senders, p.Receivers} {
		r.Require(len(slices.Compact(slices.Sorted(slices.Values(names)))) == len(names), "it has a duplicate role name")
	}
}

// CapacityAndSealKey reads the two parameters that follow the count in every format.
func (r *KeyReader) CapacityAndSealKey() (capacity int, sealKey []byte) {
	c, sealKey := binary.BigEndian.Uint32(r.Bytes(4)), r.Bytes(lanes.Size)
	r.Require(c == 0 || c >= wire.MinCapacity && c <= wire.MaxCapacity, "its capacity is out of range")
	r.Require(lanes.AreGenerators(sealKey) == 1, "the sanitizer's public key is not valid")
	return int(c), sealKey
}

// SealSecret reads z.
func (r *KeyReader) SealSecret(p *Params) []byte {
	z := r.Bytes(lanes.Size)
	r.Require(lanes.IsLogarithm(z, p.SealKey) == 1, "the sanitizer's secret does not match its public key")
	return z
}

// system reads the parameters and the generation. It returns nil after an error.
func (r *KeyReader) system(formatOf func(id byte) Format, hasGeneration bool) System {
	format := formatOf(byte(r.Byte()))
	if r.Require(format != nil, "its suite is unknown"); !r.OK() {
		return nil
	}
	s := format.ReadParams(r)
	if hasGeneration {
		r.Generation = binary.BigEndian.Uint32(r.Bytes(4))
		r.Require(r.Generation != 0, "it names generation 0, which has no such field")
	}
	return s
}
