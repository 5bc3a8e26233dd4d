package linear

// The fields of the four secret keys. Each ends with its holder's secrets in the Layer.
//
//	sender      name ‖ n × (right ‖ ek_j)
//	receiver    name ‖ j ‖ dk_j ‖ a_j
//	sanitizer   z ‖ t ‖ n × rk_j
//	master      z ‖ t ‖ n × (ek_j ‖ dk_j ‖ name) ‖ senders ‖ for each: name ‖ row

import (
	"bytes"

	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/ct"
	"github.com/acecore/acecore/internal/flat"
)

func (k *sender) Fields() [][]byte {
	fields := [][]byte{cell.EncodeName(k.Role)}
	for j := range k.n {
		fields = append(fields, k.rights[j:j+1], k.value(k.eks, j))
	}
	return fields
}

func (s *system) ReadSender(r *cell.KeyReader) func() cell.Sender {
	role, rights, eks := r.Name(), make([]byte, s.n), make([]byte, s.n*s.width)
	for j := range s.n {
		right := r.Byte()
		r.Require(right>>1 == 0, "a right is neither 0 nor 1")
		rights[j] = byte(right)
		copy(s.value(eks, j), s.readWriteSecret(r, j, right&1))
	}
	return func() cell.Sender { return s.newSender(r.Generation, role, rights, eks) }
}

func (k *receiver) Fields() [][]byte {
	return [][]byte{cell.EncodeName(k.Role), cell.EncodeUint16(k.Slot), k.dk, k.a[:], k.layerKey.secret}
}

func (s *system) ReadReceiver(r *cell.KeyReader) func() cell.Receiver {
	role, j := r.Name(), r.Count(0, s.n-1, "its slot does not exist")
	dk, a, l := s.readDecryptionKey(r, j), [cell.KeySize]byte(r.Bytes(cell.KeySize)), s.readLayerKey(r, 1+j)
	return func() cell.Receiver { return s.newReceiver(role, j, dk, a, l) }
}

func (k *sanitizer) Fields() [][]byte { return [][]byte{k.z, k.t, k.rks, k.layerKey.secret} }

func (s *system) ReadSanitizer(r *cell.KeyReader) func() cell.Sanitizer {
	z, t, rks := r.SealSecret(s.params), r.Bytes(cell.KeySize), make([]byte, s.n*s.width)
	for j := range s.n {
		copy(s.value(rks, j), s.readWriteSecret(r, j, 1))
	}
	l := s.readLayerKey(r, 0)
	return func() cell.Sanitizer { return s.newSanitizer(r.Generation, z, t, rks, l) }
}

func (m *master) Fields() [][]byte {
	fields := [][]byte{m.z, m.t}
	for j, name := range m.policy.Receivers {
		fields = append(fields, m.value(m.eks, j), m.value(m.dks, j), cell.EncodeName(name))
	}
	fields = append(fields, cell.EncodeUint16(len(m.policy.Senders)))
	for i, name := range m.policy.Senders {
		fields = append(fields, cell.EncodeName(name), m.policy.Rows[i])
	}
	return append(fields, m.layerSecrets)
}

func (s *system) ReadMaster(r *cell.KeyReader) func() cell.Master {
	p := new(cell.Policy)
	m := &master{KeyInfo: cell.KeyInfo{System: s, Generation: r.Generation}, system: s, policy: p}
	m.z, m.t = r.SealSecret(s.params), r.Bytes(cell.KeySize)
	m.eks, m.dks = make([]byte, s.n*s.width), make([]byte, s.n*s.width)
	for j := range s.n {
		copy(s.value(m.eks, j), s.readWriteSecret(r, j, 1))
		copy(s.value(m.dks, j), s.readDecryptionKey(r, j))
		p.Receivers = append(p.Receivers, r.Name())
	}
	for i, senders := 0, r.Roles(); i < senders && r.OK(); i++ {
		p.Senders, p.Rows = append(p.Senders, r.Name()), append(p.Rows, r.Row(s.n))
	}
	r.RequireDistinct(p)
	for party := range 1 + s.n {
		m.layerSecrets = append(m.layerSecrets, s.readLayerKey(r, party).secret...)
	}
	return func() cell.Master { return m }
}

// readWriteSecret reads ek_j or rk_j, which is all zeros if right is 0.
func (s *system) readWriteSecret(r *cell.KeyReader, j int, right ct.Choice) []byte {
	secret := r.Bytes(s.width)
	ok := right&s.format.Scheme.ValidSecret(s.value(s.publics, j), secret) | (right^1)&ct.AllZero(secret)
	r.Require(ok == 1, "a write secret is out of range")
	return secret
}

func (s *system) readDecryptionKey(r *cell.KeyReader, j int) []byte {
	dk := r.Bytes(s.width)
	r.Require(r.OK() && s.format.Scheme.Matches(s.value(s.publics, j), dk) == 1, "a decryption key does not match its public key")
	return dk
}

// readLayerKey reads the secret of party 0, the sanitizer, or 1+j, receiver j.
func (s *system) readLayerKey(r *cell.KeyReader, party int) (l layerKey) {
	if l.secret = r.Bytes(s.layer.SecretKey); r.OK() {
		var public []byte
		l.decapsulate, public = s.format.Layer.NewDecapsulator(l.secret)
		r.Require(bytes.Equal(public, flat.At(s.layerPublics, party, s.layer.PublicKey)), "a seed does not match its public key")
	}
	return l
}
