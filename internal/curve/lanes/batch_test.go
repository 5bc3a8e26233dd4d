package lanes

import (
	"bytes"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/acecore/acecore/field"
	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/backend/backendtest"
	ft "github.com/acecore/acecore/internal/check/fieldtest"
	"github.com/acecore/acecore/internal/check/guard"
	"github.com/acecore/acecore/internal/curve/edwards"
)

func encode(p edwards.Extended) []byte {
	s := p.Encode()
	b := s.Bytes()
	return b[:]
}

// A power is a base and an exponent, with their result by double and add.
type power struct {
	base, result edwards.Extended
	exponent     []byte
}

// powers returns n powers. The first bases are the identity and g, and the exponents are edge-heavy.
func powers(r *rand.Rand, n int) []power {
	all := make([]power, n)
	for i := range all {
		p := &all[i]
		p.base.Map(new(field.Element).SetBytes(ft.Bytes(new(big.Int).SetUint64(r.Uint64()))))
		if i < 2 {
			p.base = []edwards.Extended{edwards.Identity(), Generator.Extended()}[i]
		}
		k := ft.Value(r)
		if i%4 == 2 {
			k.SetInt64(int64(i/4%5 - 2))
		}
		exponent := ft.Bytes(k.Mod(k, ft.Order))
		p.exponent, p.result = exponent[:], raised(p.base, exponent[:])
	}
	return all
}

func raised(base edwards.Extended, exponent []byte) edwards.Extended {
	result, k := edwards.Identity(), ft.Int(exponent)
	for bit := k.BitLen() - 1; bit >= 0; bit-- {
		if result.Add(&result, &result); k.Bit(bit) == 1 {
			result.Add(&result, &base)
		}
	}
	return result
}

func productOf(factors ...edwards.Extended) (p edwards.Extended) {
	p = edwards.Identity()
	for i := range factors {
		p.Add(&p, &factors[i])
	}
	return p
}

// lengths are all batch lengths up to two blocks and one, and some that overflow the queue.
func lengths() []int {
	var all []int
	for n := range 2*kernelsFor(backend.Active()).lanes + 2 {
		all = append(all, n)
	}
	if all = append(all, 3*maxLanes+1); testing.Short() {
		return all
	}
	return append(all, 5*maxLanes+2, maxProducts, 2*maxProducts+1)
}

// runBatch queues n products, and checks what arrives in memory against a guard page.
func runBatch(t *testing.T, n int, queue func(b *Batch, dst []byte, i int) edwards.Extended) {
	t.Helper()
	got, want := guard.Slice[byte](t, n*Size, guard.After), []byte{}
	b := NewBatch(backend.Active())
	for i := range n {
		want = append(want, encode(queue(b, got[i*Size:][:Size], i))...)
	}
	b.Finish()
	for i := range n {
		if !bytes.Equal(got[i*Size:][:Size], want[i*Size:][:Size]) {
			t.Fatalf("product %d of %d is wrong", i, n)
		}
	}
}

func decodeOne(p edwards.Extended) *Point {
	b := NewBatch(backend.Active())
	defer b.Finish()
	points, _ := b.Decode(encode(p))
	return new(points[0])
}

func TestStraus(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	pool := powers(r, 19)
	backendtest.Each(t, func(t *testing.T) {
		for _, n := range lengths() {
			runBatch(t, n, func(b *Batch, dst []byte, _ int) edwards.Extended {
				a, p, q, w := pool[r.IntN(19)].base, pool[r.IntN(19)], pool[r.IntN(19)].base, pool[r.IntN(19)]
				s, want := Straus{P: decodeOne(p.base), K: p.exponent}, p.result
				if r.IntN(2) == 0 {
					s.P, s.Q = decodeOne(productOf(p.base, *new(edwards.Extended).Negate(&q))), decodeOne(q)
				}
				if n%3 != 0 || r.IntN(2) == 0 {
					s.B, s.L, want = &NewWindows([]edwards.Extended{w.base})[0], w.exponent, productOf(want, w.result)
				}
				if n%2 == 1 && r.IntN(4) != 0 {
					s.B, s.L, want = GeneratorWindow(), w.exponent, productOf(p.result, raised(pool[1].base, w.exponent))
				}
				if r.IntN(4) == 0 {
					a.Negate(&want) // an identity must not spoil the inversion that it shares
				}
				if r.IntN(4) != 0 {
					s.A, want = decodeOne(a), productOf(want, a)
				}
				b.Straus(dst, s)
				return want
			})
		}
	})
}

func TestFixed(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	pool := powers(r, 11)
	var bases []edwards.Extended
	for _, p := range pool {
		bases = append(bases, p.base)
	}
	tables := []*Table{GeneratorTable(), NewTable(decodeOne(bases[3]))}
	backendtest.Each(t, func(t *testing.T) {
		sets := []*Combs{NewCombs(backend.Active(), bases), NewCombs(backend.Active(), bases[:2]), NewCombs(backend.Active(), bases[:3])}
		for _, n := range lengths() {
			runBatch(t, n, func(b *Batch, dst []byte, _ int) edwards.Extended {
				f, want := Fixed{}, edwards.Identity()
				if r.IntN(2) == 0 {
					want = pool[r.IntN(11)].base
					f.A = decodeOne(want)
				}
				if i := r.IntN(3); i < 2 {
					f.G, f.K = tables[i], pool[r.IntN(11)].exponent
					want = productOf(want, raised(bases[1+2*i], f.K))
				}
				if i := r.IntN(4); i < len(sets) {
					f.H, f.Index = sets[i], r.IntN(sets[i].bases)
					f.L, want = pool[f.Index].exponent, productOf(want, pool[f.Index].result)
				}
				b.Fixed(dst, f)
				return want
			})
		}
	})
}

// Each invalid encoding, in each place of a batch, gives the identity and harms no other.
func TestDecode(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	pool := powers(r, 9)
	topBit := encode(pool[1].base)
	topBit[31] |= 0x80
	invalid := [][]byte{topBit}
	for _, s := range []*big.Int{big1, big2, sub(big0, big1), ft.P, new(big.Int).Add(ft.P, big1)} {
		b := ft.Bytes(s)
		invalid = append(invalid, b[:])
	}
	backendtest.Each(t, func(t *testing.T) {
		for _, n := range lengths() {
			n = min(n, MaxPoints)
			for bad := range min(n, 2*maxLanes+1) {
				in := guard.Slice[byte](t, n*Size, guard.Side(bad%2))
				for i := range n {
					copy(in[i*Size:], encode(pool[i%9].base))
				}
				want := slices.Clone(in)
				copy(in[bad*Size:], invalid[r.IntN(len(invalid))])
				clear(want[bad*Size:][:Size])

				b, got := NewBatch(backend.Active()), make([]byte, n*Size)
				points, valid := b.Decode(in[:bad*Size], in[bad*Size:])
				for i := range points {
					if b.Fixed(got[i*Size:], Fixed{A: &points[i]}); (valid[i] == 0) != (i == bad) {
						t.Fatalf("%d encodings with %d invalid: valid is %v", n, bad, valid)
					}
				}
				if b.Finish(); !bytes.Equal(got, want) {
					t.Fatalf("%d encodings with %d invalid do not encode as they should", n, bad)
				}
			}
		}
	})
}

func TestGeneratorHasItsRoot(t *testing.T) {
	got, b := make([]byte, Size), NewBatch(backend.Active())
	b.Fixed(got, Fixed{A: Generator})
	if b.Finish(); !bytes.Equal(got, encode(Generator.Extended())) {
		t.Error("W does not belong to g")
	}
}

func TestTails(t *testing.T) {
	backendtest.Each(t, func(t *testing.T) {
		e := newEngine(backend.Active())
		if e.next(e.wide.lanes).id != backend.Active() {
			t.Errorf("a full block goes to %s", e.next(e.wide.lanes).id)
		}
		if scalar := backend.Host().Scalar(backend.Active()); scalar != backend.Generic && e.next(1).id != scalar {
			t.Errorf("a single value goes to %s, want %s", e.next(1).id, scalar)
		}
	})
}

func TestThreeCombsFillTheLanes(t *testing.T) {
	g, exponent := Generator.Extended(), make([]byte, Size)
	backendtest.Each(t, func(t *testing.T) {
		combs, blocks := NewCombs(backend.Active(), []edwards.Extended{g, g, g}), 0
		counting := *combs.kernels
		counting.comb = func(_, _, _ []uint64) { blocks++ }
		combs.kernels = &counting
		b := NewBatch(backend.Active())
		for i := range 12 * counting.lanes {
			b.Fixed(make([]byte, Size), Fixed{H: combs, Index: i / 2 % 3, L: exponent})
		}
		if b.Finish(); blocks > 13 { // without turns it is 16; the last block may be partly idle
			t.Errorf("12 blocks of products took %d", blocks)
		}
	})
}
