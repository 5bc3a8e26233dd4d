package ace

import (
	"crypto/rand"
	"crypto/subtle"
	"slices"

	"github.com/acecore/acecore/internal/bignum/crt"
	"github.com/acecore/acecore/internal/bignum/nat"
	"github.com/acecore/acecore/internal/bignum/nsquare"
	"github.com/acecore/acecore/internal/ct"
)

// paillierScheme is the paper's Construction 5, for a modulus N of size bytes.
type paillierScheme struct{ size int }

func (s paillierScheme) width() int { return s.size }

// setup picks N = p·q and a unit α: ek = α, dk = (p, q).
func (s paillierScheme) setup() (public, ek, dk []byte) {
	dk = crt.Generate(s.size)
	public, ek = crt.Product(dk), make([]byte, s.size)
	nat.NewModulus(public).RandomUnit(ek)
	return public, ek, dk
}

// sanitizerKey returns rk = N − α.
func (paillierScheme) sanitizerKey(public, ek []byte) []byte {
	rk := nat.New(public)
	rk.SubIf(1, nat.New(ek))
	return rk.Bytes()
}

func (s paillierScheme) validPublic(public []byte) bool {
	return len(public) == s.size && nat.IsModulus(public) == 1
}

// validSecret accepts the units below N, which are all that α and N − α can be.
func (paillierScheme) validSecret(public, secret []byte) ct.Choice {
	n, x := nat.New(public), nat.New(secret)
	return x.Less(n) & nat.Coprime(n, x)
}

func (paillierScheme) matches(public, dk []byte) ct.Choice {
	return subtle.ConstantTimeCompare(crt.Product(dk), public)
}

// validElement asks for a clear top bit, which puts m below every slot's N.
func (paillierScheme) validElement(m []byte) ct.Choice { return ct.Choice(^m[0] >> 7) }

func (s paillierScheme) randomElements(dst []byte) {
	rand.Read(dst)
	for m := range slices.Chunk(dst, s.size) {
		m[0] &= 0x7f
	}
}

func (s paillierScheme) newEncrypter(publics []byte) encrypter {
	return paillierEncrypter{s.newSlots(publics)}
}

func (s paillierScheme) newSanitizer(publics, rks []byte) sanitizer {
	return &paillierSanitizer{s.newSlots(publics), slices.Clone(rks)}
}

func (paillierScheme) newDecrypter(_, dk []byte) decrypter {
	return paillierDecrypter{crt.NewKey(dk)}
}

// paillierSlots holds each slot's integers mod N², and finds value i of a batch.
type paillierSlots struct {
	size  int
	rings []*nsquare.Ring
}

func (s paillierScheme) newSlots(publics []byte) paillierSlots {
	rings := make([]*nsquare.Ring, 0, len(publics)/s.size)
	for n := range slices.Chunk(publics, s.size) {
		rings = append(rings, nsquare.NewRing(n))
	}
	return paillierSlots{s.size, rings}
}

func (s paillierSlots) ring(i int) *nsquare.Ring     { return s.rings[i%len(s.rings)] }
func (s paillierSlots) value(b []byte, i int) []byte { return b[i*s.size:][:s.size] }
func (s paillierSlots) half(b []byte, i int) []byte  { return b[2*i*s.size:][:2*s.size] }

type paillierEncrypter struct{ paillierSlots }

func (e paillierEncrypter) draw(r1, r2, ek, m []byte) {
	for i := range len(r1) / e.size {
		n := e.ring(i).Modulus()
		n.RandomUnit(e.value(r1, i))
		n.RandomUnit(e.value(r2, i))
		n.RandomUnit(e.value(ek, i))
		n.Random(e.value(m, i))
	}
}

// encrypt computes gate = (1 + ek·N)·r1^N and load = (1 + m·N)·r2^N.
func (e paillierEncrypter) encrypt(gates, loads, ek, m, r1, r2 []byte) {
	batch := nsquare.NewBatch()
	for i := range len(r1) / e.size {
		gate, load := nsquare.Plain(e.value(ek, i)), nsquare.Plain(e.value(m, i))
		batch.Add(e.half(gates, i), e.ring(i), &gate, nil, nil, e.value(r1, i))
		batch.Add(e.half(loads, i), e.ring(i), &load, nil, nil, e.value(r2, i))
	}
	batch.Finish()
}

type paillierSanitizer struct {
	paillierSlots
	rks []byte
}

// draw takes s2 from all the units. From a subgroup, such as the powers of a
// fixed base, it would let the sender's Jacobi symbol through.
func (s *paillierSanitizer) draw(s1, s2 []byte) {
	for i := range len(s1) / s.size {
		n := s.ring(i).Modulus()
		n.Random(s.value(s1, i))
		n.RandomUnit(s.value(s2, i))
	}
}

func (s *paillierSanitizer) sanitize(out, gates, loads, s1, s2 []byte) {
	batch := nsquare.NewBatch()
	for i := range len(s1) / s.size {
		var load nsquare.Element
		s.ring(i).Decode(&load, s.half(loads, i))
		s.slot(batch, i, out, gates, &load, s1, s2)
	}
	batch.Finish()
}

func (s *paillierSanitizer) sanitizePlain(out, gates, elements, s1, s2 []byte) {
	batch := nsquare.NewBatch()
	for i := range len(s1) / s.size {
		load := nsquare.Plain(s.value(elements, i/len(s.rings)))
		s.slot(batch, i, out, gates, &load, s1, s2)
	}
	batch.Finish()
}

// slot queues load·(gate·(1 + rk·N))^s1·s2^N for value i of a batch.
func (s *paillierSanitizer) slot(batch *nsquare.Batch, i int, out, gates []byte, load *nsquare.Element, s1, s2 []byte) {
	ring := s.ring(i)
	var gate nsquare.Element
	ring.Decode(&gate, s.half(gates, i)) // Out of range gives 0, which is no unit.
	wellFormed := ring.AreUnits(&gate, load)
	gate.OneUnless(wellFormed)
	load.OneUnless(wellFormed)

	ring.MulPlain(&gate, s.value(s.rks, i%len(s.rings)))
	batch.Add(s.half(out, i), ring, load, &gate, s.value(s1, i), s.value(s2, i))
}

type paillierDecrypter struct{ key *crt.Key }

func (d paillierDecrypter) decrypt(values []byte, ok []ct.Choice, halves []byte) {
	d.key.Decrypt(values, ok, halves)
}
