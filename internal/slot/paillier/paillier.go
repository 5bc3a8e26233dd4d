// Package paillier is the paper's Construction 5:
//
//	Setup   N = p·q;  random unit α mod N;  ek = α,  dk = (p, q),  rk = N − α
//	Enc     gate = (1 + ek·N)·r1^N,  load = (1 + m·N)·r2^N   mod N²
//	San     load·(gate·(1 + rk·N))^s1·s2^N                   mod N²
//	Dec     ordinary Paillier decryption
package paillier

import (
	"crypto/rand"
	"crypto/subtle"
	"slices"

	"github.com/acecore/acecore/internal/bignum/crt"
	"github.com/acecore/acecore/internal/bignum/nat"
	"github.com/acecore/acecore/internal/bignum/nsquare"
	"github.com/acecore/acecore/internal/ct"
	"github.com/acecore/acecore/internal/slot"
)

// Scheme implements [slot.Scheme] for a modulus N of Size bytes.
type Scheme struct{ Size int }

// Width implements [slot.Scheme].
func (s Scheme) Width() int { return s.Size }

// BatchSlots implements [slot.Scheme].
func (Scheme) BatchSlots() int { return 16 }

// NewKey picks p and q, and returns N and dk = p ‖ q.
func (s Scheme) NewKey() (public, dk []byte) {
	dk = crt.Generate(s.Size)
	return crt.Product(dk), dk
}

// NewWriteSecret draws α.
func (s Scheme) NewWriteSecret(public []byte) []byte {
	alpha := make([]byte, s.Size)
	nat.NewModulus(public).RandomUnit(alpha)
	return alpha
}

// SanitizerKey returns rk = N − α.
func (Scheme) SanitizerKey(public, ek []byte) []byte {
	rk := nat.New(public)
	rk.SubIf(1, nat.New(ek))
	return rk.Bytes()
}

// ValidPublic implements [slot.Scheme].
func (s Scheme) ValidPublic(public []byte) bool {
	return len(public) == s.Size && nat.IsModulus(public) == 1
}

// ValidSecret accepts the units below N, which are all that α and N − α can be.
func (Scheme) ValidSecret(public, secret []byte) ct.Choice {
	n, x := nat.New(public), nat.New(secret)
	return x.Less(n) & nat.Coprime(n, x)
}

// Matches implements [slot.Scheme].
func (Scheme) Matches(public, dk []byte) ct.Choice {
	return subtle.ConstantTimeCompare(crt.Product(dk), public)
}

// ValidElement asks for a clear top bit, which puts m below every slot's N.
func (Scheme) ValidElement(m []byte) ct.Choice { return ct.Choice(^m[0] >> 7) }

// RandomElements implements [slot.Scheme].
func (s Scheme) RandomElements(dst []byte) {
	rand.Read(dst)
	for m := range slices.Chunk(dst, s.Size) {
		m[0] &= 0x7f
	}
}

// NewEncrypter implements [slot.Scheme].
func (s Scheme) NewEncrypter(publics []byte) slot.Encrypter {
	return encrypter{s.newSlots(publics)}
}

// NewSanitizer implements [slot.Scheme].
func (s Scheme) NewSanitizer(publics, rks []byte) slot.Sanitizer {
	return &sanitizer{s.newSlots(publics), slices.Clone(rks)}
}

// NewDecrypter implements [slot.Scheme].
func (Scheme) NewDecrypter(_, dk []byte) slot.Decrypter {
	return decrypter{crt.NewKey(dk)}
}

// slots holds each slot's integers mod N², and finds value i of a batch.
type slots struct {
	size  int
	rings []*nsquare.Ring
}

func (s Scheme) newSlots(publics []byte) slots {
	rings := make([]*nsquare.Ring, 0, len(publics)/s.Size)
	for n := range slices.Chunk(publics, s.Size) {
		rings = append(rings, nsquare.NewRing(n))
	}
	return slots{s.Size, rings}
}

func (s slots) ring(i int) *nsquare.Ring     { return s.rings[i%len(s.rings)] }
func (s slots) value(b []byte, i int) []byte { return b[i*s.size:][:s.size] }
func (s slots) half(b []byte, i int) []byte  { return b[2*i*s.size:][:2*s.size] }

type encrypter struct{ slots }

func (e encrypter) Draw(r1, r2, ek, m []byte) {
	for i := range len(r1) / e.size {
		n := e.ring(i).Modulus()
		n.RandomUnit(e.value(r1, i))
		n.RandomUnit(e.value(r2, i))
		n.RandomUnit(e.value(ek, i))
		n.Random(e.value(m, i))
	}
}

// Encrypt computes gate = (1 + ek·N)·r1^N and load = (1 + m·N)·r2^N.
func (e encrypter) Encrypt(gates, loads, ek, m, r1, r2 []byte) {
	batch := nsquare.NewBatch()
	for i := range len(r1) / e.size {
		gate, load := nsquare.Plain(e.value(ek, i)), nsquare.Plain(e.value(m, i))
		batch.Add(e.half(gates, i), e.ring(i), &gate, nil, nil, e.value(r1, i))
		batch.Add(e.half(loads, i), e.ring(i), &load, nil, nil, e.value(r2, i))
	}
	batch.Finish()
}

type sanitizer struct {
	slots
	rks []byte
}

// Draw takes s2 from all the units. From a subgroup, such as the powers of a
// fixed base, it would let the sender's Jacobi symbol through.
func (s *sanitizer) Draw(s1, s2 []byte) {
	for i := range len(s1) / s.size {
		n := s.ring(i).Modulus()
		n.Random(s.value(s1, i))
		n.RandomUnit(s.value(s2, i))
	}
}

func (s *sanitizer) Sanitize(out, gates, loads, s1, s2 []byte) {
	batch := nsquare.NewBatch()
	for i := range len(s1) / s.size {
		var load nsquare.Element
		s.ring(i).Decode(&load, s.half(loads, i))
		s.queue(batch, i, out, gates, &load, s1, s2)
	}
	batch.Finish()
}

func (s *sanitizer) SanitizePlain(out, gates, elements, s1, s2 []byte) {
	batch := nsquare.NewBatch()
	for i := range len(s1) / s.size {
		load := nsquare.Plain(s.value(elements, i/len(s.rings)))
		s.queue(batch, i, out, gates, &load, s1, s2)
	}
	batch.Finish()
}

// queue adds load·(gate·(1 + rk·N))^s1·s2^N for value i of a batch.
func (s *sanitizer) queue(batch *nsquare.Batch, i int, out, gates []byte, load *nsquare.Element, s1, s2 []byte) {
	ring := s.ring(i)
	var gate nsquare.Element
	ring.Decode(&gate, s.half(gates, i)) // Out of range gives 0, which is no unit.
	wellFormed := ring.AreUnits(&gate, load)
	gate.OneUnless(wellFormed)
	load.OneUnless(wellFormed)

	ring.MulPlain(&gate, s.value(s.rks, i%len(s.rings)))
	batch.Add(s.half(out, i), ring, load, &gate, s.value(s1, i), s.value(s2, i))
}

type decrypter struct{ key *crt.Key }

func (d decrypter) Decrypt(values []byte, ok []ct.Choice, halves []byte) {
	d.key.Decrypt(values, ok, halves)
}
