// Package compact is the format whose cells stay small for thousands of roles.
//
// A cell has k positions in place of a slot for each receiver. At each position the
// sender writes to one audience: a set of receivers who share a secret x. The sender
// shows a pass for it, which the sanitizer can check but cannot tell from other passes.
//
//	the sanitizer    secrets a and b
//	an audience      a base u of its own, and a secret x
//	its pass         (u, v, τ) = (u, u^x, u^a·v^b)
//
// plan.go divides each sender's receivers into k audiences, so that senders share many
// of them and each receiver is in few.
package compact

import (
	"fmt"

	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/curve/eddsa"
	"github.com/acecore/acecore/internal/curve/lanes"
)

// Limits of the format.
const (
	maxPositions = 16
	maxAudiences = 16384
)

// The sizes of what a cell holds for each position.
const (
	gateSize  = 3 * lanes.Size            // U ‖ V ‖ T, like a pass
	wrapSize  = lanes.Size + cell.KeySize // L ‖ wrap
	hintSize  = 16
	entrySize = lanes.Size + hintSize + cell.KeySize // C ‖ hint ‖ padded M
)

const (
	cellLabel = "ace/v1 cell"
	notBare   = "the compact suite cannot be bare, since it has no slots that could carry an element"
)

// Format implements [cell.Format].
type Format struct {
	Suite byte // its id in key files
}

// Shape implements [cell.Format]. It runs the planner.
func (Format) Shape(p *cell.Policy, capacity int) (cell.Shape, error) {
	if err := checkCapacity(capacity); err != nil {
		return cell.Shape{}, err
	}
	best := bestPlanVarTime(p)
	s := shape(best.positions, capacity)
	s.MostAudiences = best.mostAudiences(len(p.Receivers))
	return s, nil
}

func checkCapacity(capacity int) error {
	if capacity == 0 {
		return fmt.Errorf("%w: %s", cell.ErrConfig, notBare)
	}
	return nil
}

func shape(k, capacity int) cell.Shape {
	s := cell.Layout{Capacity: capacity, G: k * gateSize, W: k * wrapSize, S: k * entrySize, Proof: eddsa.SignatureSize}.Shape()
	s.Positions, s.WriteChunk, s.ReadChunk = k, s.Chunk(32), s.Chunk(32)
	return s
}

// A system implements [cell.System].
type system struct {
	format Format
	params *cell.Params
	k      int // positions
	sealer cell.PerBackend[cell.Sealer]
}

// newSystem takes valid values. signKey is Y, which verifies the sanitizer's signatures.
func (f Format) newSystem(k, capacity int, sealKey, signKey []byte) *system {
	return &system{format: f, k: k, params: cell.NewParams(f.Suite, k, shape(k, capacity), sealKey, signKey)}
}

// ReadParams implements [cell.Format].
func (f Format) ReadParams(r *cell.KeyReader) cell.System {
	k := r.Count(1, maxPositions, "its number of positions is not from 1 to 16")
	capacity, sealKey := r.CapacityAndSealKey()
	r.Require(capacity != 0, notBare)
	signKey := r.Bytes(eddsa.PublicKeySize)
	if r.Require(validSignKey(signKey), "the sanitizer's signing key is not valid"); !r.OK() {
		return nil
	}
	return f.newSystem(k, capacity, sealKey, signKey)
}

func (s *system) Params() *cell.Params { return s.params }

func (s *system) signKey() eddsa.PublicKey { return eddsa.PublicKey(s.params.Tail) }

// wrapPad hides the body's key from whoever cannot compute L^x.
func (s *system) wrapPad(shared, l, bodyHash []byte) [cell.KeySize]byte {
	var context [2 * lanes.Size]byte
	copy(context[copy(context[:], l):], bodyHash)
	return s.params.Derive(shared, "ace/v1 wrap", context[:])
}

// hint tells a reader that its D = C^x is the right one, and pad then hides M.
func (s *system) hint(d, c []byte) [cell.KeySize]byte { return s.params.Derive(d, "ace/v1 hint", c) }
func (s *system) pad(d, c []byte) [cell.KeySize]byte  { return s.params.Derive(d, "ace/v1 pad", c) }

// splitEntry cuts one position's part out of S.
func splitEntry(entries []byte, position int) (c, hint, padded []byte) {
	e := entries[position*entrySize:][:entrySize]
	return e[:lanes.Size], e[lanes.Size:][:hintSize], e[lanes.Size+hintSize:]
}
