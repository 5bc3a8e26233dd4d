package compact

import (
	"crypto/subtle"
	"slices"

	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/curve/eddsa"
	"github.com/acecore/acecore/internal/curve/lanes"
	"github.com/acecore/acecore/internal/curve/scalar"
)

// A master implements [cell.Master] and [cell.Updater].
type master struct {
	cell.KeyInfo
	*system
	secrets
	policy     *cell.Policy
	plan       *plan
	allU, allX []byte // the base and the secret of each audience
}

// secrets are what the sanitizer holds.
type secrets struct {
	z, y []byte // for the seal, and the seed of the signing key
	a, b []byte // the write secrets, which vouch for passes
}

func drawScalars(count int) []byte {
	scalars := make([]byte, count*scalar.Size)
	scalar.DrawNonzero(scalars)
	return scalars
}

// drawBases returns random elements other than 1. It keeps none of their logarithms.
func drawBases(count int) []byte {
	bases := drawScalars(count)
	lanes.PowersOfG(bases, bases)
	return bases
}

// Setup implements [cell.Format]. It is quick, so it runs as one task.
func (f Format) Setup(p *cell.Policy, capacity int, run cell.Parallel) (cell.Master, error) {
	if err := checkCapacity(capacity); err != nil {
		return nil, err
	}
	m := &master{policy: p}
	err := run.Chunks(1, 1, func(_, _ int) {
		m.plan = bestPlanVarTime(p)
		subtle.WithDataIndependentTiming(func() {
			z, sealKey := cell.NewSealKey()
			m.secrets = secrets{z: z, y: cell.RandomKey(), a: drawScalars(1), b: drawScalars(1)}
			m.system = f.newSystem(m.plan.positions, capacity, sealKey, publicSignKey(m.y))
			m.System = m.system
			m.drawNewAudiences()
		})
	})
	if err != nil {
		return nil, err
	}
	return m, nil
}

func newSigner(y []byte) *eddsa.PrivateKey {
	return eddsa.NewPrivateKey(backend.Active(), (*[eddsa.SeedSize]byte)(y))
}

func publicSignKey(y []byte) []byte {
	key := newSigner(y)
	defer key.Wipe()
	public := key.Public()
	return public[:]
}

// drawNewAudiences gives u and x to the audiences at the end of the plan that lack them.
// Each has a u of its own. With one u for all, a sender who held two passes and knew
// their x could combine them into a pass for a third audience.
func (m *master) drawNewAudiences() {
	count := len(m.plan.audiences) - len(m.allU)/lanes.Size
	m.allU, m.allX = slices.Concat(m.allU, drawBases(count)), slices.Concat(m.allX, drawScalars(count))
}

func (m *master) Policy() *cell.Policy { return m.policy }

func (m *master) Sanitizer() cell.Sanitizer { return m.newSanitizer(m.Generation, m.secrets) }

// Sender gives sender i the pass of each of its audiences: (u, u^x, u^(a + b·x)).
func (m *master) Sender(i int) cell.Sender {
	bases, allX := m.audiencesOfSenderVarTime(i)
	passes, exponents := make([]byte, m.k*gateSize), make([]byte, m.k*scalar.Size)
	defer clear(allX)
	defer clear(exponents)

	batch := lanes.NewBatch(backend.Active())
	u, _ := batch.Decode(bases)
	for p := range m.k {
		x, ax := lanes.At(allX, p), lanes.At(exponents, p)
		scalar.Load(m.b).Multiply(scalar.Load(x)).Add(scalar.Load(m.a)).Put(ax)
		copy(lanes.At(passes, 3*p), lanes.At(bases, p))
		batch.Straus(lanes.At(passes, 3*p+1), lanes.Straus{P: &u[p], K: x})
		batch.Straus(lanes.At(passes, 3*p+2), lanes.Straus{P: &u[p], K: ax})
	}
	batch.Finish()
	return m.newSender(m.Generation, m.policy.Senders[i], passes)
}

// audiencesOfSenderVarTime returns u and x for each position. It looks them up by the
// plan. That happens once for each key, where the master key and its policy are kept.
func (m *master) audiencesOfSenderVarTime(i int) (allU, allX []byte) {
	allX = make([]byte, 0, m.k*scalar.Size)
	for _, index := range m.plan.senders[i] {
		allU, allX = append(allU, lanes.At(m.allU, index)...), append(allX, lanes.At(m.allX, index)...)
	}
	return allU, allX
}

// Receiver gives receiver j the x of each audience that it is in.
func (m *master) Receiver(j int) cell.Receiver {
	return m.newReceiver(m.policy.Receivers[j], m.membershipsVarTime(j))
}

// membershipsVarTime branches on the plan, and is safe as audiencesOfSenderVarTime is.
func (m *master) membershipsVarTime(j int) (list []byte) {
	for index, a := range m.plan.audiences {
		if a.members.Has(j) == 1 {
			list = append(append(list, byte(a.position)), lanes.At(m.allX, index)...)
		}
	}
	return list
}
