// Package linear is the format with one slot for each receiver, bare and in cells.
//
// bare.go is the paper's Construction 2, which repeats a single-identity scheme from
// package slot. encrypt.go, sanitize.go and decrypt.go carry bytes on top of it.
package linear

import (
	"fmt"

	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/flat"
	"github.com/acecore/acecore/internal/slot"
)

const stampSize = 16

// Format implements [cell.Format].
type Format struct {
	Suite  byte // its id in key files
	Scheme slot.Scheme
	Layer  Layer // [NoLayer], unless a second key exchange is wanted
}

// Shape implements [cell.Format].
func (f Format) Shape(p *cell.Policy, capacity int) (cell.Shape, error) {
	if err := f.Layer.Check(len(p.Receivers), capacity); err != nil {
		return cell.Shape{}, fmt.Errorf("%w: %w", cell.ErrConfig, err)
	}
	return f.shape(len(p.Receivers), capacity), nil
}

func (f Format) shape(n, capacity int) (s cell.Shape) {
	half, layer := 2*f.Scheme.Width(), f.Layer.Sizes()
	if capacity == 0 {
		s = cell.Shape{SealedSize: 2 * n * half, SanitizedSize: n * half, WorkSize: f.Scheme.Width()}
	} else {
		s = cell.Layout{
			Capacity: capacity,
			Q:        layer.Ciphertext,
			G:        n * half,                                     // the gates
			W:        n * (half + layer.Ciphertext + cell.KeySize), // load ‖ Q_j ‖ wrap_j
			S:        layer.Salt + n*half,                          // the sanitized halves
			Proof:    n * stampSize,
		}.Shape()
		s.Unchecked = s.Proof // a receiver can check only its own stamp
	}
	s.Slots, s.ElementSize = n, f.Scheme.Width()
	s.WriteChunk, s.ReadChunk = s.Chunk(flat.Count(f.Scheme.BatchSlots(), n)), s.Chunk(f.Scheme.BatchSlots())
	return s
}

// A system implements [cell.System].
type system struct {
	format Format
	params *cell.Params
	n      int // slots
	width  int // of an element, a key or a coin
	half   int // of a gate, a load or a sanitized slot
	layer  LayerSizes

	publics      []byte // a public key for each slot
	layerPublics []byte // the sanitizer's, and then each receiver's

	senderTables cell.PerBackend[senderTables]
}

// newSystem takes valid values. tail is publics ‖ layerPublics.
func (f Format) newSystem(n, capacity int, sealKey, tail []byte) *system {
	s := &system{format: f, n: n, width: f.Scheme.Width(), half: 2 * f.Scheme.Width(), layer: f.Layer.Sizes()}
	s.params = cell.NewParams(f.Suite, n, f.shape(n, capacity), sealKey, tail)
	s.publics, s.layerPublics = s.params.Tail[:n*s.width], s.params.Tail[n*s.width:]
	return s
}

// ReadParams implements [cell.Format].
func (f Format) ReadParams(r *cell.KeyReader) cell.System {
	n, width, layerSize := r.Roles(), f.Scheme.Width(), f.Layer.Sizes().PublicKey
	capacity, sealKey := r.CapacityAndSealKey()
	if err := f.Layer.Check(n, capacity); err != nil {
		r.Require(false, err.Error())
	}
	size := n*width + (n+1)*layerSize
	if !r.Has(size) {
		return nil
	}
	tail := r.Bytes(size)
	for j := 0; j < n && r.OK(); j++ {
		r.Require(f.Scheme.ValidPublic(flat.At(tail, j, width)), "a slot's public key is not valid")
	}
	r.Require(f.Layer.ValidPublics(tail[n*width:]), "a key encapsulation's public key is not valid")
	if !r.OK() {
		return nil
	}
	return f.newSystem(n, capacity, sealKey, tail)
}

func (s *system) Params() *cell.Params { return s.params }

// value returns element, key or coin i of a list.
func (s *system) value(values []byte, i int) []byte { return flat.At(values, i, s.width) }

// halfAt returns half i of a list.
func (s *system) halfAt(halves []byte, i int) []byte { return flat.At(halves, i, s.half) }

// entry cuts slot j's part out of W.
func (s *system) entry(wraps []byte, j int) (load, capsule, wrap []byte) {
	e := flat.At(wraps, j, len(wraps)/s.n)
	return e[:s.half], e[s.half:][:s.layer.Ciphertext], e[s.half+s.layer.Ciphertext:]
}

// wrapPad hides the body's key from whoever cannot learn K_j and q_j.
func (s *system) wrapPad(w *cell.Scratch, k, q, bodyHash []byte) [cell.KeySize]byte {
	return s.params.Derive(w.Join(k, q), "ace/v1 wrap", bodyHash)
}

// stampKey returns a_j, which the sanitizer shares with receiver j.
func (s *system) stampKey(t []byte, j int) [cell.KeySize]byte {
	return s.params.Derive(t, "ace/v1 stamp", cell.EncodeUint16(j))
}
