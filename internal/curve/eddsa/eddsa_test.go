package eddsa_test

import (
	"bytes"
	"crypto/ed25519"
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/backend/backendtest"
	ft "github.com/acecore/acecore/internal/check/fieldtest"
	"github.com/acecore/acecore/internal/curve/eddsa"
)

func TestSignaturesAreTheLibrarys(t *testing.T) {
	backendtest.Each(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(1, 1))
		for _, n := range []int{0, 1, 2, 3, 7, 8, 9, 10, 63, 64, 65, 130} {
			seed := [eddsa.SeedSize]byte(randomBytes(r, eddsa.SeedSize))
			key, want := eddsa.NewPrivateKey(backend.Active(), &seed), ed25519.NewKeyFromSeed(seed[:])
			if public := key.Public(); !bytes.Equal(public[:], want[eddsa.SeedSize:]) {
				t.Fatalf("seed %x has the wrong public key %x", seed, public)
			}
			messages, signatures := make([][]byte, n), make([][]byte, n)
			for i := range n {
				messages[i], signatures[i] = randomBytes(r, 3*i), randomBytes(r, eddsa.SignatureSize)
			}
			key.Sign(signatures, messages)
			for i := range n {
				if !bytes.Equal(signatures[i], ed25519.Sign(want, messages[i])) {
					t.Fatalf("signature %d of %d is wrong", i, n)
				}
			}
		}
	})
}

// honest returns n valid claims under one new key.
func honest(r *rand.Rand, n int) []eddsa.Claim {
	key, claims := ed25519.NewKeyFromSeed(randomBytes(r, eddsa.SeedSize)), make([]eddsa.Claim, n)
	for i := range claims {
		message := randomBytes(r, 76)
		claims[i] = eddsa.Claim{Key: eddsa.PublicKey(key[eddsa.SeedSize:]), Message: message, Signature: ed25519.Sign(key, message)}
	}
	return claims
}

// A trial is claims with the library's verdicts.
type trial struct {
	claims []eddsa.Claim
	want   []bool
}

// judge fails unless the library accepts some of the claims and refuses some.
func judge(t *testing.T, claims []eddsa.Claim) trial {
	t.Helper()
	want := make([]bool, len(claims))
	for i, c := range claims {
		want[i] = ed25519.Verify(c.Key[:], c.Message, c.Signature)
	}
	if !slices.Contains(want, true) || !slices.Contains(want, false) {
		t.Fatal("the library gives all claims the same verdict")
	}
	return trial{claims, want}
}

// run verifies the claims in batches that reach every length of tail, and more than one inversion.
func (c trial) run(t *testing.T, verifier func() *eddsa.Verifier) {
	t.Helper()
	sizes := []int{1, 2, 3, 9, 17, 70, 8, 12}
	for from, step := 0, 0; from < len(c.claims); step++ {
		to := min(from+sizes[step%len(sizes)], len(c.claims))
		for i, got := range verifier().VerifyVarTime(c.claims[from:to]) {
			if claim := c.claims[from+i]; got != c.want[from+i] {
				t.Errorf("got %v for key %x, message %x, signature %x", got, claim.Key, claim.Message, claim.Signature)
			}
		}
		from = to
	}
}

func fresh() *eddsa.Verifier { return eddsa.NewVerifier(backend.Active()) }

// runWithAndWithoutTable takes claims under one key.
func (c trial) runWithAndWithoutTable(t *testing.T) {
	t.Helper()
	c.run(t, fresh)
	v := fresh()
	v.VerifyVarTime(slices.Repeat(c.claims[slices.Index(c.want, true):][:1], eddsa.TablePrice(backend.Active())))
	if _, built := v.Tables(); built != 1 {
		t.Fatalf("the key has %d tables", built)
	}
	c.run(t, func() *eddsa.Verifier { return v })
}

func TestAlteredSignatures(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	claims := honest(r, 8)
	with := func(signature ...[]byte) {
		claims = append(claims, eddsa.Claim{Key: claims[0].Key, Message: claims[0].Message, Signature: slices.Concat(signature...)})
	}
	R, S := claims[0].Signature[:32], claims[0].Signature[32:]
	for i := range eddsa.SignatureSize {
		with(R, S)
		claims[len(claims)-1].Signature[i] ^= 0x80 >> ((i + 1) % 8)
	}
	for j := range int64(15) { // all that are S mod ℓ
		with(R, littleEndian(new(big.Int).Add(integer(S), new(big.Int).Mul(order, big.NewInt(j)))))
	}
	with(R, make([]byte, 32))
	with(R, bytes.Repeat([]byte{0xff}, 32))
	with(R, S[:31])
	with(R, S, []byte{0})
	with()
	claims[1].Message = claims[2].Message
	c := judge(t, claims)
	backendtest.Each(t, c.runWithAndWithoutTable)
}

// With torsion in A or R, a signature is valid only if the torsion cancels for the very
// integer k. A verifier that clears the cofactor, or adds ℓ to k, fails here.
func TestSmallAndMixedOrders(t *testing.T) {
	r, small := rand.New(rand.NewPCG(3, 3)), torsion()
	var trials []trial
	for _, a := range []*big.Int{new(big.Int), randomScalar(r)} {
		for _, T := range small {
			keys := spellings(sum(multiple(a, base), T))
			if a.Sign() != 0 {
				keys = keys[:1]
			}
			for _, A := range keys {
				var claims []eddsa.Claim
				for _, nonce := range []*big.Int{new(big.Int), randomScalar(r), randomScalar(r), randomScalar(r)} {
					rB := multiple(nonce, base)
					for _, U := range small {
						for _, R := range spellings(sum(rB, U)) {
							claims = append(claims, forge(A, R, a, nonce, randomBytes(r, 8)))
						}
					}
				}
				trials = append(trials, judge(t, claims))
			}
		}
	}
	backendtest.Each(t, func(t *testing.T) {
		for i, c := range trials {
			if !testing.Short() || i%7 == 0 {
				c.runWithAndWithoutTable(t)
			}
		}
	})
}

// About half of these keys are not on the curve, and must not spoil the others in their batch.
func TestMixedKeys(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	var claims []eddsa.Claim
	zero, identity := new(big.Int), encode(torsion()[0])
	for y := range int64(19) {
		for _, n := range []*big.Int{big.NewInt(y), new(big.Int).Add(ft.P, big.NewInt(y)), integer(randomBytes(r, 32))} {
			claims = append(claims, forge(eddsa.PublicKey(littleEndian(n)), identity, zero, zero, randomBytes(r, 8)))
		}
		claims = append(claims, honest(r, 1+int(y%3))...)
	}
	c := judge(t, claims)
	backendtest.Each(t, func(t *testing.T) { c.run(t, fresh) })
}

func TestTablesAreEarnedAndCapped(t *testing.T) {
	r, v, price := rand.New(rand.NewPCG(5, 5)), fresh(), eddsa.TablePrice(backend.Active())
	want := func(claims []eddsa.Claim, keys, built int) {
		t.Helper()
		v.VerifyVarTime(claims)
		if gotKeys, gotBuilt := v.Tables(); gotKeys != keys || gotBuilt != built {
			t.Fatalf("%d keys and %d tables, want %d and %d", gotKeys, gotBuilt, keys, built)
		}
	}
	long, forged := honest(r, 1), honest(r, 1)
	forged[0].Message = nil
	want(slices.Repeat(forged, price), 0, 0)
	want(slices.Repeat(long, price-1), 1, 0)
	want(long, 1, 1)
	for i := range 2 * eddsa.MaxKeys { // A key that stays in use keeps its table.
		want(append(honest(r, 1), long...), min(i+2, eddsa.MaxKeys), 1)
	}
	for i := range eddsa.MaxKeys {
		want(honest(r, 1), eddsa.MaxKeys, min(eddsa.MaxKeys-1-i, 1))
	}
}

func TestGoroutinesShareAVerifier(t *testing.T) {
	r, v := rand.New(rand.NewPCG(6, 6)), fresh()
	claims := slices.Repeat(slices.Concat(honest(r, 5), honest(r, 5)), 10)
	claims[7].Message = nil
	c := judge(t, claims)
	var wg sync.WaitGroup
	for range 4 {
		wg.Go(func() { c.run(t, func() *eddsa.Verifier { return v }) })
	}
	wg.Wait()
	if _, built := v.Tables(); built != 2 {
		t.Errorf("two keys have %d tables", built)
	}
}

// BenchmarkEd25519 gives the time of one signature, in batches of 1 and 16.
func BenchmarkEd25519(b *testing.B) {
	r := rand.New(rand.NewPCG(7, 7))
	var seed [eddsa.SeedSize]byte
	var oneKey, newKeys = honest(r, 16), []eddsa.Claim(nil)
	var messages, signatures [][]byte
	for _, c := range oneKey {
		newKeys = append(newKeys, honest(r, 1)...)
		messages, signatures = append(messages, c.Message), append(signatures, make([]byte, eddsa.SignatureSize))
	}
	run := func(name string, n int, f func()) {
		b.Run(fmt.Sprint(name, "/", n), func(b *testing.B) {
			for b.Loop() {
				f()
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*n), "ns/op")
		})
	}
	theirs, c := ed25519.NewKeyFromSeed(seed[:]), oneKey[0]
	run("library/key", 1, func() { ed25519.NewKeyFromSeed(seed[:]) })
	run("library/sign", 1, func() { ed25519.Sign(theirs, c.Message) })
	run("library/verify", 1, func() { ed25519.Verify(c.Key[:], c.Message, c.Signature) })
	for _, id := range backendtest.List(b) {
		key, v := eddsa.NewPrivateKey(id, &seed), eddsa.NewVerifier(id)
		v.VerifyVarTime(slices.Repeat(oneKey[:1], eddsa.TablePrice(id)))
		run(id.String()+"/key", 1, func() { eddsa.NewPrivateKey(id, &seed) })
		for _, n := range []int{1, 16} {
			run(id.String()+"/sign", n, func() { key.Sign(signatures[:n], messages[:n]) })
			run(id.String()+"/verify", n, func() { eddsa.NewVerifier(id).VerifyVarTime(newKeys[:n]) })
			run(id.String()+"/table", n, func() { v.VerifyVarTime(oneKey[:n]) })
		}
	}
}
