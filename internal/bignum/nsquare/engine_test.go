package nsquare

import (
	"fmt"
	"io"
	"math/big"
	"runtime"
	"runtime/pprof"
	"runtime/trace"
	"slices"
	"testing"
	"unsafe"

	"filippo.io/bigmod"

	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/backend/backendtest"
	"github.com/acecore/acecore/internal/bignum/nat"
	"github.com/acecore/acecore/internal/bignum/nat/nattest"
	"github.com/acecore/acecore/internal/check/guard"
)

// guarded returns zero words that touch an unmapped page.
func guarded(t testing.TB, n int, side guard.Side) []uint {
	return unsafe.Slice((*uint)(unsafe.Pointer(&guard.Slice[byte](t, n*nat.WordSize, side)[0])), n)
}

// ownLayout returns the kernel that is the active back end's own.
func ownLayout() *layout {
	single, many := layoutsFor(backend.Active())
	if many != nil {
		return many
	}
	return single
}

// eachKernel runs f for every back end's kernel, size and side of the guard page.
func eachKernel(t *testing.T, f func(t *testing.T, l *layout, size int, side guard.Side)) {
	backendtest.Each(t, func(t *testing.T) {
		l := ownLayout()
		for _, size := range sizes {
			for _, side := range []guard.Side{guard.After, guard.Before} {
				t.Run(fmt.Sprintf("%d/%d", 8*size, side), func(t *testing.T) { f(t, l, size, side) })
			}
		}
	})
}

// put writes x to a lane, and get reads it, without the code under test.
func put(l *layout, z []uint, lane int, x *big.Int) {
	x, mask := new(big.Int).Set(x), sub(pow2(l.limbBits), big.NewInt(1))
	for i := lane; i < len(z); i += l.lanes {
		z[i] = uint(new(big.Int).And(x, mask).Uint64())
		x.Rsh(x, uint(l.limbBits))
	}
}

func get(l *layout, x []uint, lane int) *big.Int {
	z := new(big.Int)
	for i := len(x) - l.lanes + lane; i >= 0; i -= l.lanes {
		z.Lsh(z, uint(l.limbBits)).Add(z, new(big.Int).SetUint64(uint64(x[i])))
	}
	return z
}

// bigmodProduct returns x·y mod m from the second oracle.
func bigmodProduct(t *testing.T, x, y, m *big.Int) *big.Int {
	modulus, errM := bigmod.NewModulus(m.Bytes())
	a, errX := bigmod.NewNat().SetBytes(x.Bytes(), modulus)
	b, errY := bigmod.NewNat().SetBytes(y.Bytes(), modulus)
	if errM != nil || errX != nil || errY != nil {
		t.Fatal(errM, errX, errY)
	}
	return number(a.Mul(b, modulus).Bytes(modulus))
}

// Digits go up to the largest that the kernel allows, and must come out within it.
func TestPairArithmetic(t *testing.T) {
	eachKernel(t, func(t *testing.T, l *layout, size int, side guard.Side) {
		source, digit := nattest.NewSource(), l.limbs(size)*l.lanes
		source.Uniform(int(side)) // Each side gets other numbers.
		radix := pow2(l.limbs(size) * l.limbBits)
		n, inverse, scratch := guarded(t, digit, side), guarded(t, maxLanes, side), guarded(t, scratchDigits*digit, side)
		x, y := pair(guarded(t, 2*digit, side)), pair(guarded(t, 2*digit, side))
		product, square := pair(guarded(t, 2*digit, side)), pair(guarded(t, 2*digit, side))
		e := engine{layout: l, kernel: l.newKernel()}

		for range trials(640 / l.lanes) {
			limits := make([]*big.Int, l.lanes)
			for lane := range limits {
				m := number(source.Modulus(size))
				put(l, n, lane, m)
				inverse[lane] = uint(new(big.Int).ModInverse(new(big.Int).Neg(m), pow2(l.limbBits)).Uint64())
				limits[lane] = slices.MinFunc([]*big.Int{add(m, m), radix}, (*big.Int).Cmp)
				for _, d := range [][]uint{x.a(), x.b(), y.a(), y.b()} {
					put(l, d, lane, below(source, limits[lane]))
					if source.IntN(8) == 0 {
						put(l, d, lane, mod(add(m, big.NewInt(int64(source.IntN(3)-1))), limits[lane]))
					}
				}
			}
			clear(scratch)
			e.start(n, inverse, scratch)
			e.mul(product, x, y)
			e.sqr(square, x)

			for lane, limit := range limits {
				m := get(l, n, lane)
				mm := mul(m, m)
				valueOf := func(x pair) *big.Int { return mod(sub(get(l, x.a(), lane), mul(get(l, x.b(), lane), m)), mm) }
				for _, c := range []struct{ z, y pair }{{product, y}, {square, x}} {
					got := mod(mul(valueOf(c.z), radix), mm)
					if got.Cmp(mod(mul(valueOf(x), valueOf(c.y)), mm)) != 0 || got.Cmp(bigmodProduct(t, valueOf(x), valueOf(c.y), mm)) != 0 {
						t.Fatalf("lane %d: %x·%x mod %x² is wrong", lane, x, c.y, m)
					}
					if get(l, c.z.a(), lane).Cmp(limit) >= 0 || get(l, c.z.b(), lane).Cmp(limit) >= 0 || slices.Max(c.z)>>l.limbBits != 0 {
						t.Fatalf("lane %d: %x·%x mod %x² is out of bounds", lane, x, c.y, m)
					}
				}
			}
		}
	})
}

func TestLookups(t *testing.T) {
	eachKernel(t, func(t *testing.T, l *layout, size int, side guard.Side) {
		const entries = 1 << secretWindow
		source, digit := nattest.NewSource(), l.limbs(size)*l.lanes
		z, table, index := guarded(t, 2*digit, side), guarded(t, entries*2*digit, side), guarded(t, l.lanes, side)
		for i := range table {
			table[i] = source.Uint()
		}
		k := l.newKernel()
		k.start(make([]uint, digit), make([]uint, maxLanes), make([]uint, scratchDigits*digit))
		for first := range entries {
			for lane := range index {
				index[lane] = uint(first+5*lane) % entries
			}
			for name, lookup := range map[string]func(z, table, index []uint){"scan": k.scan, "pick": k.pickVarTime} {
				copy(z, table[1:]) // What it held before must not matter.
				lookup(z, table, index)
				for i, got := range z {
					if got != table[int(index[i%l.lanes])*len(z)+i] {
						t.Fatalf("%s: word %d is wrong for the entries %d", name, i, index)
					}
				}
			}
		}
	})
}

// The profiler interrupts kernels with signals, and the tracer walks frame pointers.
func TestUnderProfilerAndTracer(t *testing.T) {
	if testing.Short() {
		t.Skip("it must run long enough to be interrupted")
	}
	// Each start fails only if the test's own flags have made it already.
	if pprof.StartCPUProfile(io.Discard) == nil {
		defer pprof.StopCPUProfile()
	}
	if trace.Start(io.Discard) == nil {
		defer trace.Stop()
	}
	examples := slices.Repeat([]example{newExample(nattest.NewSource(), 256, true, true)}, maxLanes)
	backendtest.Each(t, func(t *testing.T) {
		for range 4 * ownLayout().lanes {
			checkBatch(t, examples)
			runtime.Gosched()
		}
	})
}

// BenchmarkKernel times a squaring and a product mod N² in all lanes: on pairs
// of digits, and by Montgomery's method at full length with the same kernel.
func BenchmarkKernel(b *testing.B) {
	for _, id := range backendtest.List(b) {
		restore := backend.Use(id)
		l := ownLayout()
		restore()
		for _, size := range []int{256, 384} {
			// Time does not depend on the values, so zeros do.
			digit := l.limbs(size) * l.lanes
			z, x, y := aligned(2*digit), aligned(2*digit), aligned(2*digit)
			pairs, plain := engine{kernel: l.newKernel()}, l.newKernel()
			pairs.start(aligned(digit), aligned(maxLanes), aligned(scratchDigits*digit))
			plain.start(aligned(2*digit), aligned(maxLanes), aligned(scratchDigits*2*digit))
			table, index := aligned(2*digit<<secretWindow), aligned(maxLanes)
			run := func(name string, op func()) {
				b.Run(fmt.Sprintf("%s/%d/%s", id, 8*size, name), func(b *testing.B) {
					for b.Loop() {
						op()
					}
				})
			}
			run("square/pairs", func() { pairs.sqr(z, x) })
			run("square/plain", func() { plain.square(x); plain.reduce(z) })
			run("mul/pairs", func() { pairs.mul(z, x, y) })
			run("mul/plain", func() { plain.mulAdd(x, y); plain.reduce(z) })
			run("scan", func() { pairs.scan(z, table, index) })
		}
	}
}

// BenchmarkLanes times one run of each kernel with one product. Eight lanes take
// the same time however many are in use, so the ratio sets minLanes.
func BenchmarkLanes(b *testing.B) {
	for _, size := range []int{256, 384} {
		r, e := NewRing(nattest.NewSource().Modulus(size)), new(engine)
		for _, l := range []*layout{r.single.layout, r.many.layout} {
			if l == nil {
				continue
			}
			b.Run(fmt.Sprintf("%d/lanes=%d", 8*size, l.lanes), func(b *testing.B) {
				for b.Loop() {
					e.run(l, shape{size: size, hasX: true, hasY: true}, []product{{ring: r}})
				}
			})
		}
	}
}
