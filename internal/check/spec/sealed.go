package spec

import (
	"bytes"
	"crypto/mlkem"
	"crypto/mlkem/mlkemtest"
	"encoding/binary"
	"errors"
	"slices"
)

// Sealed is a sealed cell with its seal removed, or a bare ciphertext. Change any
// field, and [Sealed.Bytes] seals it again.
type Sealed struct {
	Params *Params

	Prefix, E, Q []byte
	SealKey      []byte // of the box

	Minute  uint64
	Gates   [][]byte
	Entries []Entry // W
	Body    []byte
}

// An Entry is one slot's part of W. In the compact suite Load is L. A bare ciphertext has only Load.
type Entry struct{ Load, Q, Wrap []byte }

// ErrRejected says that a sanitizer would reject a cell for its size, prefix or seal.
var ErrRejected = errors.New("spec: the sealed cell is rejected")

// Unseal opens one sealed cell with a sanitizer's or master key, or splits a bare ciphertext.
func (k *Key) Unseal(cell []byte) (*Sealed, error) {
	s := &Sealed{Params: &k.Params}
	if k.Bare() {
		s.Gates, s.Entries = make([][]byte, k.N), make([]Entry, k.N)
		if !decode(cell, s.walkBare) {
			return nil, ErrRejected
		}
		return s, nil
	}
	head := prefixSize + 32 + k.ifPostQuantum(mlkem.CiphertextSize768)
	if len(cell) < head || !decode(cell[:head], s.walkHead) || !bytes.Equal(s.Prefix, k.Prefix(KindSealed, k.Generation)) || !isGenerator(s.E) {
		return nil, ErrRejected
	}
	s.SealKey = k.KDF(slices.Concat(Exp(s.E, k.SealSecret), Decapsulate(k.KEMSeed, s.Q)), "seal", s.E)
	if inside, ok := Unbox(s.SealKey, s.Prefix, cell[head:]); !ok || !s.SetInside(inside) {
		return nil, ErrRejected
	}
	return s, nil
}

// Reseal gives the cell a new seal, as any sender can: for the exponent e and, in the
// post-quantum suite, the 32 random bytes of Encaps.
func (s *Sealed) Reseal(generation int, e, kem []byte) {
	p := s.Params
	var q []byte
	q, s.Q = Encapsulate(p.SealKEM, kem)
	s.Prefix, s.E = p.Prefix(KindSealed, generation), Exp(G, e)
	s.SealKey = p.KDF(slices.Concat(Exp(p.Z, e), q), "seal", s.E)
}

// Bytes returns what goes to the sanitizer.
func (s *Sealed) Bytes() []byte {
	if s.Params.Bare() {
		return s.Inside()
	}
	return slices.Concat(encode(s.walkHead), Box(s.SealKey, s.Prefix, s.Inside()))
}

// Inside returns minute ‖ G ‖ W ‖ body, or the bare ciphertext.
func (s *Sealed) Inside() []byte { return encode(s.walkInside) }

// SetInside undoes [Sealed.Inside], and reports whether inside has the right size.
func (s *Sealed) SetInside(inside []byte) bool { return decode(inside, s.walkInside) }

// Rest returns W ‖ body.
func (s *Sealed) Rest() []byte { return encode(s.walkRest) }

// SetRest undoes [Sealed.Rest], and reports whether rest has the right size.
func (s *Sealed) SetRest(rest []byte) bool { return decode(rest, s.walkRest) }

// ReplayID returns the id that the replay filter gets.
func (s *Sealed) ReplayID() [32]byte {
	return [32]byte(hash([]byte("ace/v1 replay"), s.Params.System(), s.E, slices.Concat(s.Gates...)))
}

func (s *Sealed) walkHead(c *codec) {
	c.bytes(&s.Prefix, prefixSize)
	c.bytes(&s.E, 32)
	c.bytes(&s.Q, s.Params.ifPostQuantum(mlkem.CiphertextSize768))
}

func (s *Sealed) walkBare(c *codec) {
	for j := range s.Gates {
		c.bytes(&s.Gates[j], 2*s.Params.Width())
		c.bytes(&s.Entries[j].Load, 2*s.Params.Width())
	}
}

func (s *Sealed) walkInside(c *codec) {
	if s.Params.Bare() {
		s.walkBare(c)
		return
	}
	minute := binary.BigEndian.AppendUint64(nil, s.Minute)
	c.bytes(&minute, 8)
	s.Minute = binary.BigEndian.Uint64(minute)
	gateSize, _ := s.Params.gateAndLoadSize()
	c.list(&s.Gates, s.Params.N, gateSize)
	s.walkRest(c)
}

func (s *Sealed) walkRest(c *codec) {
	p := s.Params
	_, loadSize := p.gateAndLoadSize()
	each(c, &s.Entries, p.N, func(e *Entry) {
		c.bytes(&e.Load, loadSize)
		c.bytes(&e.Q, p.ifPostQuantum(mlkem.CiphertextSize768))
		c.bytes(&e.Wrap, 32)
	})
	c.bytes(&s.Body, p.Capacity+frameExtra+tagSize)
}

func (p *Params) gateAndLoadSize() (gate, load int) {
	if p.Suite == Compact {
		return 96, 32
	}
	return 2 * p.Width(), 2 * p.Width()
}

// restSize is the size of W ‖ body.
func (p *Params) restSize() int {
	_, loadSize := p.gateAndLoadSize()
	return p.N*(loadSize+p.ifPostQuantum(mlkem.CiphertextSize768)+32) + p.Capacity + frameExtra + tagSize
}

// Encapsulate is ML-KEM's Encaps on 32 given random bytes. With no key it returns nothing.
func Encapsulate(key, random []byte) (q, ciphertext []byte) {
	if len(key) == 0 {
		return nil, nil
	}
	q, ciphertext, err := mlkemtest.Encapsulate768(must(mlkem.NewEncapsulationKey768(key)), random)
	return must(q, err), ciphertext
}

// Decapsulate is ML-KEM's Decaps. With no seed it returns nothing.
func Decapsulate(seed, ciphertext []byte) (q []byte) {
	if len(seed) == 0 {
		return nil
	}
	return must(must(mlkem.NewDecapsulationKey768(seed)).Decapsulate(ciphertext))
}
