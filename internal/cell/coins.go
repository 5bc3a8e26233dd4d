package cell

import (
	"time"

	"github.com/acecore/acecore/internal/curve/scalar"
)

// SenderCoins is the randomness of a batch of cells, under the names that the
// specifications give it. A format fills the fields that it uses.
type SenderCoins struct {
	// For each cell.
	B, E   []byte // the body's key, and the seal's exponent e
	Minute uint64 // the sender's clock, which is the same for all

	// For each slot.
	R1, R2 []byte // for the gate and for the load
	EK     []byte // the write secret to use without the right
	M      []byte // the load's value without the right; in cells, K_j
	Wrap   []byte // wrap_j without the right

	// For each position.
	R, F []byte

	// What a second key exchange gave, with the sanitizer and with each receiver.
	ForSeal, ForSlots Capsules
}

// Capsules are results of a key encapsulation: secrets q, and the ciphertexts Q that carry them.
type Capsules struct{ Secrets, Ciphertexts []byte }

// DrawSenderCoins draws the coins that every format needs for count cells.
func DrawSenderCoins(w *Scratch, count int) SenderCoins {
	c := SenderCoins{B: w.Random(count * KeySize), E: w.Take(count * scalar.Size), Minute: uint64(max(time.Now().Unix()/60, 0))}
	scalar.DrawNonzero(c.E)
	return c
}

// SanitizerCoins is the sanitizer's randomness for a batch. No two slots, positions
// or cells share any of it.
type SanitizerCoins struct {
	M, Salt []byte // for each cell: the mask's secret, and the cloak's salt
	S1, S2  []byte // for each slot
	S, D    []byte // for each position: the exponent, and the D to use if the cell is rejected
}
