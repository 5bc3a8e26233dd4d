package peers

import (
	"io"
	"math/big"
	"slices"

	"github.com/cloudflare/circl/group"
)

// A circlPeer runs ristretto255 on cloudflare/circl, which has a table for g alone and
// no multi-scalar multiplication.
type circlPeer struct{ slots []circlSlot }

type circlSlot struct{ h, gEK, gRK group.Element }

var circl = group.Ristretto255

func newCircl(slots []Slot) Peer {
	c := new(circlPeer)
	for _, s := range slots {
		gEK := circl.NewElement().MulGen(circlScalar(s.EK))
		c.slots = append(c.slots, circlSlot{circlPoint(s.Public), gEK, circl.NewElement().Neg(gEK)})
	}
	return c
}

func (c *circlPeer) Encrypt(dst, element []byte, coins io.Reader) []byte {
	m, p := circlPoint(element), circl.NewElement()
	coin := drawWide(coins, len(c.slots))
	for _, slot := range c.slots {
		for _, value := range [2]group.Element{slot.gEK, m} {
			r := circlScalar(coin())
			dst = append(dst, must(p.MulGen(r).MarshalBinary())...)
			dst = append(dst, must(p.Add(p.Mul(slot.h, r), value).MarshalBinary())...)
		}
	}
	return dst
}

func (c *circlPeer) Sanitize(dst, ciphertexts []byte, coins io.Reader) []byte {
	in := [4]group.Element{circl.NewElement(), circl.NewElement(), circl.NewElement(), circl.NewElement()}
	p, q := circl.NewElement(), circl.NewElement()
	n := len(ciphertexts) / slotSize
	coin := drawWide(coins, n)
	for i := range n {
		slot := c.slots[i%len(c.slots)]
		decodeSlot(ciphertexts[i*slotSize:], func(k int, point []byte) error { return in[k].UnmarshalBinary(point) })
		s1, s2 := circlScalar(coin()), circlScalar(coin())

		p.Add(p.Mul(in[0], s1), q.MulGen(s2))
		dst = append(dst, must(p.Add(p, in[2]).MarshalBinary())...)

		p.Add(p.Mul(in[1].Add(in[1], slot.gRK), s1), q.Mul(slot.h, s2))
		dst = append(dst, must(p.Add(p, in[3]).MarshalBinary())...)
	}
	return dst
}

func circlPoint(b []byte) group.Element {
	p := circl.NewElement()
	return must(p, p.UnmarshalBinary(b))
}

// circlScalar reduces little-endian bytes. circl's own RandomScalar ignores the reader that it is given.
func circlScalar(b []byte) group.Scalar {
	b = slices.Clone(b)
	slices.Reverse(b)
	return circl.NewScalar().SetBigInt(new(big.Int).SetBytes(b))
}
