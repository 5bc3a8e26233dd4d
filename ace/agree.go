package ace

import (
	"crypto/subtle"

	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/ct"
	"github.com/acecore/acecore/internal/curve/lanes"
	"github.com/acecore/acecore/internal/curve/scalar"
)

// This file is the Diffie-Hellman exchange that seals a cell to the sanitizer. It is
// on ristretto255 in every suite. A []byte holds 32-byte values back to back.

// newSealKey returns a random nonzero z and g^z.
func newSealKey() (z, public []byte) {
	z, public = make([]byte, scalar.Size), make([]byte, lanes.Size)
	scalar.DrawNonzero(z)
	powersOfG(public, z)
	return z, public
}

// sealKeyMatches reports whether z is canonical and g^z is public. For any other z
// the power is meaningless, but takes the same time.
func sealKeyMatches(public, z []byte) ct.Choice {
	power := make([]byte, lanes.Size)
	powersOfG(power, z)
	return scalar.Load(z).Canonical() & subtle.ConstantTimeCompare(power, public)
}

// A sealer is the sender's side.
type sealer struct {
	backend backend.ID
	public  *lanes.Table
}

func newSealer(public []byte) *sealer {
	return &sealer{backend.Active(), lanes.NewTable(&decodeKeys(public)[0])}
}

func (*sealer) draw(e []byte) { scalar.DrawNonzero(e) }

// agree writes E = g^e and Z^e for each e.
func (s *sealer) agree(ephemerals, shared, e []byte) {
	b := lanes.NewBatch(s.backend)
	defer b.Finish()
	for i := range len(e) / scalar.Size {
		b.Fixed(nth(ephemerals, i), lanes.Fixed{G: lanes.GeneratorTable(), K: nth(e, i)})
		b.Fixed(nth(shared, i), lanes.Fixed{G: s.public, K: nth(e, i)})
	}
}

// An opener is the sanitizer's side.
type opener struct {
	backend backend.ID
	z       [scalar.Size]byte
}

func newOpener(z []byte) *opener { return &opener{backend.Active(), [scalar.Size]byte(z)} }

// agree writes E^z for each E, and 1 in ok if E decodes and is not the identity.
func (o *opener) agree(shared []byte, ok []ct.Choice, ephemerals []byte) {
	b := lanes.NewBatch(o.backend)
	defer b.Finish()
	for first := 0; first < len(ok); first += lanes.MaxPoints {
		points, valid := b.Decode(nthRange(ephemerals, first, min(len(ok), first+lanes.MaxPoints)))
		for c := range points {
			i := first + c
			ok[i] = valid[c] &^ isIdentity(nth(ephemerals, i))
			b.Straus(nth(shared, i), lanes.Straus{P: &points[c], K: o.z[:]})
		}
	}
}
