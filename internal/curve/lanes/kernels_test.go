package lanes

import (
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/backend/backendtest"
	ft "github.com/acecore/acecore/internal/check/fieldtest"
	"github.com/acecore/acecore/internal/check/guard"
	"github.com/acecore/acecore/internal/curve/edwards"
)

// A trial is one call of a kernel, with each operand against a guard page.
type trial struct {
	*testing.T
	*kernels
	r    *rand.Rand
	side guard.Side
}

// trials runs f about n times a lane on each back end, and a tenth as often with -short.
func trials(t *testing.T, n int, f func(trial)) {
	if testing.Short() {
		n /= 10
	}
	backendtest.Each(t, func(t *testing.T) {
		k, r := kernelsFor(backend.Active()), rand.New(rand.NewPCG(1, 2))
		if k.id != backend.Active() {
			t.Fatalf("the kernels are those of %s", k.id)
		}
		for i := range max(2, n) {
			f(trial{t, k, r, guard.Side(i % 2)})
		}
	})
}

// A block is an operand, with the values in each of its lanes.
type block struct {
	words []uint64
	lane  []ints
}

// block returns n values a lane, of size words each.
func (c trial) block(lanes, n, size int, value func(lane, i int) *big.Int) block {
	b := block{guard.Slice[uint64](c, lanes*n*size, c.side), make([]ints, lanes)}
	for lane := range lanes {
		for i := range n {
			v := value(lane, i)
			b.lane[lane] = append(b.lane[lane], v)
			bytes := ft.Bytes(v)
			for j, w := range edwards.LoadWords(bytes[:]) {
				if j < size {
					b.words[(i*size+j)*lanes+lane] = w
				}
			}
		}
	}
	return b
}

func (c trial) edge(_, _ int) *big.Int { return ft.Value(c.r) }

// elements returns n edge-heavy elements a lane. Outputs start like that too.
func (c trial) elements(n int) block { return c.block(c.lanes, n, elementWords, c.edge) }

// signs returns n values a lane that fill their words.
func (c trial) signs(n, size int) block {
	return c.block(c.lanes, n, size, func(_, _ int) *big.Int {
		v := ft.Value(c.r)
		return v.SetBit(v, 255, c.r.UintN(2)).Rsh(v, uint(256-64*size))
	})
}

// expect compares the elements in each lane, word for word.
func (c trial) expect(name string, got []uint64, want func(lane int) ints) {
	c.Helper()
	for lane := range c.lanes {
		values := want(lane)
		elements := make([]words, len(values))
		c.get(elements, got, lane)
		for i, v := range values {
			if b := ft.Bytes(v); elements[i] != edwards.LoadWords(b[:]) {
				c.Fatalf("%s, lane %d, element %d: got the words %x, want %x", name, lane, i, elements[i], v)
			}
		}
	}
}

func TestSquareMul(t *testing.T) {
	trials(t, 1500, func(c trial) {
		squareMul, blocks := c.widestSquareMul(1 << c.r.IntN(3))
		n, a, b := []int{0, 0, 1, 2, 7}[c.r.IntN(5)], c.elements(blocks), c.elements(blocks)
		out := []block{c.elements(blocks), a, b}[c.r.IntN(3)].words
		squareMul(out, a.words, b.words, n)
		c.expect("out", out, func(lane int) (want ints) {
			for i, x := range a.lane[lane] {
				want = append(want, mul(new(big.Int).Exp(x, big.NewInt(1<<n), ft.P), b.lane[lane][i]))
			}
			return want
		})
	})
}

func TestDecodeKernels(t *testing.T) {
	exponent := new(big.Int).Rsh(ft.P, 3)
	trials(t, 150, func(c trial) {
		state, radicand := c.elements(4), c.elements(1)
		c.decodeStart(state.words, radicand.words)
		for lane := range c.lanes {
			state.lane[lane], radicand.lane[lane][0] = decodeStartBig(state.lane[lane][0])
		}
		c.expect("state", state.words, func(lane int) ints { return state.lane[lane] })
		c.expect("radicand", radicand.words, func(lane int) ints { return radicand.lane[lane] })

		if c.r.IntN(2) == 0 {
			state, radicand = c.elements(4), c.elements(1)
		}
		power := c.block(c.lanes, 1, elementWords, func(lane, _ int) *big.Int {
			if c.r.IntN(4) == 0 {
				return ft.Value(c.r)
			}
			return new(big.Int).Exp(radicand.lane[lane][0], exponent, ft.P)
		})
		point, valid := c.elements(3), c.signs(1, 1)
		c.decodeFinish(point.words, valid.words, state.words, radicand.words, power.words)
		c.expect("point", point.words, func(lane int) ints {
			want, ok := decodeFinishBig(state.lane[lane], radicand.lane[lane][0], power.lane[lane][0])
			if got := valid.words[lane]; got != map[bool]uint64{true: 1<<64 - 1}[ok] {
				c.Fatalf("lane %d: valid = %x, want %t", lane, got, ok)
			}
			return want
		})
	})
}

func TestEncodeKernels(t *testing.T) {
	trials(t, 150, func(c trial) {
		state, den, a, half := c.elements(5), c.elements(1), c.elements(3), c.elements(4)
		c.encodeStart(state.words, den.words, a.words, half.words)
		for lane := range c.lanes {
			state.lane[lane], den.lane[lane][0] = encodeStartBig(a.lane[lane], half.lane[lane])
		}
		c.expect("state", state.words, func(lane int) ints { return state.lane[lane] })
		c.expect("den", den.words, func(lane int) ints { return den.lane[lane] })

		s, state, inverse := c.elements(1), c.elements(5), c.elements(1)
		c.encodeFinish(s.words, state.words, inverse.words)
		c.expect("s", s.words, func(lane int) ints { return ints{encodeFinishBig(state.lane[lane], inverse.lane[lane][0])} })
	})
}

func TestStrausKernel(t *testing.T) {
	bases := 1
	trials(t, 10, func(c trial) {
		bases = 3 - bases
		p, q, window := c.elements(4), c.elements(2), c.elements(3*windowEntries)
		signs := c.signs(2, 4)
		c.straus(p.words, q.words, window.words, signs.words, bases)
		c.expect("p", p.words, func(i int) ints {
			return strausBig(p.lane[i], q.lane[i], signs.lane[i][0], window.lane[i], signs.lane[i][1], bases)
		})
	})
}

func TestFixedKernels(t *testing.T) {
	trials(t, 10, func(c trial) {
		p, combs, digits := c.elements(4), c.elements(combWords/elementWords), c.signs(combCount, 1)
		c.comb(p.words, combs.words, digits.words)
		c.expect("comb", p.words, func(i int) ints { return combBig(combs.lane[i], digits.lane[i]) })

		windows, bits := c.tableShape()
		p, table, digits := c.elements(4), c.block(1, 3*windows<<(bits-1), elementWords, c.edge), c.signs(windows, 1)
		entries := make([]words, len(table.lane[0]))
		generic.get(entries, table.words, 0)
		c.layOut(table.words, entries)
		c.addTable(p.words, table.words, digits.words)
		c.expect("addTable", p.words, func(i int) ints { return addTableBig(p.lane[i], table.lane[0], digits.lane[i], bits) })
	})
}
