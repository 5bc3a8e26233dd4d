package lanes

import (
	"sync"

	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/curve/edwards"
)

// A Window holds the first 8 odd multiples of a base, in 768 bytes.
type Window struct {
	entries [3 * windowEntries]words
	table   *Table // of the same base, if there is one
}

// NewWindows returns a window for each base.
func NewWindows(bases []edwards.Extended) []Window {
	windows := make([]Window, len(bases))
	const group = 32 // bases that share an inversion
	multiples := make([]edwards.Extended, min(len(bases), group)*windowEntries)
	for first := 0; first < len(bases); first += group {
		n := min(len(bases)-first, group)
		for i := range n {
			oddMultiples(multiples[i*windowEntries:][:windowEntries], &bases[first+i])
		}
		entries := toEntries(multiples[:n*windowEntries])
		for i := range n {
			copy(windows[first+i].entries[:], entries[3*windowEntries*i:])
		}
	}
	return windows
}

// GeneratorWindow returns the window of g.
func GeneratorWindow() *Window { return generatorWindow() }

// GeneratorTable returns the table of g, which is built on first use.
func GeneratorTable() *Table { return generatorTable() }

var (
	generatorWindow = sync.OnceValue(func() *Window {
		w := &NewWindows([]edwards.Extended{Generator.Extended()})[0]
		w.table = GeneratorTable()
		return w
	})
	generatorTable = sync.OnceValue(func() *Table { return NewTable(Generator) })
)

// Combs holds the signed combs (Hamburg, 2012) of several bases, at 13.5 KiB each.
// They are too large to gather for each use, so they lie in blocks for one back end,
// a base to a lane. The last block repeats its bases to fill its lanes.
//
// Three bases in four lanes would leave a quarter idle, as the first gets two. So a few bases
// that do not divide the lanes take turns: each has a block in which it comes first.
type Combs struct {
	kernels *kernels
	bases   int
	step    int // block i starts with base i·step
	blocks  []uint64
}

// NewCombs returns the combs of bases, for a back end.
func NewCombs(id backend.ID, bases []edwards.Extended) *Combs {
	k := kernelsFor(id)
	c := &Combs{kernels: k, bases: len(bases), step: k.lanes}
	if 0 < c.bases && c.bases < k.lanes && k.lanes%c.bases != 0 {
		c.step = 1
	}
	c.blocks = aligned((c.bases + c.step - 1) / c.step * k.lanes * combWords)
	multiples := make([]edwards.Extended, combCount*combEntries)
	for i := range bases {
		combMultiples(multiples, bases[i])
		entries, lowest := toEntries(multiples), i-i%k.lanes
		for first := lowest; first < min(lowest+k.lanes, c.bases); first += c.step {
			block := c.block(first)
			for lane := block.lane(i); lane < k.lanes; lane += block.period {
				k.put(block.words, lane, entries)
			}
		}
	}
	return c
}

// A combBlock holds period bases from lowest on. They go round its lanes, starting with first.
type combBlock struct {
	words                 []uint64
	lowest, first, period int
}

// block returns the block that has the most lanes for base i.
func (c *Combs) block(i int) combBlock {
	lanes := c.kernels.lanes
	lowest, size := i-i%lanes, lanes*combWords
	return combBlock{c.blocks[i/c.step*size:][:size], lowest, i - i%c.step, min(lanes, c.bases-lowest)}
}

// lane returns the first lane of base i, or maxLanes if the block has none.
func (b *combBlock) lane(i int) int {
	switch {
	case i < b.lowest || i >= b.lowest+b.period:
		return maxLanes
	case i < b.first:
		return i - b.first + b.period
	}
	return i - b.first
}

// combMultiples fills each comb with t4 ± t3 ± t2 ± t1 ± t0, for its teeth t. A set
// bit of the index means plus.
func combMultiples(out []edwards.Extended, tooth edwards.Extended) {
	for ; len(out) > 0; out = out[combEntries:] {
		var twice [combTeeth]edwards.Extended
		sum := edwards.Identity()
		for i := range twice {
			sum.Add(&sum, &tooth)
			twice[i] = doubled(&tooth, 1)
			tooth = doubled(&twice[i], combRounds-1)
		}
		out[0].Add(&twice[combTeeth-1], sum.Negate(&sum))
		for i := range combTeeth - 1 {
			for j := range 1 << i {
				out[1<<i+j].Add(&out[j], &twice[i])
			}
		}
	}
}

// oddMultiples fills out with p, 3p, 5p and so on.
func oddMultiples(out []edwards.Extended, p *edwards.Extended) {
	twice := doubled(p, 1)
	step := new(edwards.Cached).Set(&twice)
	out[0] = *p
	for i := 1; i < len(out); i++ {
		out[i].Set(new(edwards.Completed).Add(&out[i-1], step))
	}
}

// doubled returns 2^n·p.
func doubled(p *edwards.Extended, n int) (e edwards.Extended) {
	c := new(edwards.Completed).Set(p)
	for range n {
		c.Double(c)
	}
	e.Set(c)
	return e
}

// toEntries returns the three elements of each point's table entry.
func toEntries(points []edwards.Extended) []words {
	entries := make([]words, 0, 3*len(points))
	for _, n := range edwards.ToNiels(points) {
		entries = append(entries, edwards.ToWords(&n.Sum), edwards.ToWords(&n.Diff), edwards.ToWords(&n.T2d))
	}
	return entries
}
