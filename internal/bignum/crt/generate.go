package crt

import (
	"crypto/rand"
	"crypto/subtle"
	"math/bits"

	"filippo.io/bigmod"

	"github.com/acecore/acecore/internal/bignum/nat"
	"github.com/acecore/acecore/internal/ct"
)

const (
	// rounds of Miller-Rabin. For a random candidate of 1024 bits or more, the
	// formula of FIPS 186-5, appendix C, puts the error below 2^−150. Bases come
	// from over half of the range, which costs at most a bit a round, and the
	// candidate's second bit is fixed, which costs about one: still below 2^−128.
	rounds = 8
	// maxTwos bounds the factors of two in p − 1, so that every test can square
	// equally often. It turns away one prime in 2^32.
	maxTwos = 32
	// sieveProducts is how many products of small primes a candidate meets before
	// Miller-Rabin. Six turn away six of seven, and another would barely pay for its gcd.
	sieveProducts = 6
)

// Generate returns a new key of size bytes, 256 or 384. Every candidate is
// drawn afresh, and those that are kept all take the same steps, so the time
// tells only of the candidates that were thrown away.
func Generate(size int) (pq []byte) {
	pq = make([]byte, size)
	p, q := pq[:size/2], pq[size/2:]
	small := smallPrimeProducts(len(p) / nat.WordSize)
	for subtle.ConstantTimeCompare(p, q) == 1 {
		drawPrime(p, small)
		drawPrime(q, small)
	}
	return pq
}

// drawPrime fills p with a prime whose top two bits are set, so that a product
// of two has its top bit set.
func drawPrime(p []byte, small []nat.Nat) {
	for {
		rand.Read(p)
		p[0] |= 0xc0
		p[len(p)-1] |= 1
		if passesSieve(p, small) && passesMillerRabin(p) {
			return
		}
	}
}

// smallPrimeProducts packs the first odd primes into numbers of the given length.
func smallPrimeProducts(words int) []nat.Nat {
	products := make([]nat.Nat, sieveProducts)
	prime := uint(3)
	for i := range products {
		products[i] = make(nat.Nat, words)
		products[i][0] = 1
		for {
			next := make(nat.Nat, words+1).MulAdd(products[i], nat.Nat{prime})
			if next[words] != 0 {
				break
			}
			products[i], prime = next[:words], nextPrimeVarTime(prime)
		}
	}
	return products
}

// nextPrimeVarTime returns the prime after the small, public, odd n.
func nextPrimeVarTime(n uint) uint {
	n += 2
	for d := uint(3); d*d <= n; d += 2 {
		if n%d == 0 {
			return nextPrimeVarTime(n)
		}
	}
	return n
}

// passesSieve uses gcds, because a division's time may depend on its operands.
func passesSieve(p []byte, small []nat.Nat) bool {
	var buf nat.Buffer
	candidate := nat.Decode(buf[:], p)
	for _, product := range small {
		if nat.Coprime(candidate, product) == 0 {
			return false
		}
	}
	return true
}

// passesMillerRabin tests an odd p whose top bit is set. It returns early only
// to turn p away.
func passesMillerRabin(p []byte) bool {
	odd := oddPart(nat.New(minus(p, 1)))
	if odd[0]&1 == 0 {
		return false
	}
	m, exponent, base := bigModulus(p), odd.Bytes(), make([]byte, len(p))
	for range rounds {
		rand.Read(base)
		base[0] >>= 1
		x := bigmod.NewNat().Exp(bigNat(nat.New(base), m), exponent, m)

		// With p − 1 = odd·2^s, squaring on past s is harmless: −1 there would
		// make every prime factor of p, and so p, equal to 1 mod 2^(s+1).
		pass := x.IsOne()
		for range maxTwos {
			pass |= x.IsMinusOne(m)
			x.Mul(x, m)
		}
		if pass == 0 {
			return false
		}
	}
	return true
}

// oddPart takes up to maxTwos factors of two out of x, in place.
func oddPart(x nat.Nat) nat.Nat {
	half := make(nat.Nat, len(x))
	for range maxTwos {
		var carry uint
		for i := len(x) - 1; i >= 0; i-- {
			half[i], carry = x[i]>>1|carry, x[i]<<(bits.UintSize-1)
		}
		x.SetIf(ct.Choice(^x[0]&1), half)
	}
	return x
}
