package paillier

import (
	"bytes"
	"fmt"
	"math/big"
	"slices"
	"testing"

	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/backend/backendtest"
	"github.com/acecore/acecore/internal/bignum/crt"
	"github.com/acecore/acecore/internal/bignum/nat/nattest"
	"github.com/acecore/acecore/internal/ct"
)

// A oracle is one slot, computed from the specification with math/big.
type oracle struct {
	Scheme
	p, q, n, square, alpha *big.Int
	public, ek, rk, dk     []byte
}

func newOracle(dk []byte) oracle {
	size := len(dk)
	o := oracle{Scheme: Scheme{size}, dk: dk}
	o.p, o.q = new(big.Int).SetBytes(dk[:size/2]), new(big.Int).SetBytes(dk[size/2:])
	o.n = new(big.Int).Mul(o.p, o.q)
	o.square = new(big.Int).Mul(o.n, o.n)
	o.alpha = new(big.Int).SetBytes(nattest.NewSource().Uniform(size - 1))
	o.public, o.ek, o.rk = o.value(o.n), o.value(o.alpha), o.value(new(big.Int).Sub(o.n, o.alpha))
	return o
}

func (o oracle) value(x *big.Int) []byte { return x.FillBytes(make([]byte, o.Size)) }
func (o oracle) half(x *big.Int) []byte  { return x.FillBytes(make([]byte, 2*o.Size)) }

func (o oracle) unitBelow(x, limit *big.Int) bool {
	return x.Cmp(limit) < 0 && new(big.Int).GCD(nil, nil, x, o.n).BitLen() == 1
}

func (o oracle) plain(m []byte) *big.Int {
	x := new(big.Int).SetBytes(m)
	return x.Add(x.Mul(x, o.n), big.NewInt(1))
}

// timesPower returns f·x^e mod N².
func (o oracle) timesPower(f, x *big.Int, e []byte) *big.Int {
	z := new(big.Int).Exp(x, new(big.Int).SetBytes(e), o.square)
	return z.Mod(z.Mul(z, f), o.square)
}

func (o oracle) enc(m, r []byte) *big.Int {
	return o.timesPower(o.plain(m), new(big.Int).SetBytes(r), o.public)
}

func (o oracle) san(gate, load *big.Int, s1, s2 []byte) []byte {
	if !o.unitBelow(gate, o.square) || !o.unitBelow(load, o.square) {
		gate, load = big.NewInt(1), big.NewInt(1)
	}
	masked := o.timesPower(load, new(big.Int).Mul(gate, o.plain(o.rk)), s1)
	return o.half(o.timesPower(masked, new(big.Int).SetBytes(s2), o.public))
}

// around returns each centre and its two neighbours.
func (oracle) around(centres ...*big.Int) (xs []*big.Int) {
	for _, c := range centres {
		xs = append(xs, new(big.Int).Sub(c, big.NewInt(1)), c, new(big.Int).Add(c, big.NewInt(1)))
	}
	return xs
}

// nearTop returns the number below the greatest of size bytes.
func (oracle) nearTop(size int) *big.Int {
	return new(big.Int).SetBytes(append(bytes.Repeat([]byte{0xff}, size-1), 0xfe))
}

// sparing reports whether to spare exponentiations: the portable path
// is slow, and the edges are dealt with before any back end sees them.
func sparing(size int) bool {
	return testing.Short() || backend.Active() == backend.Generic || size > 256
}

func eachSize(t *testing.T, f func(t *testing.T, o oracle)) {
	for _, size := range nattest.Sizes() {
		t.Run(fmt.Sprint(8*size), func(t *testing.T) { f(t, newOracle(nattest.Keys(size)[0])) })
	}
}

func TestChecksKeysAndElements(t *testing.T) {
	eachSize(t, func(t *testing.T, o oracle) {
		topBit := new(big.Int).Lsh(big.NewInt(1), uint(8*o.Size-1))
		for _, x := range o.around(big.NewInt(1), o.p, o.q, topBit, o.n, o.nearTop(o.Size)) {
			b := o.value(x)
			if o.ValidPublic(b) != (x.BitLen() == 8*o.Size && x.Bit(0) == 1) {
				t.Errorf("validPublic is wrong for %x", x)
			}
			if (o.ValidSecret(o.public, b) == 1) != o.unitBelow(x, o.n) {
				t.Errorf("validSecret is wrong for %x", x)
			}
			if (o.ValidElement(b) == 1) != (x.Cmp(topBit) < 0) {
				t.Errorf("validElement is wrong for %x", x)
			}
			if o.Matches(o.public, b) != 0 || (o.Matches(b, o.dk) == 1) != (x.Cmp(o.n) == 0) {
				t.Errorf("matches is wrong for %x", x)
			}
		}
		if o.Matches(o.public, slices.Concat(o.dk[o.Size/2:], o.dk[:o.Size/2])) != 1 {
			t.Error("q ‖ p does not match")
		}
		if !bytes.Equal(o.SanitizerKey(o.public, o.ek), o.rk) {
			t.Error("rk is not N − ek")
		}

		elements := make([]byte, 64*o.Size)
		o.RandomElements(elements)
		var union byte
		for m := range slices.Chunk(elements, o.Size) {
			union |= m[0]
		}
		if union != 0x7f {
			t.Errorf("random elements set the bits %08b of their first byte", union)
		}
	})
}

func TestEncryptAtTheEdges(t *testing.T) {
	eachSize(t, func(t *testing.T, o oracle) {
		backendtest.Each(t, func(t *testing.T) {
			last := new(big.Int).Sub(o.n, big.NewInt(1))
			edges := append([]*big.Int{last}, o.around(big.NewInt(1), o.p)...)
			if sparing(o.Size) {
				edges = edges[:1]
			}
			var ek, m, r1, r2, wantGates, wantLoads []byte
			for i, x := range edges {
				a, b := o.value(x), o.value(edges[(i+1)%len(edges)])
				ek, r1, wantGates = append(ek, a...), append(r1, o.rk...), append(wantGates, o.half(o.enc(a, o.rk))...)
				m, r2, wantLoads = append(m, b...), append(r2, a...), append(wantLoads, o.half(o.enc(b, a))...)
			}
			gates, loads := make([]byte, len(wantGates)), make([]byte, len(wantLoads))
			o.NewEncrypter(o.public).Encrypt(gates, loads, ek, m, r1, r2)
			if !bytes.Equal(gates, wantGates) || !bytes.Equal(loads, wantLoads) {
				t.Error("the halves differ from math/big's")
			}
		})
	})
}

func TestSanitizeAtTheEdges(t *testing.T) {
	eachSize(t, func(t *testing.T, o oracle) {
		source, good := nattest.NewSource(), o.enc(o.ek, o.rk)
		type slot struct {
			gate, load *big.Int
			s1, s2     []byte
		}
		slots := []slot{{good, o.p, o.ek, o.rk}}
		for _, x := range o.around(big.NewInt(1), o.p, o.n, o.square, o.nearTop(2*o.Size)) {
			s1, s2 := append([]byte{0}, source.Uniform(o.Size-1)...), append([]byte{0}, source.Uniform(o.Size-1)...)
			slots = append(slots, slot{x, good, s1, s2}, slot{good, x, s1, s2})
		}
		zero, one, last := make([]byte, o.Size), o.value(big.NewInt(1)), o.value(new(big.Int).Sub(o.n, big.NewInt(1)))
		slots = append(slots, slot{good, good, zero, one}, slot{good, good, last, last}, slot{good, good, o.value(o.p), one})

		var gates, loads, s1, s2, want []byte
		for _, s := range slots {
			gates, loads = append(gates, o.half(s.gate)...), append(loads, o.half(s.load)...)
			s1, s2 = append(s1, s.s1...), append(s2, s.s2...)
		}
		backendtest.Each(t, func(t *testing.T) {
			n := len(slots)
			if sparing(o.Size) {
				n = 1
			}
			for _, s := range slots[min(n, len(want)/(2*o.Size)):n] {
				want = append(want, o.san(s.gate, s.load, s.s1, s.s2)...)
			}
			out := make([]byte, 2*n*o.Size)
			o.NewSanitizer(o.public, o.rk).Sanitize(out, gates[:len(out)], loads[:len(out)], s1[:n*o.Size], s2[:n*o.Size])
			for i := range n {
				if !bytes.Equal(out[2*i*o.Size:][:2*o.Size], want[2*i*o.Size:][:2*o.Size]) {
					t.Errorf("wrong for the gate %x and the load %x", slots[i].gate, slots[i].load)
				}
			}
		})
	})
}

// Two ciphertexts of two slots: each value must meet its own slot's key and its
// own ciphertext's element.
func TestSanitizePlain(t *testing.T) {
	if testing.Short() {
		t.Skip("the known answers for cells cover this")
	}
	const size = 256
	keys, source := nattest.Keys(size), nattest.NewSource()
	slots := []oracle{newOracle(keys[0]), newOracle(keys[1])}
	elements := slices.Concat([]byte{0x7f}, bytes.Repeat([]byte{0xff}, size-1), make([]byte, size))
	var gates, coins, want []byte
	for i := range 4 {
		o, coin := slots[i%2], append([]byte{0}, source.Uniform(size-1)...)
		gate := o.enc(o.ek, coin)
		if i == 1 {
			gate = o.q
		}
		gates, coins = append(gates, o.half(gate)...), append(coins, coin...)
		want = append(want, o.san(gate, o.plain(elements[i/2*size:][:size]), coin, coin)...)
	}
	backendtest.Each(t, func(t *testing.T) {
		out := make([]byte, len(want))
		s := Scheme{size}.NewSanitizer(slices.Concat(slots[0].public, slots[1].public), slices.Concat(slots[0].rk, slots[1].rk))
		if s.SanitizePlain(out, gates, elements, coins, coins); !bytes.Equal(out, want) {
			t.Error("the halves differ from math/big's")
		}
	})
}

// Anyone can compute a half's Jacobi symbol mod N. Whichever symbols the sender
// picks, the sanitized halves must show both. 48 equal ones have odds of 2^−47.
func TestJacobiSymbolDoesNotSurvive(t *testing.T) {
	o := newOracle(nattest.Keys(256)[0])
	withSymbol := map[int]*big.Int{}
	for x := int64(2); len(withSymbol) < 2; x++ {
		withSymbol[big.Jacobi(big.NewInt(x), o.n)] = big.NewInt(x)
	}
	backendtest.Each(t, func(t *testing.T) {
		s := o.NewSanitizer(o.public, o.rk)
		// With a gate of symbol 1, s1 cannot change the result's symbol: only s2 can.
		for _, symbols := range [][2]int{{1, -1}, {1, 1}, {-1, 1}} {
			gate, load, seen := o.half(withSymbol[symbols[0]]), o.half(withSymbol[symbols[1]]), map[int]bool{}
			for try := 0; try < 48 && len(seen) < 2; try++ {
				out, s1, s2 := make([]byte, 2*o.Size), make([]byte, o.Size), make([]byte, o.Size)
				s.Draw(s1, s2)
				s.Sanitize(out, gate, load, s1, s2)
				seen[big.Jacobi(new(big.Int).SetBytes(out), o.n)] = true
			}
			if !seen[1] || !seen[-1] {
				t.Errorf("halves with the symbols %d gave only %v", symbols, seen)
			}
			if testing.Short() {
				break
			}
		}
	})
}

// Slot 1's N has every small odd factor, so most values are no units there.
func TestDrawsFreshCoinsForEachSlot(t *testing.T) {
	const size, values = 256, 24
	smooth := big.NewInt(1)
	for f := int64(3); smooth.BitLen() < 4*size; f += 2 {
		smooth.Mul(smooth, big.NewInt(f))
	}
	cofactor := new(big.Int).Div(new(big.Int).Lsh(big.NewInt(9), 8*size-4), smooth)
	hostile := oracle{n: smooth.Mul(smooth, cofactor.SetBit(cofactor, 0, 1))}
	slots := []oracle{newOracle(nattest.Keys(size)[0]), hostile}
	publics, scheme := slices.Concat(slots[0].public, hostile.n.Bytes()), Scheme{size}

	var coins [6][values * size]byte
	s1, s2, r1, r2, ek, m := coins[0][:], coins[1][:], coins[2][:], coins[3][:], coins[4][:], coins[5][:]
	scheme.NewSanitizer(publics, make([]byte, 2*size)).Draw(s1, s2)
	scheme.NewEncrypter(publics).Draw(r1, r2, ek, m)
	seen := map[string]bool{}
	for name, c := range map[string][]byte{"s1": s1, "s2": s2, "r1": r1, "r2": r2, "ek": ek, "m": m} {
		for i := range values {
			o, x := slots[i%2], new(big.Int).SetBytes(c[i*size:][:size])
			mustBeUnit := name != "s1" && name != "m"
			if x.Cmp(o.n) >= 0 || x.BitLen() < 8*size-64 || seen[x.String()] || mustBeUnit && !o.unitBelow(x, o.n) {
				t.Errorf("%s number %d is out of range, short, repeated or no unit: %x", name, i, x)
			}
			seen[x.String()] = true
		}
	}
}

func TestSetup(t *testing.T) {
	if testing.Short() {
		t.Skip("finding primes takes long")
	}
	s := Scheme{256}
	public, dk := s.NewKey()
	ek := s.NewWriteSecret(public)
	if !s.ValidPublic(public) || s.ValidSecret(public, ek)&s.Matches(public, dk) != 1 || !bytes.Equal(crt.Product(dk), public) {
		t.Fatal("setup's keys do not pass the parser's checks")
	}
	m, s1, s2 := make([]byte, s.Size), make([]byte, s.Size), make([]byte, s.Size)
	gate, load, out := make([]byte, 2*s.Size), make([]byte, 2*s.Size), make([]byte, 2*s.Size)
	s.RandomElements(m)
	san := s.NewSanitizer(public, s.SanitizerKey(public, ek))
	san.Draw(s1, s2)
	s.NewEncrypter(public).Encrypt(gate, load, ek, m, s2, s2)
	san.Sanitize(out, gate, load, s1, s2)
	got, ok := make([]byte, s.Size), make([]ct.Choice, 1)
	if s.NewDecrypter(public, dk).Decrypt(got, ok, out); ok[0] != 1 || !bytes.Equal(got, m) {
		t.Error("the element does not come through")
	}
}
