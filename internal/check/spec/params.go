// Package spec is a second, plain implementation of the formats in docs/formats.md,
// for tests. With it a test can take keys and cells apart, change them, and put them
// together again, without reaching inside package ace.
//
// It shares only package group with the library, and the known answers check it.
// Nothing here is constant time. Fields and coins have the letters that the formats
// give them, in their wire encoding. A function panics if a value that it needs to
// be valid, such as a key's scalar, is not.
package spec

import (
	"crypto/hkdf"
	"crypto/mlkem"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/binary"
	"slices"

	"golang.org/x/crypto/chacha20poly1305"
)

// The suites, by their ids on the wire.
const (
	Ristretto255 = 1 + iota
	Paillier2048
	Paillier3072
	Compact
	PostQuantum
)

// The kinds of cell and key, by their ids on the wire.
const (
	KindSealed = 1 + iota
	KindSanitized
	KindParams
	KindSender
	KindReceiver
	KindSanitizer
	KindMaster
)

const (
	magic      = "\x89ACE"
	prefixSize = 16
	tagSize    = 16 // of a box, a stamp, a hint and a key's checksum
	frameExtra = 112
)

// Params are the public parameters of a system.
type Params struct {
	Suite    int
	N        int // slots, or positions in the compact suite
	Capacity int // 0 in a bare system
	Z        []byte
	Publics  [][]byte // each slot's h or N
	Y        []byte   // compact
	SealKEM  []byte   // post-quantum: the sanitizer's ML-KEM key
	SlotKEMs [][]byte // post-quantum: the receivers' ML-KEM keys
}

func (p *Params) walk(c *codec) {
	c.number(&p.Suite, 1)
	c.number(&p.N, 2)
	c.number(&p.Capacity, 4)
	c.bytes(&p.Z, 32)
	if p.Suite == Compact {
		c.bytes(&p.Y, 32)
		return
	}
	c.list(&p.Publics, p.N, p.Width())
	if p.Suite == PostQuantum {
		c.bytes(&p.SealKEM, mlkem.EncapsulationKeySize768)
		c.list(&p.SlotKEMs, p.N, mlkem.EncapsulationKeySize768)
	}
}

// Bare reports whether the system carries single elements in place of cells.
func (p *Params) Bare() bool { return p.Capacity == 0 }

// Paillier reports whether the slots are Paillier's.
func (p *Params) Paillier() bool { return p.Suite == Paillier2048 || p.Suite == Paillier3072 }

// Width is the size of an element, a coin and a slot's keys. A half is twice that.
func (p *Params) Width() int {
	switch p.Suite {
	case Paillier2048:
		return 256
	case Paillier3072:
		return 384
	}
	return 32
}

// ifPostQuantum is the size of a field that only the post-quantum suite has.
func (p *Params) ifPostQuantum(size int) int {
	if p.Suite == PostQuantum {
		return size
	}
	return 0
}

// System returns the hash that names the system.
func (p *Params) System() []byte { return hash([]byte("ace/v1 system"), encode(p.walk)) }

// Prefix returns the first 16 bytes of a cell. Sanitized cells have generation 0.
func (p *Params) Prefix(kind, generation int) []byte {
	system := p.System()
	tail := binary.BigEndian.AppendUint32(nil, uint32(generation))
	return slices.Concat([]byte(magic), []byte{1, byte(kind)}, system[:6], XOR(system[6:10], tail))
}

// KDF returns KDF(secret, label ‖ context).
func (p *Params) KDF(secret []byte, label string, context ...[]byte) []byte {
	return p.expand(secret, label, slices.Concat(context...), 32)
}

func (p *Params) expand(secret []byte, label string, context []byte, size int) []byte {
	return must(hkdf.Key(sha256.New, secret, p.System(), "ace/v1 "+label+string(context), size))
}

// Box encrypts under a key that is used once.
func Box(key, ad, plain []byte) []byte {
	return must(chacha20poly1305.New(key)).Seal(nil, make([]byte, chacha20poly1305.NonceSize), plain, ad)
}

// Unbox undoes [Box].
func Unbox(key, ad, box []byte) (plain []byte, ok bool) {
	plain, err := must(chacha20poly1305.New(key)).Open(nil, make([]byte, chacha20poly1305.NonceSize), box, ad)
	return plain, err == nil
}

// XOR returns a xor b, at the length of the shorter.
func XOR(a, b []byte) []byte {
	out := make([]byte, min(len(a), len(b)))
	subtle.XORBytes(out, a, b)
	return out
}

func hash(parts ...[]byte) []byte {
	sum := sha256.Sum256(slices.Concat(parts...))
	return sum[:]
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
