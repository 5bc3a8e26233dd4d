// Package coins lets the known answers run package ace on fixed randomness,
// which its public API never takes.
//
// The functions here run the code behind Encrypt, Sanitize and Decrypt, but for the
// step that draws the coins. A program that calls them must import package ace.
package coins

import (
	"encoding"
	_ "unsafe" // for go:linkname
)

// Sender holds the randomness of a batch of cells or bare ciphertexts, back to back.
type Sender struct {
	R1, R2 []byte // a slot: for the gate and for the load
	EK     []byte // a slot: the write secret to use with no right
	M      []byte // a slot: the load's value with no right, or in cells K_j
	Wrap   []byte // a slot, in cells: wrap_j with no right
	B, E   []byte // a cell: the body's key and the seal's exponent e
	Minute uint64 // in cells: the sender's clock
}

// Sanitizer holds the randomness of a batch, back to back.
type Sanitizer struct {
	S1, S2 []byte // a slot
	M      []byte // a cell
}

// A Frame is one cell's part of a message. In a bare system only Data counts: the element.
type Frame struct {
	Index uint64
	Last  bool
	Data  []byte
}

// A Key is the key of package ace that a function names.
type Key encoding.BinaryMarshaler

// Each takes one cell or bare ciphertext, and coins of exactly the sizes that it needs.
var (
	// Encrypt takes a *SenderKey and, in cells, the message's Ed25519 seed.
	Encrypt = encrypt
	// Sanitize takes a *SanitizerKey.
	Sanitize = sanitize
	// Decrypt takes a *ReceiverKey. It also opens a cell that is not a whole message.
	Decrypt = decrypt
)

// The bodies are in ace/knownanswers.go, and the signatures must stay equal. If
// package ace assigned them at start-up, every program would link all three.

//go:linkname encrypt github.com/acecore/acecore/ace.encryptFixed
func encrypt(k Key, seed []byte, f Frame, c *Sender) []byte

//go:linkname sanitize github.com/acecore/acecore/ace.sanitizeFixed
func sanitize(k Key, sealed []byte, c *Sanitizer) (out []byte, rejected bool)

//go:linkname decrypt github.com/acecore/acecore/ace.decryptFrame
func decrypt(k Key, sanitized []byte) (Frame, error)
