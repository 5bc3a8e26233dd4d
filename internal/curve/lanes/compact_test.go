package lanes

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/backend/backendtest"
	"github.com/acecore/acecore/internal/ct"
)

// A grid holds a few bases, each to the power of a few exponents. Base 0 is the identity
// and base 1 does not decode, so neither is valid.
type grid struct {
	pool    []power
	encoded [][]byte
	results [][][]byte // by base and exponent
}

const gridSize, firstValid = 7, 2

func newGrid(r *rand.Rand) (g grid) {
	g.pool = powers(r, gridSize)
	for _, p := range g.pool {
		var row [][]byte
		for _, q := range g.pool {
			row = append(row, encode(raised(p.base, q.exponent)))
		}
		g.encoded, g.results = append(g.encoded, encode(p.base)), append(g.results, row)
	}
	g.encoded[1][0] |= 1
	return g
}

// pick returns n indexes into the grid, and their bases and exponents.
func (g grid) pick(r *rand.Rand, n int) (indexes []int, bases, exponents []byte) {
	for range n {
		i := r.IntN(gridSize)
		indexes, bases, exponents = append(indexes, i), append(bases, g.encoded[i]...), append(exponents, g.pool[i].exponent...)
	}
	return indexes, bases, exponents
}

func TestRaiseToAll(t *testing.T) {
	r := rand.New(rand.NewPCG(6, 6))
	g := newGrid(r)
	shapes := []struct{ bases, most int }{{0, 0}, {1, 1}, {3, 3}, {1, 40}, {9, 9}, {2, maxProducts + 1}}
	if !testing.Short() {
		shapes = append(shapes, shapes[4], shapes[4], struct{ bases, most int }{MaxPoints + 3, 2})
	}
	backendtest.Each(t, func(t *testing.T) {
		for _, shape := range shapes {
			which, bases, _ := g.pick(r, shape.bases)
			picked, lists := make([][]int, shape.bases), make([][]byte, shape.bases)
			for i := range lists {
				picked[i], _, lists[i] = g.pick(r, shape.most-min(i, 1)*r.IntN(shape.most+1))
			}
			valid, seen := make([]ct.Choice, shape.bases), map[[2]int]int{}
			RaiseToAll(backend.Active(), valid, bases, func(i int) []byte { return lists[i] }, func(i, j int, got []byte) {
				if seen[[2]int{i, j}]++; which[i] >= firstValid && !bytes.Equal(got, g.results[which[i]][picked[i][j]]) {
					t.Fatalf("%v: power %d of base %d is wrong", shape, j, i)
				}
			})
			for i := range which {
				if (valid[i] == 1) != (which[i] >= firstValid) {
					t.Fatalf("%v: base %d has valid = %d", shape, i, valid[i])
				}
				for j := range picked[i] {
					if n := seen[[2]int{i, j}]; n != 1 {
						t.Fatalf("%v: power %d of base %d came %d times", shape, j, i, n)
					}
				}
			}
		}
	})
}

func TestPairProducts(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 7))
	g := newGrid(r)
	backendtest.Each(t, func(t *testing.T) {
		for _, n := range lengths() {
			which, pairs, _ := g.pick(r, 2*n)
			kl, _, exponents := g.pick(r, 2)
			got, valid := make([]byte, n*Size), make([]ct.Choice, n)
			PairProducts(backend.Active(), got, valid, pairs, At(exponents, 0), At(exponents, 1))
			for i := range n {
				u, v := which[2*i], which[2*i+1]
				if (valid[i] == 1) != (min(u, v) >= firstValid) {
					t.Fatalf("pair %d of %d has valid = %d", i, n, valid[i])
				}
				if valid[i] == 0 {
					continue
				}
				factors := DecodeBases(slices.Concat(g.results[u][kl[0]], g.results[v][kl[1]]))
				if !bytes.Equal(At(got, i), encode(productOf(factors...))) {
					t.Fatalf("product %d of %d is wrong", i, n)
				}
			}
		}
	})
}
