//go:build (amd64 || arm64) && !purego

package nsquare

import (
	"math/big"
	"testing"

	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/backend/backendtest"
	"github.com/acecore/acecore/internal/bignum/nat"
	"github.com/acecore/acecore/internal/bignum/nat/nattest"
	"github.com/acecore/acecore/internal/check/guard"
)

// Each routine alone, at every length, with every operand of its exact size.
func TestScalarRoutines(t *testing.T) {
	backendtest.Each(t, func(t *testing.T) {
		if single, _ := layoutsFor(backend.Active()); single != stripsLayout {
			t.Skip("this back end has no scalar assembly")
		}
		source := nattest.NewSource()
		for n := strip; n <= nat.MaxWords; n += strip {
			checkScalarRoutines(t, source, n, guard.After)
			checkScalarRoutines(t, source, n, guard.Before)
		}
	})
}

func checkScalarRoutines(t *testing.T, source nattest.Source, n int, side guard.Side) {
	block, y, z := guarded(t, strip, side), guarded(t, n, side), guarded(t, n, side)
	sum, wide := guarded(t, n+strip, side), guarded(t, 2*n, side)
	read := func(x []uint) *big.Int { return number(nat.Nat(x).Bytes()) }
	fill := func(x []uint) *big.Int { return read(nat.Decode(x, source.Edgy(8*len(x)))) }
	shifted := func(w uint, words int) *big.Int { return mul(read([]uint{w}), pow2(64*words)) }
	check := func(name string, got []uint, carry uint, want *big.Int) {
		t.Helper()
		if add(read(got), shifted(carry, len(got))).Cmp(want) != 0 {
			t.Fatalf("%s, n = %d: got %x carry %d, want %x", name, n, read(got), carry, want)
		}
	}

	for range trials(120) {
		carry := uint(source.IntN(2))
		start := func() *big.Int { return add(fill(sum), shifted(carry, n)) }

		want := add(start(), mul(fill(block), fill(y)))
		check("mulStrip", sum, mulStrip(&sum[0], &block[0], &y[0], n, carry), want)

		want = start()
		for i := range strip {
			want.Add(want, mul(shifted(y[i], 2*i+1), read(y[i+1:])))
		}
		check("squareStrip", sum, squareStrip(&sum[0], &y[0], n, carry), want)

		y[0] |= 1
		want = start()
		inverse := new(big.Int).ModInverse(new(big.Int).Neg(read(y)), pow2(64*strip))
		q := mod(mul(want, inverse), pow2(64*strip))
		want = add(add(want, mul(q, read(y))), q)
		check("reduceStrip", sum, reduceStrip(&sum[0], &y[0], n, uint(inverse.Bits()[0]), carry), want)

		want = mul(fill(wide), big.NewInt(2))
		for i, w := range y {
			want.Add(want, mul(shifted(w, i), shifted(w, i)))
		}
		addSquares(&wide[0], &y[0], n)
		check("addSquares", wide, 0, mod(want, pow2(128*n)))

		want = add(fill(z), mul(fill(y), read(block[:1])))
		check("mulAddWord", wide[:n], mulAddWord(&wide[0], &z[0], &y[0], n, block[0]), want)
		check("mulAddWord in place", z, mulAddWord(&z[0], &z[0], &y[0], n, block[0]), want)
	}
}
