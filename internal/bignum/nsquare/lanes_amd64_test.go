//go:build !purego

package nsquare

import (
	"math/big"
	"slices"
	"testing"

	"github.com/acecore/acecore/internal/backend/backendtest"
	"github.com/acecore/acecore/internal/bignum/nat/nattest"
	"github.com/acecore/acecore/internal/check/guard"
)

// Each routine alone, with every operand of its exact size and limbs up to 2^52 − 1.
func TestLaneRoutines(t *testing.T) {
	eachKernel(t, func(t *testing.T, l *layout, size int, side guard.Side) {
		if l != lanesLayout {
			t.Skip("this back end has no lanes")
		}
		source, n := nattest.NewSource(), l.limbs(size)
		radix, half := pow2(52*n), pow2(52*n-1)
		digit := func() []uint { return guarded(t, n*maxLanes, side) }
		x, y, m, z := digit(), digit(), digit(), digit()
		sum, inverse := guarded(t, 2*n*maxLanes, side), guarded(t, maxLanes, side)
		var want [maxLanes]*big.Int
		check := func(name string, got []uint, next func(lane int) *big.Int) {
			t.Helper()
			for lane := range want {
				if want[lane] = next(lane); get(l, got, lane).Cmp(want[lane]) != 0 {
					t.Fatalf("%s, lane %d: got %x, want %x", name, lane, get(l, got, lane), want[lane])
				}
			}
		}
		fill := func(z []uint, limit *big.Int) {
			for lane := range maxLanes {
				put(l, z, lane, below(source, limit))
			}
		}
		product := func(x, y []uint, lane int) *big.Int { return mul(get(l, x, lane), get(l, y, lane)) }

		for range trials(40) {
			fill(x, radix)
			fill(y, radix)
			squareLanes(&sum[0], &x[0], n)
			check("squareLanes", sum, func(lane int) *big.Int { return product(x, x, lane) })
			mulAddLanes(&sum[0], &x[0], &y[0], n)
			check("mulAddLanes", sum, func(lane int) *big.Int { return add(want[lane], product(x, y, lane)) })
			fill(x, half)
			mulAddTwiceLanes(&sum[0], &x[0], &y[0], n)
			check("mulAddTwiceLanes", sum, func(lane int) *big.Int {
				return add(want[lane], mul(product(x, y, lane), big.NewInt(2)))
			})

			// With x and m below R/2, the result is below R.
			clear(sum)
			mulAddLanes(&sum[0], &x[0], &y[0], n)
			fill(m, half)
			var q [maxLanes]*big.Int
			for lane := range q {
				m[lane] |= 1
				minusInverse := new(big.Int).ModInverse(new(big.Int).Neg(get(l, m, lane)), radix)
				put(l, inverse, lane, minusInverse)
				q[lane] = mod(mul(product(x, y, lane), minusInverse), radix)
			}
			reduceLanes(&z[0], &sum[0], &m[0], &inverse[0], n, ^uint(0))
			check("reduceLanes", z, func(lane int) *big.Int {
				exact := add(product(x, y, lane), mul(q[lane], get(l, m, lane)))
				return exact.Div(exact, radix)
			})
			check("reduceLanes' quotient", sum, func(lane int) *big.Int { return q[lane] })
			if reduceLanes(&z[0], &sum[0], &m[0], &inverse[0], n, 0); slices.Max(sum) != 0 {
				t.Fatal("reduceLanes does not clear t")
			}
		}
	})
}

// A CPU may report IFMA without ADX. A lone product then takes a lane.
func TestLanesWithoutScalarKernel(t *testing.T) {
	backendtest.Each(t, func(t *testing.T) {
		if ownLayout() != lanesLayout {
			t.Skip("this back end has no lanes")
		}
		e := newExample(nattest.NewSource(), sizes[0], false, true)
		r, batch, out := NewRing(e.n.Bytes()), NewBatch(), make([]byte, len(e.want))
		r.single = r.newForm(portableLayout)
		batch.Add(out, r, element(t, r, e.f), nil, nil, encode(e.y, r.Size()))
		if batch.Finish(); !slices.Equal(out, e.want) {
			t.Errorf("got %x, want %x", out, e.want)
		}
	})
}
