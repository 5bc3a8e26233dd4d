package linear

import (
	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/curve/eddsa"
	"github.com/acecore/acecore/internal/flat"
	"github.com/acecore/acecore/internal/hash/kdf"
	"github.com/acecore/acecore/internal/slot"
)

// A sender implements [cell.Sender].
type sender struct {
	cell.KeyInfo
	*system
	*senderTables
	rights []byte // for each slot, a secret 1 or 0
	eks    []byte // for each slot; zeros without the right
}

// senderTables is all that senders precompute. None of it is secret, so they share it.
type senderTables struct {
	enc           slot.Encrypter
	sealer        *cell.Sealer   // nil in a bare system
	encapsulators []Encapsulator // to the sanitizer, and then to each receiver
}

func (s *system) newSenderTables() *senderTables {
	t := &senderTables{enc: s.format.Scheme.NewEncrypter(s.publics)}
	if !s.params.Bare() {
		t.sealer = cell.NewSealer(s.params)
		for party := range 1 + s.n {
			t.encapsulators = append(t.encapsulators, s.format.Layer.NewEncapsulator(flat.At(s.layerPublics, party, s.layer.PublicKey)))
		}
	}
	return t
}

func (s *system) newSender(generation uint32, role string, rights, eks []byte) cell.Sender {
	k := &sender{cell.KeyInfo{System: s, Generation: generation, Role: role}, s, s.senderTables.Get(s.newSenderTables), rights, eks}
	if s.params.Bare() {
		return bareSender{k}
	}
	return k
}

func (s *system) Anonymous() cell.Sender {
	return s.newSender(0, "", make([]byte, s.n), make([]byte, s.n*s.width))
}

// A layerKey is one party's secret key in the [Layer].
type layerKey struct {
	secret      []byte
	decapsulate cell.Decapsulator
}

// A sanitizer implements [cell.Sanitizer].
type sanitizer struct {
	cell.KeyInfo
	*system
	z, t, rks []byte
	layerKey  layerKey
	san       slot.Sanitizer

	// A bare system has none of these.
	unsealer *cell.Unsealer
	stamps   []kdf.MAC // under each a_j
	cloaks   []Cloak
}

func (s *system) newSanitizer(generation uint32, z, t, rks []byte, l layerKey) cell.Sanitizer {
	k := &sanitizer{KeyInfo: cell.KeyInfo{System: s, Generation: generation}, system: s, z: z, t: t, rks: rks, layerKey: l}
	k.san = s.format.Scheme.NewSanitizer(s.publics, rks)
	if s.params.Bare() {
		return bareSanitizer{k}
	}
	k.unsealer = cell.NewUnsealer(s.params, generation, z, l.decapsulate)
	k.stamps, k.cloaks = make([]kdf.MAC, s.n), make([]Cloak, s.n)
	for j := range s.n {
		a := s.stampKey(t, j)
		k.stamps[j], k.cloaks[j] = kdf.NewMAC(a), s.format.Layer.NewCloak(s.params, a)
	}
	return k
}

// A receiver implements [cell.Receiver].
type receiver struct {
	cell.KeyInfo
	*system
	dk       []byte
	a        [cell.KeySize]byte
	layerKey layerKey
	dec      slot.Decrypter
	stamp    kdf.MAC // under a
	cloak    Cloak
	frames   *eddsa.Verifier
}

func (s *system) newReceiver(role string, j int, dk []byte, a [cell.KeySize]byte, l layerKey) cell.Receiver {
	k := &receiver{KeyInfo: cell.KeyInfo{System: s, Role: role, Slot: j}, system: s, dk: dk, a: a, layerKey: l}
	k.dec = s.format.Scheme.NewDecrypter(s.value(s.publics, j), dk)
	if s.params.Bare() {
		return bareReceiver{k}
	}
	k.stamp, k.cloak = kdf.NewMAC(a), s.format.Layer.NewCloak(s.params, a)
	k.frames = eddsa.NewVerifier(backend.Active())
	return k
}
