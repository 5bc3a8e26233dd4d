package peers

import (
	"bytes"
	"io"

	"github.com/oasisprotocol/curve25519-voi/curve"
	"github.com/oasisprotocol/curve25519-voi/curve/scalar"
)

// A voiPeer runs ristretto255 on oasisprotocol/curve25519-voi, the fastest peer. It has
// fixed-base tables for g and for each h, and keeps g^ek, whose inverse is g^rk.
type voiPeer struct{ slots []voiSlot }

type voiSlot struct {
	h   *curve.RistrettoBasepointTable
	gEK curve.RistrettoPoint
}

func newVoi(slots []Slot) Peer {
	v := &voiPeer{make([]voiSlot, len(slots))}
	for j, s := range slots {
		if j > 0 && bytes.Equal(s.Public, slots[j-1].Public) && bytes.Equal(s.EK, slots[j-1].EK) {
			v.slots[j] = v.slots[j-1] // cmd/count repeats one slot
			continue
		}
		v.slots[j].h = curve.NewRistrettoBasepointTable(must(voiDecode(new(curve.RistrettoPoint), s.Public)))
		v.slots[j].gEK.MulBasepoint(curve.RISTRETTO_BASEPOINT_TABLE, must(scalar.NewFromCanonicalBytes(s.EK)))
	}
	return v
}

func (v *voiPeer) Encrypt(dst, element []byte, coins io.Reader) []byte {
	var (
		m, p curve.RistrettoPoint
		r    scalar.Scalar
	)
	must(voiDecode(&m, element))
	coin := drawWide(coins, len(v.slots))
	for j := range v.slots {
		slot := &v.slots[j]
		for _, value := range [2]*curve.RistrettoPoint{&slot.gEK, &m} {
			must(r.SetBytesModOrderWide(coin()))
			dst = voiAppend(dst, p.MulBasepoint(curve.RISTRETTO_BASEPOINT_TABLE, &r))
			dst = voiAppend(dst, p.Add(p.MulBasepoint(slot.h, &r), value))
		}
	}
	return dst
}

func (v *voiPeer) Sanitize(dst, ciphertexts []byte, coins io.Reader) []byte {
	var (
		c      [4]curve.RistrettoPoint
		p, q   curve.RistrettoPoint
		s1, s2 scalar.Scalar
	)
	n := len(ciphertexts) / slotSize
	coin := drawWide(coins, n)
	for i := range n {
		slot := &v.slots[i%len(v.slots)]
		decodeSlot(ciphertexts[i*slotSize:], func(k int, point []byte) error {
			_, err := voiDecode(&c[k], point)
			return err
		})
		must(s1.SetBytesModOrderWide(coin()))
		must(s2.SetBytesModOrderWide(coin()))
		c[1].Sub(&c[1], &slot.gEK)
		for k, table := range [2]*curve.RistrettoBasepointTable{curve.RISTRETTO_BASEPOINT_TABLE, slot.h} {
			p.Add(p.Mul(&c[k], &s1), q.MulBasepoint(table, &s2))
			dst = voiAppend(dst, p.Add(&p, &c[2+k]))
		}
	}
	return dst
}

func voiDecode(p *curve.RistrettoPoint, b []byte) (*curve.RistrettoPoint, error) {
	return p.SetCompressed((*curve.CompressedRistretto)(b))
}

func voiAppend(dst []byte, p *curve.RistrettoPoint) []byte {
	var c curve.CompressedRistretto
	return append(dst, c.SetRistrettoPoint(p)[:]...)
}
