// Package crt makes Paillier private keys, and decrypts with them by the
// Chinese remainder theorem, in constant time.
//
// A key is encoded as p ‖ q, each big-endian and half the size of N.
package crt

import (
	"filippo.io/bigmod"

	"github.com/acecore/acecore/internal/bignum/nat"
	"github.com/acecore/acecore/internal/bignum/nsquare"
	"github.com/acecore/acecore/internal/ct"
)

// A Key decrypts. It is immutable.
type Key struct {
	ring    *nsquare.Ring
	n       *bigmod.Modulus
	factors [2]factor
	sound   ct.Choice
}

// A factor is the half of the work that is done mod p². The other prime is q.
type factor struct {
	ring     *nsquare.Ring
	exponent []byte      // p − 1
	q        nat.Nat     // q mod p
	weight   *bigmod.Nat // 1/q mod p, and 0 mod q
}

// Product returns N for a key of 256 or 384 bytes. If N passes [nat.IsModulus],
// then so do p and q.
func Product(pq []byte) []byte {
	half := len(pq) / 2
	var n nat.Wide
	return nat.Nat(n[:]).MulAdd(nat.New(pq[:half]), nat.New(pq[half:])).Bytes()
}

// NewKey takes a key whose [Product] passes [nat.IsModulus]. If p and q are not
// distinct primes, the key decrypts to values that mean nothing.
func NewKey(pq []byte) *Key {
	n, p, q := Product(pq), pq[:len(pq)/2], pq[len(pq)/2:]
	k := &Key{ring: nsquare.NewRing(n), n: bigModulus(n)}
	k.sound = k.factors[0].init(k.n, p, q) & k.factors[1].init(k.n, q, p)
	return k
}

// init reports whether q^(p−1) = 1 mod p, as it is for distinct primes.
func (f *factor) init(n *bigmod.Modulus, p, q []byte) ct.Choice {
	f.ring, f.exponent, f.q = nsquare.NewRing(p), minus(p, 1), nat.New(q)
	f.ring.Modulus().ReduceOnce(f.q, 0)

	// weight = q·(q^(p−3) mod p)
	m := bigModulus(p)
	base := bigNat(f.q, m)
	power := bigmod.NewNat().Exp(base, minus(p, 3), m)
	f.weight = bigNat(power.Bits(), n).Mul(bigNat(nat.New(q), n), n)
	return ct.Choice(power.Mul(base, m).Mul(base, m).IsOne())
}

// Ring returns the integers mod N².
func (k *Key) Ring() *nsquare.Ring { return k.ring }

// Sound reports whether p and q are coprime and each passes a Fermat test.
// That catches a damaged key, but is no proof against a crafted one.
func (k *Key) Sound() ct.Choice { return k.sound }

// Decrypt writes a value of N's size for each ciphertext of twice that size,
// and 1 in ok if it is below N² and coprime to N. For any other it writes zeros and 0.
//
// For c = (1 + m·N)·r^N, the high digit of c^(p−1) mod p² is −m·q mod p. Its
// product with the weight is −m mod p and 0 mod q, so the two add up to −m.
func (k *Key) Decrypt(values []byte, ok []ct.Choice, ciphertexts []byte) {
	size, one := k.ring.Size(), nsquare.One()
	powers := make([]byte, len(ciphertexts))
	defer clear(powers)
	power := func(i, j int) []byte { return powers[(2*i+j)*size:][:size] }

	batch := nsquare.NewBatch()
	for i := range ok {
		var c nsquare.Element
		ok[i] = k.ring.DecodeUnit(&c, ciphertexts[2*i*size:][:2*size])
		for j, f := range k.factors {
			x := f.reduce(k.ring.Digits(&c))
			batch.Add(power(i, j), f.ring, &one, &x, f.exponent, nil)
		}
	}
	batch.Finish()

	for i := range ok {
		m := bigmod.NewNat().ExpandFor(k.n)
		for j, f := range k.factors {
			var u nsquare.Element
			f.ring.Decode(&u, power(i, j))
			_, hi := f.ring.Digits(&u)
			m.Sub(bigNat(hi, k.n).Mul(f.weight, k.n), k.n)
		}
		nat.Nat(m.Bits()).Encode(values[i*size:][:size])
	}
}

// reduce returns lo + hi·N mod p², which is lo + (hi·q)·p.
func (f *factor) reduce(lo, hi nat.Nat) nsquare.Element {
	p := f.ring.Modulus()
	var z, t nsquare.Element
	zLo, zHi := f.ring.Digits(&z)
	p.DivMod(zHi, zLo, lo)
	p.ReduceOnce(zHi, 0) // The quotient is below q, and q below 2p.

	rem, quo := f.ring.Digits(&t)
	p.DivMod(quo, rem, hi)
	p.Mul(rem, rem, f.q)
	p.Add(zHi, rem)
	return z
}

// minus returns the big-endian x − y.
func minus(x []byte, y uint) []byte {
	z, small := nat.New(x), nat.Buffer{y}
	z.SubIf(1, small[:])
	return z.Bytes()
}

// bigModulus takes an m whose top bit is set, so bigmod learns nothing from its length.
func bigModulus(m []byte) *bigmod.Modulus {
	modulus, err := bigmod.NewModulus(m)
	if err != nil {
		panic("crt: a modulus is below 2")
	}
	return modulus
}

// bigNat copies an x that is below m.
func bigNat(x nat.Nat, m *bigmod.Modulus) *bigmod.Nat {
	z := bigmod.NewNat().ExpandFor(m)
	copy(z.Bits(), x)
	return z
}
