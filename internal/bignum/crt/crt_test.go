package crt

import (
	"bytes"
	"fmt"
	"math/big"
	"slices"
	"testing"

	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/backend/backendtest"
	"github.com/acecore/acecore/internal/bignum/nat"
	"github.com/acecore/acecore/internal/bignum/nat/nattest"
	"github.com/acecore/acecore/internal/bignum/nsquare"
	"github.com/acecore/acecore/internal/ct"
)

var one = big.NewInt(1)

func number(b []byte) *big.Int   { return new(big.Int).SetBytes(b) }
func mul(x, y *big.Int) *big.Int { return new(big.Int).Mul(x, y) }

func plus(x *big.Int, y int64) *big.Int { return new(big.Int).Add(x, big.NewInt(y)) }

// textbook decrypts without the remainder theorem, or returns nil.
func textbook(p, q, c *big.Int) *big.Int {
	n, phi := mul(p, q), mul(plus(p, -1), plus(q, -1))
	if c.Cmp(mul(n, n)) >= 0 || new(big.Int).GCD(nil, nil, c, n).Cmp(one) != 0 {
		return nil
	}
	m := new(big.Int).Exp(c, phi, mul(n, n))
	m.Mul(m.Div(m, n), new(big.Int).ModInverse(phi, n))
	return m.Mod(m, n)
}

func TestDecrypt(t *testing.T) {
	for _, size := range nattest.Sizes() {
		pq := nattest.Keys(size)[0]
		p, q := number(pq[:size/2]), number(pq[size/2:])
		n := mul(p, q)
		inputs := []*big.Int{number(nattest.NewSource().Uniform(2*size - 1)), p}
		if !testing.Short() {
			top := number(bytes.Repeat([]byte{0xff}, 2*size))
			for _, centre := range []*big.Int{one, p, mul(q, q), n, mul(n, n), plus(top, -1)} {
				inputs = append(inputs, plus(centre, -1), centre, plus(centre, 1))
			}
		}
		var ciphertexts, want []byte
		var wantOK []ct.Choice
		for _, c := range inputs {
			m, ok := textbook(p, q, c), 1
			if m == nil {
				m, ok = new(big.Int), 0
			}
			ciphertexts = append(ciphertexts, c.FillBytes(make([]byte, 2*size))...)
			want, wantOK = append(want, m.FillBytes(make([]byte, size))...), append(wantOK, ok)
		}

		t.Run(fmt.Sprint(8*size), func(t *testing.T) {
			backendtest.Each(t, func(t *testing.T) {
				// The primes stand in either order. The second order gets one ciphertext.
				for i, pq := range [][]byte{pq, slices.Concat(pq[size/2:], pq[:size/2])} {
					count := []int{len(inputs), 1}[i]
					key, got, ok := NewKey(pq), bytes.Repeat([]byte{7}, count*size), slices.Repeat([]ct.Choice{7}, count)
					key.Decrypt(got, ok, ciphertexts[:2*count*size])
					if key.Sound() != 1 || !bytes.Equal(got, want[:len(got)]) || !slices.Equal(ok, wantOK[:count]) {
						t.Errorf("order %d: got %x, %d", i, got, ok)
					}
				}
			})
		})
	}
}

func TestReduceGivesCanonicalDigits(t *testing.T) {
	const size = 128
	source := nattest.NewSource()
	for range 100 {
		p, q := number(source.Modulus(size)), number(source.Modulus(size))
		n := mul(p, q)
		f := factor{ring: nsquare.NewRing(p.Bytes()), q: nat.New(new(big.Int).Mod(q, p).FillBytes(make([]byte, size)))}
		lo, hi := plus(n, -1-source.Int64N(2)), new(big.Int).Mod(number(source.Edgy(2*size)), n)
		got := f.reduce(nat.New(lo.FillBytes(make([]byte, 2*size))), nat.New(hi.FillBytes(make([]byte, 2*size))))

		var want nsquare.Element
		c := new(big.Int).Add(lo, mul(hi, n))
		if f.ring.Decode(&want, c.Mod(c, mul(p, p)).FillBytes(make([]byte, 2*size))); got != want {
			t.Fatalf("wrong for p = %x, q = %x, lo = %x, hi = %x", p, q, lo, hi)
		}
	}
}

// A key file's parser checks only the product of p and q.
func TestHostileKeysStayInRange(t *testing.T) {
	const size = 256
	prime := nattest.Keys(size)[0][:size/2]
	ones, least := bytes.Repeat([]byte{0xff}, size/2), plus(new(big.Int).Lsh(one, 4*size-1), 1).Bytes()
	keys := [][]byte{slices.Concat(prime, prime), slices.Concat(ones, prime), slices.Concat(ones, ones), slices.Concat(least, ones)}
	if testing.Short() {
		keys = keys[3:]
	}
	backendtest.Each(t, func(t *testing.T) {
		for i, pq := range keys {
			n := Product(pq)
			if nat.IsModulus(n) != 1 {
				t.Fatalf("key %d would not pass the parser", i)
			}
			key, m, ok := NewKey(pq), make([]byte, size), make([]ct.Choice, 1)
			key.Decrypt(m, ok, big.NewInt(2).FillBytes(make([]byte, 2*size)))
			if key.Sound() != 0 || ok[0] != 1 || bytes.Compare(m, n) >= 0 {
				t.Errorf("key %d: sound = %d, ok = %d, m = %x", i, key.Sound(), ok[0], m)
			}
		}
	})
}

func TestGenerate(t *testing.T) {
	sizes := []int{256, 256, 384}
	if testing.Short() {
		sizes = []int{32, 32}
	}
	seen := map[string]bool{}
	for _, size := range sizes {
		pq := Generate(size)
		for b := range slices.Chunk(pq, size/2) {
			if p := number(b); p.BitLen() != 4*size || !p.ProbablyPrime(2) || seen[string(b)] {
				t.Errorf("%x is short, composite or repeated", p)
			}
			seen[string(b)] = true
		}
		if n := Product(pq); nat.IsModulus(n) != 1 || number(n).Cmp(mul(number(pq[:size/2]), number(pq[size/2:]))) != 0 {
			t.Errorf("the modulus %x is wrong", n)
		}
	}
}

func TestMillerRabin(t *testing.T) {
	// A prime with each count of twos in p − 1, up to one past the limit.
	for twos := 1; twos <= maxTwos+1; twos++ {
		p := new(big.Int).SetBit(new(big.Int).Lsh(one, 127), twos, 1)
		for p.Add(p, one); !p.ProbablyPrime(0); {
			p.Add(p, new(big.Int).Lsh(one, uint(twos+1)))
		}
		if got := passesMillerRabin(p.Bytes()); got != (twos <= maxTwos) {
			t.Errorf("the prime %x: got %t", p, got)
		}
	}

	// Carmichael numbers (6k + 1)(12k + 1)(18k + 1) pass Fermat's test for nearly
	// every base, and Miller-Rabin for at most a quarter. Six passes in a row
	// would have odds of 2^−96.
	for k, found := int64(540_000_000_000), 0; found < 4; k++ {
		a, b, c := big.NewInt(6*k+1), big.NewInt(12*k+1), big.NewInt(18*k+1)
		if a.ProbablyPrime(0) && b.ProbablyPrime(0) && c.ProbablyPrime(0) {
			n, tries := mul(mul(a, b), c).FillBytes(make([]byte, 16)), 0
			for tries < 6 && passesMillerRabin(n) {
				tries++
			}
			if found++; tries == 6 {
				t.Errorf("the Carmichael number %x passes", n)
			}
		}
	}
}

func TestSieve(t *testing.T) {
	const size = 128
	small, prime := smallPrimeProducts(size/nat.WordSize), nattest.Keys(2 * size)[0][:size]
	if !passesSieve(prime, small) {
		t.Error("a prime does not pass")
	}
	for _, f := range []int64{3, 733, 739, 743, 4001} {
		if passesSieve(big.NewInt(f*1_000_003).FillBytes(make([]byte, size)), small) {
			t.Errorf("a multiple of %d passes", f)
		}
	}
}

func BenchmarkGenerate(b *testing.B) {
	for _, size := range []int{256, 384} {
		b.Run(fmt.Sprint(8*size), func(b *testing.B) {
			for b.Loop() {
				Generate(size)
			}
		})
	}
}

func BenchmarkDecrypt(b *testing.B) {
	for _, size := range []int{256, 384} {
		for _, id := range backendtest.List(b) {
			b.Run(fmt.Sprintf("%d/%s", 8*size, id), func(b *testing.B) {
				defer backend.Use(id)()
				key, m, ok := NewKey(nattest.Keys(size)[0]), make([]byte, size), make([]ct.Choice, 1)
				c := nattest.NewSource().Uniform(2 * size)
				for b.Loop() {
					key.Decrypt(m, ok, c)
				}
			})
		}
	}
}
