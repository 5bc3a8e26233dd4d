package main

import (
	"github.com/acecore/acecore/asm/internal/code"
	"github.com/acecore/acecore/asm/internal/gf"
)

// The shapes of the tables. internal/lanes has the same constants, and explains them.
const (
	windowBits    = 4
	windowEntries = 1 << (windowBits - 1)
	combTeeth     = 5
	combEntries   = 1 << (combTeeth - 1)
	combRounds    = 6
	combCount     = 9
	tableWindows  = 51
)

// squareMul returns the kernel for out = a^(2^n)·b, on some blocks at once.
func squareMul(blocks int) func(*kernel) {
	return func(k *kernel) {
		a, b, out := k.Slice("a"), k.Slice("b"), k.Slice("out")
		x := k.variables(blocks)
		each := func(f func(i int) gf.Element) []gf.Element {
			results := make([]gf.Element, blocks)
			for i := range results {
				results[i] = f(i)
			}
			return results
		}
		x.set(each(func(i int) gf.Element { return k.load(a, i) })...)
		n := k.Counter(0)
		n.Load("n")
		k.run(n, k.hot(func() { x.set(each(func(i int) gf.Element { return k.Square(x.get()[i]) })...) }))
		k.store(out, 0, each(func(i int) gf.Element { return k.Mul(x.get()[i], k.load(b, i)) })...)
	}
}

// addEntry adds the entry of a table that a digit names.
func (acc accumulator) addEntry(t gf.Table, d gf.Digit) {
	k := acc.k
	k.hot(func() {
		p := k.extend(acc.get())
		entry, positive := k.Lookup(t, d)
		acc.set(k.add(p, k.negateUnless(positive, entry)))
	})()
}

func (acc accumulator) double() { acc.set(acc.k.double(acc.get())) }

func (acc accumulator) storeTo(block *code.Cursor) { acc.k.store(block, 0, acc.variables.get()...) }

// oddMultiples returns a table of the first odd multiples of acc, which it uses up.
func (acc accumulator) oddMultiples() gf.Table {
	k := acc.k
	twice := k.variables(4)
	twice.set(k.prepare(k.extend(k.double(acc.get())))...)
	table := gf.Table{At: k.Local(k.elements(4 * windowEntries)), Elements: 4}
	next := k.Cursor(table.At)
	defer next.Free()
	k.repeat(windowEntries, func() {
		p := k.extend(acc.get())
		k.store(next, 0, k.prepare(p)...)
		acc.set(k.add(p, twice.get()))
		next.Advance(k.elements(4))
	})
	return table
}

// straus is the window loop: p = k·(p + q), plus l·window if there is one.
func straus(k *kernel) {
	p, q := k.Slice("p"), k.Slice("q")
	acc := k.accumulator(k.add(k.extend(k.loadCompleted(p)), k.prepareAffine(k.load(q, 0), k.load(q, 1))))
	q.Free()
	table := acc.oddMultiples()
	acc.set(k.identity())

	signsK, signsL, window := k.Slice("k"), k.Slice("l"), k.Slice("window")
	digit := func(signs *code.Cursor) gf.Digit {
		return gf.Digit{At: signs.At(k.words(3)), Signs: windowBits, Stride: 1, Consume: windowBits}
	}
	count := k.Counter(0) // the first window needs no doublings
	k.repeat(4, func() {
		k.repeat(64/windowBits, func() {
			k.run(count, k.hot(acc.double))
			acc.addEntry(table, digit(signsK))
			count.Load("windows")
			k.run(count, func() { acc.addEntry(gf.Table{At: window.At(0), Elements: 3}, digit(signsL)) })
			count.Set(windowBits)
		})
		signsK.Advance(-k.words(1))
		signsL.Advance(-k.words(1))
	})
	acc.storeTo(p)
}

// addEach adds one entry from each of n tables in a row, which have a word of digits each.
func (acc accumulator) addEach(n int, tables string, shared bool, stride, consume int) {
	k := acc.k
	table, digits := k.Slice(tables), k.Slice("digits")
	size := k.elements(3 * combEntries)
	if shared {
		size /= k.Lanes()
	}
	k.repeat(n, func() {
		acc.addEntry(
			gf.Table{At: table.At(0), Elements: 3, Shared: shared},
			gf.Digit{At: digits.At(0), Signs: combTeeth, Stride: stride, Consume: consume})
		table.Advance(size)
		digits.Advance(k.words(1))
	})
}

func comb(k *kernel) {
	acc := k.accumulator(k.identity())
	doublings := k.Counter(0)
	k.repeat(combRounds, func() {
		k.run(doublings, acc.double)
		acc.addEach(combCount, "combs", false, combRounds, 1)
		doublings.Set(1)
	})
	acc.storeTo(k.Slice("p"))
}

func addTable(k *kernel) {
	p := k.Slice("p")
	acc := k.accumulator(k.loadCompleted(p))
	acc.addEach(tableWindows, "table", true, 1, 0)
	acc.storeTo(p)
}
