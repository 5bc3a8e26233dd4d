package main

import (
	"github.com/acecore/acecore/asm/internal/code"
	"github.com/acecore/acecore/asm/internal/gf"
)

// The shapes of the tables. internal/curve/lanes has the same constants, and explains them.
const (
	windowBits    = 4
	windowEntries = 1 << (windowBits - 1)
	combTeeth     = 5
	combRounds    = 6
	combCount     = 9
	exponentSigns = 254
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

func (acc accumulator) double() { acc.set(acc.k.double(acc.get())) }

func (acc accumulator) storeTo(block *code.Cursor) { acc.k.store(block, 0, acc.variables.get()...) }

// addEntry adds to p the entry of a table that a digit names, and leaves the sum in acc.
func (acc accumulator) addEntry(p extended, t gf.Table, d gf.Digit) {
	entry, positive := acc.k.Lookup(t, d)
	acc.set(acc.k.add(p, acc.k.negateUnless(positive, entry)))
}

// oddMultiples returns the first odd multiples of acc, which it uses up, as a table
// like that of an affine base and a table of their Z.
func (acc accumulator) oddMultiples() (entries, zs code.Addr) {
	k := acc.k
	twice := k.variables(4)
	twice.set(k.prepare(k.extend(k.double(acc.get())))...)
	entries, zs = k.Local(k.elements(3*windowEntries)), k.Local(k.elements(windowEntries))
	entry, z := k.Cursor(entries), k.Cursor(zs)
	defer entry.Free()
	defer z.Free()
	k.repeat(windowEntries, k.hot(func() {
		p := k.extend(acc.get())
		k.store(entry, 0, k.prepare(p)[:3]...)
		k.store(z, 0, p.z)
		acc.set(k.add(p, twice.get()))
		entry.Advance(k.elements(3))
		z.Advance(k.elements(1))
	}))
	return entries, zs
}

// straus is the window loop: p = k·(p + q), plus l·window if there are two bases.
// Both bases share the code of the addition, so that the loop fits the cache of
// decoded instructions.
func straus(k *kernel) {
	p, q := k.Slice("p"), k.Slice("q")
	acc := k.accumulator(k.add(k.extend(k.loadCompleted(p)), k.prepareAffine(k.load(q, 0), k.load(q, 1))))
	p.Free()
	q.Free()
	entries, zs := acc.oddMultiples()
	acc.set(k.identity())

	word, zz := k.Slice("signs"), k.variables(1)
	count, projective := k.Counter(0), k.Counter(0) // the first window needs no doublings
	k.repeat(4, func() {
		k.repeat(64/windowBits, func() {
			k.run(count, k.hot(acc.double))

			table, signs := k.Cursor(entries), k.Cursor(word.At(k.words(3)))
			digit := gf.Digit{At: signs.At(0), Signs: windowBits, Stride: 1}
			count.Load("bases")
			projective.Set(1) // only the first base's entries have a Z
			k.run(count, k.hot(func() {
				// zz is the accumulator's Z, times the entry's if it has one.
				zz.set(k.z(acc.get()))
				k.run(projective, func() {
					z, _ := k.Lookup(gf.Table{At: zs, Elements: 1}, digit)
					zz.set(k.Mul(zz.get()[0], z[0]))
				})
				c := acc.get()
				p := extended{y: k.y(c), x: k.x(c), t: k.t(c), z: zz.get()[0]}
				digit.Consume = windowBits
				acc.addEntry(p, gf.Table{At: table.At(0), Elements: 3}, digit)

				table.Load("window")
				signs.Advance(k.elements(1))
			}))
			count.Set(windowBits)
		})
		word.Advance(-k.words(1))
	})
	acc.storeTo(k.Slice("p"))
}

// addEach adds one entry from each of n tables in a row, which have a word of digits each.
func (acc accumulator) addEach(n int, tables string, shared bool, d gf.Digit) {
	k := acc.k
	table, digits := k.Slice(tables), k.Slice("digits")
	size := k.elements(3 << (d.Signs - 1))
	d.At = digits.At(0)
	if shared {
		size /= k.Lanes()
	}
	k.repeat(n, k.hot(func() {
		acc.addEntry(k.extend(acc.get()), gf.Table{At: table.At(0), Elements: 3, Shared: shared}, d)
		table.Advance(size)
		digits.Advance(k.words(1))
	}))
}

func comb(k *kernel) {
	acc := k.accumulator(k.identity())
	doublings := k.Counter(0)
	k.repeat(combRounds, func() {
		k.run(doublings, acc.double)
		acc.addEach(combCount, "combs", false, gf.Digit{Signs: combTeeth, Stride: combRounds, Consume: 1})
		doublings.Set(1)
	})
	acc.storeTo(k.Slice("p"))
}

func addTable(k *kernel) {
	p := k.Slice("p")
	acc := k.accumulator(k.loadCompleted(p))
	bits := 5
	if k.Permutes() {
		bits = 6
	}
	acc.addEach((exponentSigns+bits-1)/bits, "table", true, gf.Digit{Signs: bits, Stride: 1})
	acc.storeTo(p)
}
