package field

import (
	"math/big"
	"math/bits"
	"math/rand/v2"
	"testing"

	ft "github.com/acecore/acecore/internal/check/fieldtest"
	"github.com/acecore/acecore/internal/ct"
)

// A form is a pointer to limbs51 or to limbs25.
type form[L any] interface {
	*L
	setBytes(b *[32]byte)
	putBytes(b *[32]byte)
	add(a, b *L)
	subtract(a, b *L)
	multiply(a, b *L)
	square(a *L)
	choose(a, b *L, c ct.Choice)
	isZero() ct.Choice
}

// A radix describes a form as its comment does.
type radix[L any, W uint32 | uint64] struct {
	widths []uint // repeating
	slack  uint64 // each limb is below 2^width + slack
	slice  func(*L) []W
}

var (
	radix51 = radix[limbs51, uint64]{[]uint{51}, 1 << 18, func(l *limbs51) []uint64 { return l[:] }}
	radix25 = radix[limbs25, uint32]{[]uint{26, 25}, 1 << 8, func(l *limbs25) []uint32 { return l[:] }}
)

func (r radix[L, W]) width(i int) uint     { return r.widths[i%len(r.widths)] }
func (r radix[L, W]) largest(i int) uint64 { return 1<<r.width(i) + r.slack - 1 }

// value reads l without the code under test, and reports whether its limbs are within their bounds.
func (r radix[L, W]) value(l *L) (v *big.Int, bounded bool) {
	v, bounded = new(big.Int), true
	var at uint
	for i, limb := range r.slice(l) {
		v.Add(v, new(big.Int).Lsh(new(big.Int).SetUint64(uint64(limb)), at))
		at, bounded = at+r.width(i), bounded && uint64(limb) <= r.largest(i)
	}
	return ft.Mul(v), bounded
}

// sample returns edge-heavy limbs. In one sample of four all are the largest allowed, or one less.
func (r radix[L, W]) sample(source *rand.Rand) (l L) {
	v, loose := ft.Value(source), []int{0, 0, 2, 4}[source.IntN(4)]
	for i := range r.slice(&l) {
		limb := v.Uint64() & (1<<r.width(i) - 1)
		if source.IntN(4) < loose {
			limb = r.largest(i) - source.Uint64N(8)/7
		}
		r.slice(&l)[i] = W(limb)
		v = new(big.Int).Rsh(v, r.width(i))
	}
	return l
}

func TestLimbsMatchBigAndStayBounded(t *testing.T) {
	t.Run("51", func(t *testing.T) { testForm(t, radix51) })
	t.Run("25.5", func(t *testing.T) { testForm(t, radix25) })
}

func testForm[L any, W uint32 | uint64, F form[L]](t *testing.T, r radix[L, W]) {
	check := func(name string, got *L, want *big.Int) {
		t.Helper()
		var encoded [32]byte
		F(got).putBytes(&encoded)
		v, bounded := r.value(got)
		if !bounded || v.Cmp(want) != 0 || encoded != ft.Bytes(want) || (F(got).isZero() == 1) != (want.Sign() == 0) {
			t.Fatalf("%s = %x, encoded as %x; want %x in bounded limbs", name, r.slice(got), encoded, want)
		}
	}
	source, trials := rand.New(rand.NewPCG(1, 1)), 3000
	if testing.Short() {
		trials /= 10
	}
	for range trials {
		a, b := r.sample(source), r.sample(source)
		x, _ := r.value(&a)
		y, _ := r.value(&b)
		check("a sample", &a, x)

		z := ft.Value(source)
		encoded := ft.Bytes(z)
		encoded[31] |= byte(source.IntN(2)) << 7
		for _, op := range []struct {
			name string
			run  func(v F, a, b *L)
			want *big.Int
		}{
			{"add", F.add, ft.Add(x, y)},
			{"subtract", F.subtract, ft.Sub(x, y)},
			{"multiply", F.multiply, ft.Mul(x, y)},
			{"square", func(v F, a, _ *L) { v.square(a) }, ft.Mul(x, x)},
			{"choose 1", func(v F, a, b *L) { v.choose(a, b, 1) }, x},
			{"choose 0", func(v F, a, b *L) { v.choose(a, b, 0) }, y},
			{"setBytes", func(v F, _, _ *L) { v.setBytes(&encoded) }, ft.Mul(z)},
		} {
			dirty, first, second := r.sample(source), a, b
			op.run(&dirty, &a, &b)
			op.run(&first, &first, &b)
			op.run(&second, &a, &second)
			check(op.name, &dirty, op.want)
			check(op.name+" into a", &first, op.want)
			check(op.name+" into b", &second, op.want)
		}
	}
}

// The bounds that the comments of limbs25 state, for the largest limbs. Every sum grows with each limb.
func TestLimbs25CannotOverflow(t *testing.T) {
	var carry uint64
	for k := range 10 {
		sum := carry
		for i := range 10 {
			j := (k - i + 10) % 10
			x, y := radix25.largest(i)<<(i&j&1), radix25.largest(j)
			if i > k {
				y *= 19
			}
			if y<<(j&1) >= 1<<31 { // square doubles an odd limb's y as well
				t.Errorf("column %d: the operand %x reaches 2^31", k, y)
			}
			sum += x * y
		}
		if sum >= 125<<52 {
			t.Errorf("column %d reaches %x", k, sum)
		}
		carry = sum >> radix25.width(k)
	}
	if gain := (mask26 + 19*carry) >> 26; carry >= 1<<30 || gain > radix25.slack {
		t.Errorf("the last carry reaches %x, and adds %x to limb 1", carry, gain)
	}
}

func TestLimbsFitTheWord(t *testing.T) {
	if n := len(limbs{}); n != map[int]int{32: 10, 64: 5}[bits.UintSize] {
		t.Errorf("%d limbs on a %d-bit CPU", n, bits.UintSize)
	}
}
