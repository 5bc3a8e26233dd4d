// Package peers runs a bare system's Enc and San on other libraries, to compare
// them with acecore in speed and in results. Run ./cmd/compare for the speed.
//
// Each peer works from bytes to bytes, draws fresh coins, precomputes what its API
// lets it, and uses constant-time multiplication if it has one. Doubts go the peer's
// way: it may branch on an ill-formed slot, and it encrypts for a sender with every
// right, so it selects nothing.
package peers

import (
	"encoding/binary"
	"io"

	"github.com/acecore/acecore/ace"
)

// A Peer holds one system's keys. Both methods append to dst.
//
// They read two coins for each slot in turn, r1 and r2 or s1 and s2: 64 little-endian
// bytes each in ristretto255, and as many big-endian bytes as an element in Paillier.
type Peer interface {
	// Encrypt runs Enc of a valid element for every slot.
	Encrypt(dst, element []byte, coins io.Reader) []byte
	// Sanitize runs San on whole ciphertexts.
	Sanitize(dst, ciphertexts []byte, coins io.Reader) []byte
}

// A Library makes peers.
type Library struct {
	Name string
	New  func([]Slot) Peer
}

// For returns the libraries that can run a suite. The first is the one to beat.
func For(suite ace.Suite) []Library {
	if suite == ace.Ristretto255 {
		return []Library{{"voi", newVoi}, {"gtank", newGtank}, {"circl", newCircl}}
	}
	return []Library{{"big", newBig}, {"bigmod", newBigmod}}
}

// A Slot is one slot's keys, in their wire encoding.
type Slot struct{ Public, EK, DK []byte }

// Slots reads the slots out of a master key.
func Slots(master []byte) ([]Slot, error) {
	key, err := ace.ParseMasterKey(master)
	if err != nil {
		return nil, err
	}
	b, err := key.MarshalBinary()
	if err != nil {
		return nil, err
	}
	next := func(n int) (field []byte) {
		field, b = b[:n:n], b[n:]
		return field
	}
	width := key.Params().ElementSize()
	next(4 + 1 + 1 + 1) // magic, version, kind, suite
	slots := make([]Slot, binary.BigEndian.Uint16(next(2)))
	next(4 + 32) // capacity, Z
	for j := range slots {
		slots[j].Public = next(width)
	}
	next(32 + 32) // z, t
	for j := range slots {
		slots[j].EK, slots[j].DK = next(width), next(width)
		next(int(next(1)[0])) // name
	}
	return slots, nil
}

const (
	pointSize = 32
	slotSize  = 4 * pointSize // c0, c1, c2, c3
	wideSize  = 64            // bytes that reduce to a uniform scalar
)

// drawWide reads the coins for a batch of ristretto255 slots in one call, and
// returns a function that hands them out.
func drawWide(coins io.Reader, slots int) (next func() []byte) {
	b := make([]byte, slots*2*wideSize)
	must(io.ReadFull(coins, b))
	return func() (coin []byte) {
		coin, b = b[:wideSize], b[wideSize:]
		return coin
	}
}

// decodeSlot passes a slot's four points to decode. If one is refused, it passes
// four identities, which make two neutral halves.
func decodeSlot(slot []byte, decode func(i int, point []byte) error) {
	for i := range 4 {
		if decode(i, slot[i*pointSize:][:pointSize]) != nil {
			decodeSlot(neutralSlot, decode)
			return
		}
	}
}

var neutralSlot = make([]byte, slotSize)

// must is for calls that fail only on a bad key, element or source of coins,
// all of which this module makes itself.
func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
