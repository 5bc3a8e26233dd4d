package main

import "github.com/acecore/acecore/asm/internal/gf"

// These two kernels are Straus's method taken apart, so that a caller can keep the
// tables of a point for many exponents, or join several points that have no window.

// cachedElements is the size of a table entry that keeps its Z.
const cachedElements = 4

// makeWindow writes the first odd multiples of p to window, and then doubles p n times.
func makeWindow(k *kernel) {
	p, entry := k.Slice("p"), k.Slice("window")
	acc := k.accumulator(k.loadCompleted(p))
	twice := k.variables(cachedElements)
	twice.set(k.prepare(k.extend(k.double(acc.get())))...)
	k.repeat(windowEntries, k.hot(func() {
		multiple := k.extend(acc.get())
		k.store(entry, 0, k.prepare(multiple)...)
		acc.set(k.add(multiple, twice.get()))
		k.Flush()
		entry.Advance(k.elements(cachedElements))
	}))

	acc.set(k.loadCompleted(p))
	n := k.Counter(0)
	n.Load("n")
	k.run(n, k.hot(acc.double))
	acc.storeTo(p)
}

// sumWindows sets p to a sum of multiples of several points. Each round multiplies p by
// 16, and adds an entry from each point's window.
func sumWindows(k *kernel) {
	acc := k.accumulator(k.identity())
	digits, rounds := k.Slice("digits"), k.Counter(0)
	rounds.Load("rounds")
	count := k.Counter(0) // the first round needs no doublings
	k.run(rounds, func() {
		k.run(count, k.hot(acc.double))
		window := k.Slice("windows")
		count.Load("n")
		k.run(count, k.hot(func() {
			acc.addEntry(k.extend(acc.get()),
				gf.Table{At: window.At(0), Elements: cachedElements},
				gf.Digit{At: digits.At(0), Signs: windowBits, Stride: 1})
			window.Advance(k.elements(cachedElements * windowEntries))
			digits.Advance(k.words(1))
		}))
		count.Set(windowBits)
	})
	acc.storeTo(k.Slice("p"))
}
