// Package kdf is HMAC-SHA-256 and HKDF for 32-byte keys, with the key's two
// blocks hashed ahead of time.
//
// A cell needs one MAC or derivation for each role. Unlike crypto/hmac, a [MAC]
// is immutable, so goroutines share it, and using it allocates nothing.
package kdf

import (
	"crypto/sha256"
	"encoding"
	"encoding/binary"
)

// Size is the size of a key and of every result.
const Size = sha256.Size

// stateSize is the size of a marshalled SHA-256 state.
const stateSize = 108

// The bytes that RFC 2104 adds to the key.
const innerPad, outerPad = 0x36, 0x5c

// A MAC is HMAC-SHA-256 under one key. The zero value is not usable.
type MAC struct{ inner, outer [stateSize]byte }

// NewMAC returns the MAC under key.
func NewMAC(key [Size]byte) MAC {
	return MAC{absorb(&key, innerPad), absorb(&key, outerPad)}
}

// Sum returns the MAC of message.
func (m *MAC) Sum(message []byte) [Size]byte {
	inner := resume(&m.inner, message)
	return resume(&m.outer, inner[:])
}

// Derive returns the first block of HKDF with the MAC's key as salt, and label ‖ context as info.
func (m *MAC) Derive(secret []byte, label string, context []byte) [Size]byte {
	prk := m.Sum(secret)
	block := make([]byte, sha256.BlockSize, 3*sha256.BlockSize) // with room for the longest info in use
	pad(block, &prk, innerPad)
	inner := sha256.Sum256(append(append(append(block, label...), context...), 1))
	pad(block, &prk, outerPad)
	return sha256.Sum256(append(block, inner[:]...))
}

// pad fills a block with the key and zeros, each byte xor with.
func pad(block []byte, key *[Size]byte, with uint64) {
	with *= 0x0101010101010101
	for i := 0; i < Size; i += 8 {
		binary.LittleEndian.PutUint64(block[i:], binary.LittleEndian.Uint64(key[i:])^with)
		binary.LittleEndian.PutUint64(block[Size+i:], with)
	}
}

// absorb returns the state of SHA-256 after the padded key.
func absorb(key *[Size]byte, with uint64) (state [stateSize]byte) {
	var block [sha256.BlockSize]byte
	pad(block[:], key, with)
	h := sha256.New()
	h.Write(block[:])
	if b, err := h.(encoding.BinaryAppender).AppendBinary(state[:0]); err != nil || len(b) != stateSize {
		panic("kdf: crypto/sha256 cannot save its state")
	}
	return state
}

// resume finishes a hash from a state that absorb made.
func resume(state *[stateSize]byte, message []byte) (sum [Size]byte) {
	h := sha256.New()
	if h.(encoding.BinaryUnmarshaler).UnmarshalBinary(state[:]) != nil {
		panic("kdf: crypto/sha256 cannot restore its state")
	}
	h.Write(message)
	h.Sum(sum[:0])
	return sum
}
