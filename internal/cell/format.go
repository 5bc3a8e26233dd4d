// Package cell holds what all cell formats share: their interface, the frames that
// carry a message, the seal between a sender and the sanitizer, and key files.
//
// A format is a package below this one that implements [Format]. Package suites
// lists them. Callers work through [Encrypt], [Sanitize] and [Open], which are the
// only places that draw coins.
//
// A []byte of several values holds them back to back, as package flat reads them.
// Keys are immutable and safe for concurrent use.
package cell

import "github.com/acecore/acecore/internal/ct"

// A Format is one way to lay out and protect cells.
type Format interface {
	// Shape returns the sizes of a system for p, or the reason why the format
	// cannot have one. A capacity of 0 asks for a bare system.
	Shape(p *Policy, capacity int) (Shape, error)
	// Setup makes a new system, or fails as Shape does.
	Setup(p *Policy, capacity int, run Parallel) (Master, error)
	// ReadParams reads the parameters that follow the suite's id. It returns nil
	// if r has failed.
	ReadParams(r *KeyReader) System
}

// A System is the public side of one call of Setup. All its keys share it.
//
// Each Read method takes the fields of one kind of key. It returns a function that
// builds the key, which the caller runs only if r has not failed.
type System interface {
	Params() *Params
	// Anonymous returns a sender of generation 0 with no role and no rights.
	Anonymous() Sender

	ReadMaster(r *KeyReader) func() Master
	ReadSender(r *KeyReader) func() Sender
	ReadSanitizer(r *KeyReader) func() Sanitizer
	ReadReceiver(r *KeyReader) func() Receiver
}

// A Key is what the four kinds of secret key have in common.
type Key interface {
	Params() *Params
	Info() KeyInfo
	// Fields returns what the key's file holds after the parameters and the
	// generation. The slices may alias the key.
	Fields() [][]byte
}

// KeyInfo is the part of a key that may be shown. Keys embed it.
type KeyInfo struct {
	System     System
	Generation uint32 // 0 in a receiver's key
	Role       string // of a sender or a receiver
	Slot       int    // of a receiver, in a format that has slots
}

// Info implements part of [Key].
func (i KeyInfo) Info() KeyInfo { return i }

// A Master holds the policy and all secrets. It derives the same keys each time.
type Master interface {
	Key
	Policy() *Policy
	Sender(i int) Sender
	Receiver(j int) Receiver
	Sanitizer() Sanitizer
}

// An Updater is a [Master] whose policy can change.
type Updater interface {
	// Update returns a new master key, and leaves this one as it is.
	Update(c *Change) (Master, error)
}

// A Sender makes sealed cells.
type Sender interface {
	Key
	// Draw returns fresh coins for count cells.
	Draw(w *Scratch, count int) SenderCoins
	// Seal fills out with one cell for each frame. It may overwrite the coins.
	Seal(w *Scratch, out []byte, frames Frames, c SenderCoins)
}

// A BareSender is the [Sender] of a bare system. It seals one element at a time,
// which it takes as the data of a frame with no key.
type BareSender interface {
	// ValidElement reports whether m, which has an element's size, may be sealed.
	ValidElement(m []byte) ct.Choice
}

// A Sanitizer works in two steps, and the replay filter runs between them.
type Sanitizer interface {
	Key
	// Unseal opens count cells into w. Where sealed ends early, cells are rejected.
	Unseal(w *Scratch, count int, sealed []byte) Unsealed
	// Draw returns fresh coins for count cells.
	Draw(w *Scratch, count int) SanitizerCoins
	// Mask fills out with the sanitized cells. Only their final bytes ever go there.
	Mask(w *Scratch, out []byte, u Unsealed, c SanitizerCoins)
}

// A Receiver reads sanitized cells.
type Receiver interface {
	Key
	// Open gives a result for each cell. The last cell may be short. The frames'
	// data lies in work, which has Params().WorkSize bytes for each cell.
	Open(w *Scratch, results []Result, work, cells []byte)
}

// A Result is what one cell gave a receiver: a frame, or exactly one of ErrDamaged,
// ErrNotForReceiver and ErrInvalid. In a bare system the frame's data is the element.
type Result struct {
	Frame
	Err error
}
