package cell

import (
	"crypto/sha256"
	"encoding/binary"
	"slices"

	"github.com/acecore/acecore/internal/hash/kdf"
	"github.com/acecore/acecore/internal/wire"
)

// Sizes that are the same in every format.
const (
	PrefixSize = wire.PrefixSize
	PointSize  = 32       // of a ristretto255 point or scalar
	KeySize    = kdf.Size // of a symmetric key
	minuteSize = 8
)

// A Layout gives the sizes of the parts of a cell that differ between formats:
//
//	sealed      prefix ‖ E ‖ Q ‖ Box(inside)
//	inside      minute ‖ G ‖ rest
//	rest        W ‖ body
//	body        Box(frame)
//	sanitized   signed ‖ proof
//	signed      prefix ‖ S ‖ Box(rest)
type Layout struct {
	Capacity int // the message's bytes in a frame; 0 in a bare system, which has no layout
	Q        int // the capsule of a second secret for the seal, if the format has one
	G        int // the gates, which show the sanitizer nothing but enforce the policy
	W        int // the body's key, wrapped for the readers
	S        int // the mask's key, sent through the gates
	Proof    int // the stamps or the signature, which show that the sanitizer made the cell
}

func (l *Layout) frameSize() int { return l.Capacity + frameOverhead }
func (l *Layout) bodySize() int  { return l.frameSize() + tagSize }
func (l *Layout) restSize() int  { return l.W + l.bodySize() }

func (l *Layout) insideSize() int { return minuteSize + l.G + l.restSize() }
func (l *Layout) signedSize() int { return PrefixSize + l.S + l.restSize() + tagSize }

// Shape returns the sizes that follow from the layout.
func (l Layout) Shape() Shape {
	return Shape{
		Layout:        l,
		SealedSize:    PrefixSize + PointSize + l.Q + l.insideSize() + tagSize,
		SanitizedSize: l.signedSize() + l.Proof,
		WorkSize:      l.restSize(),
	}
}

// A Shape is all that can be said of a system before it has keys.
type Shape struct {
	Layout
	SealedSize, SanitizedSize int
	WorkSize                  int // the memory that a receiver opens one cell into
	// Unchecked is how many bytes at the end of a sanitized cell may be wrong
	// without a reader noticing, since they are meant for other readers.
	Unchecked int

	Slots       int // one for each receiver, or 0 in a format without slots
	ElementSize int // of a slot's message
	Positions   int // in a format with audiences
	// MostAudiences is the most audiences that one receiver is in. Only
	// [Format.Shape] sets it, since the parameters do not show it.
	MostAudiences int

	// How many cells to seal or sanitize at once, and how many to open at once.
	WriteChunk, ReadChunk int
}

// Chunk returns how many cells to work on at once, if the given number would fill
// the vector lanes. Large cells get fewer, so that a chunk stays in the cache.
func (s *Shape) Chunk(wanted int) int {
	const lanes, cacheBytes = 8, 640 << 10 // room for 32 cells of 16 KiB, which fill SHA-256's lanes twice
	n := min(wanted, cacheBytes/s.SealedSize)
	if n > lanes {
		n -= n % lanes
	}
	return max(n, 1)
}

// Bare reports whether the system carries single elements in place of cells.
func (s *Shape) Bare() bool { return s.Capacity == 0 }

// Params are the public parameters that every format has.
type Params struct {
	Shape
	Suite       byte   // its id in key files
	Encoded     []byte // the parameters, as in a key
	SealKey     []byte // Z, the sanitizer's public key
	Tail        []byte // the format's own public keys
	Fingerprint [sha256.Size]byte
	// SanitizedPrefix starts every sanitized cell.
	SanitizedPrefix []byte

	salt kdf.MAC // under the fingerprint
}

// NewParams encodes suite ‖ count ‖ capacity ‖ Z ‖ tail. It copies its arguments.
func NewParams(suite byte, count int, shape Shape, sealKey, tail []byte) *Params {
	head := binary.BigEndian.AppendUint16([]byte{suite}, uint16(count))
	head = binary.BigEndian.AppendUint32(head, uint32(shape.Capacity))
	p := &Params{Shape: shape, Suite: suite, Encoded: slices.Concat(head, sealKey, tail)}
	p.SealKey, p.Tail = p.Encoded[len(head):][:PointSize], p.Encoded[len(head)+PointSize:]
	p.Fingerprint = sha256.Sum256(append([]byte("ace/v1 system"), p.Encoded...))
	p.SanitizedPrefix = wire.Prefix(wire.Sanitized, p.Fingerprint, 0)
	p.salt = kdf.NewMAC(p.Fingerprint)
	return p
}

// SealedPrefix returns the start of every sealed cell of a generation.
func (p *Params) SealedPrefix(generation uint32) []byte {
	return wire.Prefix(wire.Sealed, p.Fingerprint, generation)
}

// Derive is the specification's KDF. The label includes "ace/v1 ".
func (p *Params) Derive(secret []byte, label string, context []byte) [KeySize]byte {
	return p.salt.Derive(secret, label, context)
}

// Extract is the first step of the KDF, for a format that needs a longer output.
func (p *Params) Extract(secret []byte) kdf.MAC { return kdf.NewMAC(p.salt.Sum(secret)) }
