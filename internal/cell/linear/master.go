package linear

import (
	"crypto/subtle"
	"slices"

	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/flat"
)

// A master implements [cell.Master] and [cell.Updater].
type master struct {
	cell.KeyInfo
	*system
	policy       *cell.Policy
	z, t         []byte // the secrets of the seal and of the stamps
	eks, dks     []byte // for each slot, the write secret α and the decryption key
	layerSecrets []byte // the sanitizer's, and then each receiver's
}

// Setup implements [cell.Format]. It runs one task for each slot.
func (f Format) Setup(p *cell.Policy, capacity int, run cell.Parallel) (cell.Master, error) {
	if _, err := f.Shape(p, capacity); err != nil {
		return nil, err
	}
	n, width := len(p.Receivers), f.Scheme.Width()
	m := &master{policy: p, t: cell.RandomKey(), dks: make([]byte, n*width)}
	publics := make([]byte, n*width)
	err := run.Chunks(n, 1, func(j, _ int) {
		subtle.WithDataIndependentTiming(func() {
			public, dk := f.Scheme.NewKey()
			copy(flat.At(publics, j, width), public)
			copy(flat.At(m.dks, j, width), dk)
		})
	})
	if err != nil {
		return nil, err
	}
	subtle.WithDataIndependentTiming(func() {
		for range 1 + n {
			public, secret := f.Layer.NewKey()
			publics, m.layerSecrets = append(publics, public...), append(m.layerSecrets, secret...)
		}
		var sealKey []byte
		m.z, sealKey = cell.NewSealKey()
		m.system = f.newSystem(n, capacity, sealKey, publics)
		m.System, m.eks = m.system, m.drawWriteSecrets()
	})
	return m, nil
}

func (s *system) drawWriteSecrets() []byte {
	eks := make([]byte, s.n*s.width)
	for j := range s.n {
		copy(s.value(eks, j), s.format.Scheme.NewWriteSecret(s.value(s.publics, j)))
	}
	return eks
}

// Update keeps the system for as long as it has the same receivers, since the
// parameters hold a public key for each.
func (m *master) Update(c *cell.Change) (cell.Master, error) {
	if !c.SameReceivers() {
		return m.format.Setup(c.Given, m.params.Capacity, nil)
	}
	next := *m
	next.policy = c.Next
	if c.Withdrawal {
		var err error
		if next.Generation, err = cell.NextGeneration(m.Generation); err != nil {
			return nil, err
		}
		next.eks = m.drawWriteSecrets()
	}
	return &next, nil
}

func (m *master) Policy() *cell.Policy { return m.policy }

// Sender gives sender i the ek of each slot that it may write to.
func (m *master) Sender(i int) cell.Sender {
	rights, eks := make([]byte, m.n), make([]byte, len(m.eks))
	for j := range m.n {
		right := m.policy.Rows[i].Has(j)
		rights[j] = byte(right)
		subtle.ConstantTimeCopy(right, m.value(eks, j), m.value(m.eks, j))
	}
	return m.newSender(m.Generation, m.policy.Senders[i], rights, eks)
}

// Receiver gives receiver j the dk of its slot.
func (m *master) Receiver(j int) cell.Receiver {
	return m.newReceiver(m.policy.Receivers[j], j, slices.Clone(m.value(m.dks, j)), m.stampKey(m.t, j), m.layerKey(1+j))
}

// Sanitizer gives the sanitizer the rk of every slot.
func (m *master) Sanitizer() cell.Sanitizer {
	rks := make([]byte, len(m.eks))
	for j := range m.n {
		copy(m.value(rks, j), m.format.Scheme.SanitizerKey(m.value(m.publics, j), m.value(m.eks, j)))
	}
	return m.newSanitizer(m.Generation, m.z, m.t, rks, m.layerKey(0))
}

func (m *master) layerKey(party int) layerKey {
	secret := slices.Clone(flat.At(m.layerSecrets, party, m.layer.SecretKey))
	decapsulate, _ := m.format.Layer.NewDecapsulator(secret)
	return layerKey{secret, decapsulate}
}
