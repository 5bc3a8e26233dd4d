package cell

// The seal hides a cell's inside on its way to the sanitizer. It is a Diffie-Hellman
// exchange on ristretto255 in every format:
//
//	cell = prefix ‖ E ‖ Q ‖ Box(KDF(Z^e ‖ q, "seal" ‖ E), prefix, inside),  E = g^e
//
// Q and q come from a second key exchange, and are empty in a format without one.

import (
	"bytes"

	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/curve/lanes"
	"github.com/acecore/acecore/internal/curve/scalar"
	"github.com/acecore/acecore/internal/flat"
)

// NewSealKey returns a random nonzero z, and Z = g^z.
func NewSealKey() (z, public []byte) {
	z, public = make([]byte, scalar.Size), make([]byte, lanes.Size)
	scalar.DrawNonzero(z)
	lanes.PowersOfG(public, z)
	return z, public
}

func (p *Params) sealBox(w *Scratch, shared, q, ephemeral []byte) box {
	return newBox(p.Derive(w.Join(shared, q), "ace/v1 seal", ephemeral))
}

// A Sealer is the sender's side of the seal. It holds no secret, so senders share one.
type Sealer struct {
	backend backend.ID
	public  *lanes.Table // of Z
}

// NewSealer builds the table of the sanitizer's public key.
func NewSealer(p *Params) *Sealer {
	return &Sealer{backend.Active(), lanes.NewTable(&lanes.DecodeAll(p.SealKey)[0])}
}

// Seal writes the finished cells to out.
func (s *Sealer) Seal(w *Scratch, out []byte, generation uint32, in Insides, c SenderCoins) {
	p, count := in.params, in.count()
	ephemerals, shared := w.Take(len(c.E)), w.Take(len(c.E))
	b := lanes.NewBatch(s.backend)
	for i := range count {
		b.Fixed(lanes.At(ephemerals, i), lanes.Fixed{G: lanes.GeneratorTable(), K: lanes.At(c.E, i)})
		b.Fixed(lanes.At(shared, i), lanes.Fixed{G: s.public, K: lanes.At(c.E, i)})
	}
	b.Finish()

	prefix := p.SealedPrefix(generation)
	for i := range count {
		ephemeral, q := lanes.At(ephemerals, i), flat.At(c.ForSeal.Secrets, i, len(c.ForSeal.Secrets)/count)
		cell := flat.At(out, i, p.SealedSize)
		head := append(append(append(cell[:0], prefix...), ephemeral...), flat.At(c.ForSeal.Ciphertexts, i, p.Q)...)
		p.sealBox(w, lanes.At(shared, i), q, ephemeral).seal(cell[len(head):], in.whole(i), prefix)
	}
}

// A Decapsulator returns the secret q that a ciphertext Q carries, in w.
type Decapsulator func(w *Scratch, ciphertext []byte) []byte

// An Unsealer is the sanitizer's side of the seal.
type Unsealer struct {
	params      *Params
	backend     backend.ID
	z, prefix   []byte
	decapsulate Decapsulator // nil in a format without Q
}

// NewUnsealer returns the unsealer for cells of one generation. It keeps z.
func NewUnsealer(p *Params, generation uint32, z []byte, d Decapsulator) *Unsealer {
	return &Unsealer{p, backend.Active(), z, p.SealedPrefix(generation), d}
}

// Unseal opens count cells. It rejects one that is short or has the wrong prefix,
// whose E is no generator, or whose box does not open.
//
// Every cell takes the same key exchanges. After those it branches on rejection, which
// anyone can bring about at will, and which says nothing of rights, gates or message.
func (s *Unsealer) Unseal(w *Scratch, count int, sealed []byte) Unsealed {
	p, whole := s.params, len(sealed)/s.params.SealedSize
	u := Unsealed{Insides: p.newInsides(w, count), Accepted: w.Choices(count), ephemerals: w.Take(count * lanes.Size)}
	capsules := w.Take(count * p.Q)
	for i := range whole {
		cell := flat.At(sealed, i, p.SealedSize)
		copy(lanes.At(u.ephemerals, i), cell[PrefixSize:])
		copy(flat.At(capsules, i, p.Q), cell[PrefixSize+lanes.Size:])
	}
	shared, valid := w.Take(len(u.ephemerals)), w.Choices(count)
	lanes.RaiseEach(s.backend, shared, valid, u.ephemerals, s.z)

	for i := range count {
		var q []byte
		if s.decapsulate != nil {
			q = s.decapsulate(w, flat.At(capsules, i, p.Q))
		}
		seal := p.sealBox(w, lanes.At(shared, i), q, lanes.At(u.ephemerals, i))
		if i >= whole {
			continue
		}
		cell := flat.At(sealed, i, p.SealedSize)
		if seal.open(u.whole(i), cell[PrefixSize+lanes.Size+p.Q:], s.prefix) && valid[i] == 1 && bytes.HasPrefix(cell, s.prefix) {
			u.Accepted[i] = 1
		} else {
			u.reject(i)
		}
	}
	return u
}
