package peers

import (
	"io"
	"math/big"

	"filippo.io/bigmod"
)

// A paillierPeer runs a Paillier suite with two exponentiations a slot. All else is
// little work, and math/big does it for either peer.
type paillierPeer struct {
	width int
	slots []paillierSlot
}

type paillierSlot struct {
	n, nn, ek *big.Int
	exp       exponentiator
}

// An exponentiator returns x^e mod N².
type exponentiator func(x, e *big.Int) *big.Int

var one = big.NewInt(1)

// newBig exponentiates with math/big, which is not constant time.
func newBig(slots []Slot) Peer {
	return newPaillier(slots, func(nn *big.Int) exponentiator {
		return func(x, e *big.Int) *big.Int { return new(big.Int).Exp(x, e, nn) }
	})
}

// newBigmod exponentiates with filippo.io/bigmod, in constant time.
func newBigmod(slots []Slot) Peer {
	return newPaillier(slots, func(nn *big.Int) exponentiator {
		m := must(bigmod.NewModulus(nn.Bytes()))
		return func(x, e *big.Int) *big.Int {
			base, exponent := must(bigmod.NewNat().SetBytes(x.Bytes(), m)), e.FillBytes(make([]byte, m.Size()/2))
			return new(big.Int).SetBytes(bigmod.NewNat().Exp(base, exponent, m).Bytes(m))
		}
	})
}

func newPaillier(slots []Slot, prepare func(nn *big.Int) exponentiator) Peer {
	p := &paillierPeer{width: len(slots[0].Public)}
	for _, s := range slots {
		n := new(big.Int).SetBytes(s.Public)
		nn := new(big.Int).Mul(n, n)
		p.slots = append(p.slots, paillierSlot{n, nn, new(big.Int).SetBytes(s.EK), prepare(nn)})
	}
	return p
}

func (p *paillierPeer) Encrypt(dst, element []byte, coins io.Reader) []byte {
	for _, s := range p.slots {
		for _, value := range [2]*big.Int{s.ek, new(big.Int).SetBytes(element)} {
			dst = p.appendHalf(dst, s.mul(s.plain(value), s.exp(p.below(s.n, coins), s.n)))
		}
	}
	return dst
}

func (p *paillierPeer) Sanitize(dst, ciphertexts []byte, coins io.Reader) []byte {
	half := 2 * p.width
	for i := range len(ciphertexts) / (2 * half) {
		s, in := p.slots[i%len(p.slots)], ciphertexts[i*2*half:]
		gate, load := new(big.Int).SetBytes(in[:half]), new(big.Int).SetBytes(in[half:2*half])
		if !s.wellFormed(gate) || !s.wellFormed(load) {
			gate, load = one, one
		}
		s1, s2 := p.below(s.n, coins), p.below(s.n, coins)
		x := s.mul(gate, s.plain(new(big.Int).Sub(s.n, s.ek)))
		dst = p.appendHalf(dst, s.mul(load, s.mul(s.exp(x, s1), s.exp(s2, s.n))))
	}
	return dst
}

// below draws from [0, n). To draw anything but a unit would be to factor n.
func (p *paillierPeer) below(n *big.Int, coins io.Reader) *big.Int {
	b := make([]byte, p.width)
	for {
		must(io.ReadFull(coins, b))
		if x := new(big.Int).SetBytes(b); x.Cmp(n) < 0 {
			return x
		}
	}
}

func (p *paillierPeer) appendHalf(dst []byte, x *big.Int) []byte {
	return append(dst, x.FillBytes(make([]byte, 2*p.width))...)
}

func (s paillierSlot) wellFormed(half *big.Int) bool {
	return half.Cmp(s.nn) < 0 && new(big.Int).GCD(nil, nil, half, s.n).Cmp(one) == 0
}

// plain returns 1 + m·N.
func (s paillierSlot) plain(m *big.Int) *big.Int {
	x := new(big.Int).Mul(m, s.n)
	return x.Add(x, one)
}

func (s paillierSlot) mul(x, y *big.Int) *big.Int {
	z := new(big.Int).Mul(x, y)
	return z.Mod(z, s.nn)
}
