package games

import (
	"bytes"
	"crypto/ed25519"
	"crypto/sha3"
	"slices"
	"testing"
	"testing/cryptotest"

	"github.com/acecore/acecore/internal/check/spec"
)

// A tape is all that crypto/rand gave out while some code ran, in blocks.
//
// A secret is fresh and of full width if it can claim blocks of its own size that no
// other secret has claimed. Counting bits would not do: a point or a hash that comes
// from 24 random bits looks as random as any other.
type tape struct {
	t       *testing.T
	data    []byte
	claimed map[int]string         // the secret that each block went into
	found   map[*derivation]places // built on first use
}

// Every draw of the library is a whole number of blocks.
const blockSize = 32

// places finds a block by what it gives.
type places map[string]int

// A derivation turns a block into the first 32 bytes that can be seen of a secret.
type derivation struct{ of func(block []byte) []byte }

var (
	asBytes      = &derivation{func(b []byte) []byte { return b }}
	asScalar     = &derivation{func(b []byte) []byte { return spec.Scalar(spec.Number(b)) }}
	asPoint      = &derivation{func(b []byte) []byte { return spec.Exp(spec.G, asScalar.of(b)) }}
	asSigningKey = &derivation{func(b []byte) []byte { return ed25519.NewKeyFromSeed(b)[32:] }}
)

// asKEMSecret gives the secret that Encaps makes of a block, by FIPS 203, algorithm 17.
func asKEMSecret(public []byte) *derivation {
	hash := sha3.Sum256(public)
	return &derivation{func(m []byte) []byte {
		sum := sha3.Sum512(slices.Concat(m, hash[:]))
		return sum[:32]
	}}
}

// recordTape runs f on seeded randomness, and then plays that seed again up to where f stopped.
func recordTape(t *testing.T, f func()) *tape {
	const seed, limit = 2, 64 << 20
	cryptotest.SetGlobalRandom(t, seed)
	f()
	end := randomBytes(blockSize)
	cryptotest.SetGlobalRandom(t, seed)
	tp := &tape{t: t, claimed: map[int]string{}, found: map[*derivation]places{}}
	for block := randomBytes(blockSize); !bytes.Equal(block, end); block = randomBytes(blockSize) {
		if tp.data = append(tp.data, block...); len(tp.data) > limit {
			t.Fatal("some draw was not a whole number of blocks")
		}
	}
	return tp
}

func (tp *tape) block(i int) []byte { return tp.data[i*blockSize:][:blockSize] }

// claim marks the block that gives a value, and returns its number.
func (tp *tape) claim(name string, d *derivation, value []byte) int {
	tp.t.Helper()
	if tp.found[d] == nil {
		tp.found[d] = places{}
		for i := range len(tp.data) / blockSize {
			tp.found[d][string(d.of(tp.block(i)))] = i
		}
	}
	i, ok := tp.found[d][string(value)]
	if !ok {
		tp.t.Fatalf("%s is not a full draw of randomness: %x", name, value)
	}
	if other, taken := tp.claimed[i]; taken {
		tp.t.Fatalf("%s has the same randomness as %s", name, other)
	}
	tp.claimed[i] = name
	return i
}

// claimAll claims a block for every 32 bytes of values, which must have the given size.
func (tp *tape) claimAll(name string, d *derivation, values []byte, size int) {
	tp.t.Helper()
	if len(values) != size {
		tp.t.Fatalf("%s has %d bytes, want %d", name, len(values), size)
	}
	for value := range slices.Chunk(values, blockSize) {
		tp.claim(name, d, value)
	}
}

// claimNumber claims a big-endian number, apart from the bits of its first and last
// byte that are fixed by design.
func (tp *tape) claimNumber(name string, number []byte, fixedFirst, fixedLast byte) {
	tp.t.Helper()
	last := len(number) - 1
	at := bytes.Index(tp.data, number[1:last]) - 1
	if at < 0 || (tp.data[at]^number[0])&^fixedFirst != 0 || (tp.data[at+last]^number[last])&^fixedLast != 0 {
		tp.t.Fatalf("%s is not a full draw of randomness", name)
	}
	tp.claimAll(name, asBytes, tp.data[at:][:len(number)], len(number))
}

// coinAndValue returns how a slot's coins, and the values of its whole range, come from the tape.
func coinAndValue(p *spec.Params) (coin, value *derivation) {
	if p.Paillier() {
		return asBytes, asBytes
	}
	return asScalar, asPoint
}
