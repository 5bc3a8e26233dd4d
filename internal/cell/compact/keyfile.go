package compact

// The fields of the four secret keys.
//
//	sender      name ‖ k × (u ‖ v ‖ τ)
//	receiver    name ‖ count ‖ for each of its audiences: position ‖ x
//	sanitizer   z ‖ y ‖ a ‖ b
//	master      z ‖ y ‖ a ‖ b ‖ n ‖ n names ‖ audiences ‖ for each: position ‖ u ‖ x ‖ row
//	            ‖ senders ‖ for each: name ‖ k × the index of its audience

import (
	"bytes"
	"slices"

	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/curve/eddsa"
	"github.com/acecore/acecore/internal/curve/lanes"
	"github.com/acecore/acecore/internal/curve/scalar"
)

// membershipSize is the size of position ‖ x.
const membershipSize = 1 + scalar.Size

const (
	tooManyAudiences = "it has more than 16384 audiences"
	noSuchPosition   = "an audience is at a position that does not exist"
)

func (k *sender) Fields() [][]byte { return [][]byte{cell.EncodeName(k.Role), k.passes} }

func (s *system) ReadSender(r *cell.KeyReader) func() cell.Sender {
	role, passes := r.Name(), r.Bytes(s.k*gateSize)
	r.Require(lanes.AreGenerators(passes) == 1, "a point of a pass is not valid")
	return func() cell.Sender { return s.newSender(r.Generation, role, passes) }
}

func (k *receiver) Fields() [][]byte {
	return [][]byte{cell.EncodeName(k.Role), cell.EncodeUint16(len(k.memberships) / membershipSize), k.memberships}
}

func (s *system) ReadReceiver(r *cell.KeyReader) func() cell.Receiver {
	role, size := r.Name(), membershipSize*r.Count(0, maxAudiences, tooManyAudiences)
	if !r.Has(size) {
		return nil
	}
	memberships := r.Bytes(size)
	for m := range slices.Chunk(memberships, membershipSize) {
		r.Require(int(m[0]) < s.k, noSuchPosition)
		requireScalar(r, m[1:])
	}
	return func() cell.Receiver { return s.newReceiver(role, memberships) }
}

func (s *secrets) fields() [][]byte { return [][]byte{s.z, s.y, s.a, s.b} }

func (s *system) readSecrets(r *cell.KeyReader) secrets {
	z, y := r.SealSecret(s.params), r.Bytes(eddsa.SeedSize)
	r.Require(bytes.Equal(publicSignKey(y), s.params.Tail), "the sanitizer's signing secret does not match its public key")
	return secrets{z: z, y: y, a: readScalar(r), b: readScalar(r)}
}

func (k *sanitizer) Fields() [][]byte { return k.fields() }

func (s *system) ReadSanitizer(r *cell.KeyReader) func() cell.Sanitizer {
	secrets := s.readSecrets(r)
	return func() cell.Sanitizer { return s.newSanitizer(r.Generation, secrets) }
}

func (m *master) Fields() [][]byte {
	fields := append(m.fields(), cell.EncodeUint16(len(m.policy.Receivers)))
	for _, name := range m.policy.Receivers {
		fields = append(fields, cell.EncodeName(name))
	}
	fields = append(fields, cell.EncodeUint16(len(m.plan.audiences)))
	for index, a := range m.plan.audiences {
		fields = append(fields, []byte{byte(a.position)}, lanes.At(m.allU, index), lanes.At(m.allX, index), a.members)
	}
	fields = append(fields, cell.EncodeUint16(len(m.policy.Senders)))
	for i, name := range m.policy.Senders {
		fields = append(fields, cell.EncodeName(name))
		for _, index := range m.plan.senders[i] {
			fields = append(fields, cell.EncodeUint16(index))
		}
	}
	return fields
}

func (s *system) ReadMaster(r *cell.KeyReader) func() cell.Master {
	m := &master{KeyInfo: cell.KeyInfo{System: s, Generation: r.Generation}, system: s, secrets: s.readSecrets(r)}
	m.policy, m.plan = new(cell.Policy), &plan{positions: s.k}
	n := r.Roles()
	for j := 0; j < n && r.OK(); j++ {
		m.policy.Receivers = append(m.policy.Receivers, r.Name())
	}
	for index, count := 0, r.Count(0, maxAudiences, tooManyAudiences); index < count && r.OK(); index++ {
		position := r.Byte()
		r.Require(position < s.k, noSuchPosition)
		m.allU, m.allX = append(m.allU, r.Bytes(lanes.Size)...), append(m.allX, readScalar(r)...)
		m.plan.audiences = append(m.plan.audiences, audience{position, r.Row(n)})
	}
	r.Require(r.OK() && lanes.AreGenerators(m.allU) == 1, "an audience's base is not valid")
	for i, senders := 0, r.Roles(); i < senders && r.OK(); i++ {
		m.readSenderVarTime(r, n)
	}
	r.RequireDistinct(m.policy)
	return func() cell.Master { return m }
}

// readSenderVarTime reads a sender's audiences, whose members make up its row of the
// policy. It looks them up by index, and is safe as audiencesOfSenderVarTime is.
func (m *master) readSenderVarTime(r *cell.KeyReader, n int) {
	name, indexes, row := r.Name(), make([]int, m.k), cell.NewRow(n)
	for position := range indexes {
		if indexes[position] = r.Count(0, len(m.plan.audiences)-1, "a sender's audience does not exist"); !r.OK() {
			return
		}
		a := m.plan.audiences[indexes[position]]
		r.Require(a.position == position, "a sender's audience is at another position")
		for i := range row {
			row[i] |= a.members[i]
		}
	}
	m.policy.Senders, m.policy.Rows = append(m.policy.Senders, name), append(m.policy.Rows, row)
	m.plan.senders = append(m.plan.senders, indexes)
}

func readScalar(r *cell.KeyReader) []byte {
	x := r.Bytes(scalar.Size)
	requireScalar(r, x)
	return x
}

func requireScalar(r *cell.KeyReader, x []byte) {
	s := scalar.Load(x)
	r.Require(s.Canonical()&^s.IsZero() == 1, "a secret is zero or out of range")
}
