package peers

import (
	"io"

	"github.com/gtank/ristretto255"
)

// A gtankPeer runs ristretto255 on gtank/ristretto255. That has a table for g alone,
// so h^s2 shares its doublings with (g^rk·c1)^s1.
type gtankPeer struct{ slots []gtankSlot }

type gtankSlot struct{ h, gEK *ristretto255.Element }

func newGtank(slots []Slot) Peer {
	g := new(gtankPeer)
	for _, s := range slots {
		g.slots = append(g.slots, gtankSlot{
			h:   must(ristretto255.NewIdentityElement().SetCanonicalBytes(s.Public)),
			gEK: ristretto255.NewIdentityElement().ScalarBaseMult(must(ristretto255.NewScalar().SetCanonicalBytes(s.EK))),
		})
	}
	return g
}

func (g *gtankPeer) Encrypt(dst, element []byte, coins io.Reader) []byte {
	m := must(ristretto255.NewIdentityElement().SetCanonicalBytes(element))
	p, r := ristretto255.NewIdentityElement(), ristretto255.NewScalar()
	coin := drawWide(coins, len(g.slots))
	for _, slot := range g.slots {
		for _, value := range [2]*ristretto255.Element{slot.gEK, m} {
			must(r.SetUniformBytes(coin()))
			dst = append(dst, p.ScalarBaseMult(r).Bytes()...)
			dst = append(dst, p.Add(p.ScalarMult(r, slot.h), value).Bytes()...)
		}
	}
	return dst
}

func (g *gtankPeer) Sanitize(dst, ciphertexts []byte, coins io.Reader) []byte {
	var (
		c      [4]ristretto255.Element
		p, q   ristretto255.Element
		s1, s2 ristretto255.Scalar
	)
	n := len(ciphertexts) / slotSize
	coin := drawWide(coins, n)
	for i := range n {
		slot := g.slots[i%len(g.slots)]
		decodeSlot(ciphertexts[i*slotSize:], func(k int, point []byte) error {
			_, err := c[k].SetCanonicalBytes(point)
			return err
		})
		must(s1.SetUniformBytes(coin()))
		must(s2.SetUniformBytes(coin()))

		p.Add(p.ScalarMult(&s1, &c[0]), q.ScalarBaseMult(&s2))
		dst = append(dst, p.Add(&p, &c[2]).Bytes()...)

		p.MultiScalarMult([]*ristretto255.Scalar{&s1, &s2}, []*ristretto255.Element{q.Subtract(&c[1], slot.gEK), slot.h})
		dst = append(dst, p.Add(&p, &c[3]).Bytes()...)
	}
	return dst
}
