package paillier_test

import (
	"bytes"
	"errors"
	"fmt"
	"log/slog"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/acecore/acecore/internal/backend/backendtest"
	"github.com/acecore/acecore/internal/bignum/nat/nattest"
	"github.com/acecore/acecore/paillier"
)

func fixedKey() *paillier.PrivateKey { return must(paillier.NewPrivateKey(nattest.Keys(256)[0])) }

func number(b []byte) *big.Int          { return new(big.Int).SetBytes(b) }
func plus(x *big.Int, y int64) *big.Int { return new(big.Int).Add(x, big.NewInt(y)) }

func errorOf[T any](_ T, err error) error { return err }

func TestHomomorphisms(t *testing.T) {
	backendtest.Each(t, func(t *testing.T) {
		for _, size := range nattest.Sizes() {
			private := must(paillier.NewPrivateKey(nattest.Keys(size)[1]))
			public := must(paillier.NewPublicKey(private.PublicKey().Bytes()))
			n := number(public.Bytes())
			minus := func(x int64) []byte { return plus(n, -x).Bytes() }

			c := must(public.Encrypt(minus(1)))
			fresh := must(public.Rerandomize(c))
			if bytes.Equal(fresh, c) || !testing.Short() && bytes.Equal(c, must(public.Encrypt(minus(1)))) {
				t.Error("two encryptions are equal")
			}
			// ((−1 + −1) + −3)·−2 = 10
			c = must(public.Scale(must(public.AddPlain(must(public.Add(c, fresh)), minus(3))), minus(2)))
			if m := must(private.Decrypt(c)); len(m) != size || number(m).Cmp(big.NewInt(10)) != 0 {
				t.Errorf("got %x, want 10", m)
			}
		}
	})
}

func TestMultiExpMixesKeysAndSizes(t *testing.T) {
	source := nattest.NewSource()
	backendtest.Each(t, func(t *testing.T) {
		var products []paillier.Product
		for _, size := range nattest.Sizes() {
			for _, pq := range nattest.Keys(size) {
				key := must(paillier.NewPrivateKey(pq)).PublicKey()
				x := append([]byte{0}, source.Uniform(2*size-1)...)
				products = append(products, paillier.Product{Key: key, X: x, S: source.Uniform(9), Y: source.Uniform(size - 1)})
			}
		}
		for i, got := range must(paillier.MultiExp(products)) {
			p := products[i]
			n := number(p.Key.Bytes())
			square := new(big.Int).Mul(n, n)
			want := new(big.Int).Exp(number(p.X), number(p.S), square)
			want.Mul(want, new(big.Int).Exp(number(p.Y), n, square))
			if !bytes.Equal(got, want.Mod(want, square).FillBytes(make([]byte, len(p.X)))) {
				t.Errorf("product %d is wrong", i)
			}
		}
	})
	if results, err := paillier.MultiExp(nil); len(results) != 0 || err != nil {
		t.Errorf("no products gave %x, %v", results, err)
	}
}

func TestBadOperands(t *testing.T) {
	private := fixedKey()
	public := private.PublicKey()
	size, n, p := public.Size(), number(public.Bytes()), number(private.Bytes()[:public.Size()/2])
	square, one := new(big.Int).Mul(n, n), []byte{1}
	half := func(x *big.Int) []byte { return x.FillBytes(make([]byte, 2*size)) }
	good := half(big.NewInt(2))
	multiExp := func(x, s, y []byte) error {
		return errorOf(paillier.MultiExp([]paillier.Product{{Key: public, X: x, S: s, Y: y}}))
	}
	expect := func(want error, input []byte, errs ...error) {
		t.Helper()
		for i, err := range errs {
			if !errors.Is(err, want) {
				t.Errorf("call %d with %x: got %v, want %v", i, input, err, want)
			}
		}
	}

	for _, c := range [][]byte{
		nil, good[1:], append([]byte{0}, good...), bytes.Repeat([]byte{0xff}, 2*size),
		half(new(big.Int)), half(p), half(n), half(square), half(plus(square, 1)),
	} {
		expect(paillier.ErrCiphertext, c, errorOf(public.Add(c, good)), errorOf(public.Add(good, c)), multiExp(c, one, one),
			errorOf(public.AddPlain(c, one)), errorOf(public.Scale(c, one)), errorOf(public.Rerandomize(c)))
		if !testing.Short() || len(c) != 2*size {
			expect(paillier.ErrCiphertext, c, errorOf(private.Decrypt(c)))
		}
	}
	for _, m := range [][]byte{n.Bytes(), plus(n, 1).Bytes(), bytes.Repeat([]byte{0xff}, size), make([]byte, size+1)} {
		expect(paillier.ErrValue, m, errorOf(public.Encrypt(m)), errorOf(public.AddPlain(good, m)),
			errorOf(public.Scale(good, m)), multiExp(good, m, one), multiExp(good, one, m))
	}
	for _, y := range [][]byte{nil, p.Bytes()} {
		expect(paillier.ErrValue, y, multiExp(good, one, y))
	}
	for _, x := range []*big.Int{big.NewInt(1), plus(p, -1), plus(p, 1), plus(n, -1), plus(n, 1), plus(square, -1)} {
		if got, err := public.AddPlain(half(x), nil); err != nil || !bytes.Equal(got, half(x)) {
			t.Errorf("adding 0 to %x gave %x, %v", x, got, err)
		}
	}
}

func TestBadKeys(t *testing.T) {
	pq := nattest.Keys(256)[0]
	p, q, n := pq[:128], pq[128:], fixedKey().PublicKey().Bytes()
	flip := func(b []byte, i int, bit byte) []byte {
		b = slices.Clone(b)
		b[i] ^= bit
		return b
	}
	errs := []error{errorOf(paillier.GenerateKey(1024)), errorOf(paillier.GenerateKey(-2048))}
	for _, b := range [][]byte{nil, n[1:], make([]byte, 256), flip(n, 0, 0x80), flip(n, 255, 1)} {
		errs = append(errs, errorOf(paillier.NewPublicKey(b)))
	}
	for _, b := range [][]byte{nil, p, make([]byte, 256), slices.Concat(p, p), slices.Concat(flip(p, 0, 0x80), q), flip(pq, 255, 1), flip(pq, 200, 4)} {
		errs = append(errs, errorOf(paillier.NewPrivateKey(b)))
	}
	for _, private := range []*paillier.PrivateKey{nil, {}} {
		public := private.PublicKey()
		if private.Bytes() != nil || public.Bytes() != nil {
			t.Error("an empty key has bytes")
		}
		errs = append(errs, errorOf(private.Decrypt(nil)), errorOf(public.Encrypt(nil)), errorOf(public.Add(nil, nil)),
			errorOf(public.AddPlain(nil, nil)), errorOf(public.Scale(nil, nil)), errorOf(public.Rerandomize(nil)),
			errorOf(paillier.MultiExp([]paillier.Product{{Key: public}})))
	}
	for i, err := range errs {
		if !errors.Is(err, paillier.ErrKey) {
			t.Errorf("case %d: got %v", i, err)
		}
	}
}

func TestKeysOwnTheirBytes(t *testing.T) {
	pq := nattest.Keys(256)[0]
	key := must(paillier.NewPrivateKey(pq))
	clear(pq)
	clear(key.Bytes())
	if !bytes.Equal(key.Bytes(), nattest.Keys(256)[0]) {
		t.Error("a caller's slice changed the key")
	}
}

func TestPrivateKeyPrintsNoSecret(t *testing.T) {
	key := fixedKey()
	type holder struct {
		value   paillier.PrivateKey
		pointer *paillier.PrivateKey
	}
	var text strings.Builder
	for _, v := range []any{key, *key, holder{*key, key}, &holder{*key, key}} {
		for _, verb := range strings.Fields("%v %+v %#v %s %q %x %d %p") {
			fmt.Fprintf(&text, verb+"\n", v)
		}
		slog.New(slog.NewTextHandler(&text, nil)).Info("", "key", v)
		slog.New(slog.NewJSONHandler(&text, nil)).Info("", "key", v)
	}
	// No line has room for a prime, in any base.
	for line := range strings.Lines(text.String()) {
		if secret := key.Bytes()[8:16]; len(line) > 400 || strings.Contains(line, string(secret)) || strings.Contains(line, fmt.Sprintf("%x", secret)) {
			t.Errorf("printed %s", line)
		}
	}
	if got := fmt.Sprint(key); got != "paillier.PrivateKey(2048 bits)" {
		t.Errorf("printed %s", got)
	}
}
