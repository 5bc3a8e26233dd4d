package lanes

import (
	"sync"

	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/curve/edwards"
)

// A Table holds multiples of one base, which all lanes share. For each window of an
// exponent it has the odd multiples that the window can name. That takes 77 KiB, or 129 KiB
// on kernels that permute. It is safe for concurrent use.
type Table struct {
	base Point
	// Each back end has its own layout. Only tests and benchmarks use more than one.
	layouts [backend.Count]struct {
		once    sync.Once
		entries []uint64
	}
}

// NewTable returns the table of a base.
func NewTable(base *Point) *Table {
	t := &Table{base: *base}
	t.entries(kernelsFor(backend.Active()))
	return t
}

// tableShape returns the windows of a [Table], and the bits in each.
func (k *kernels) tableShape() (windows, bits int) {
	if k.permutes {
		return permutedWindows, permutedBits
	}
	return tableWindows, combTeeth
}

// entries returns t as the kernel addTable takes it.
func (t *Table) entries(k *kernels) []uint64 {
	l := &t.layouts[backend.Generic]
	if k.permutes {
		l = &t.layouts[k.id]
	}
	l.once.Do(func() {
		windows, bits := k.tableShape()
		size, p := 1<<(bits-1), t.base.Extended()
		multiples := make([]edwards.Extended, windows*size)
		for i := range windows {
			oddMultiples(multiples[i*size:][:size], &p)
			p = doubled(&p, bits)
		}
		l.entries = aligned(len(multiples) * nielsWords)
		k.layOut(l.entries, toEntries(multiples))
	})
	return l.entries
}

// layOut writes the entries of a [Table]. For kernels that permute, a window has word 0 of
// all its entries in a row, then word 1, and so on. With four lanes, each four words of a row
// are also split: first come their low halves, and then their high ones.
func (k *kernels) layOut(table []uint64, entries []words) {
	if !k.permutes {
		generic.put(table, 0, entries)
		return
	}
	const size = 1 << (permutedBits - 1)
	for i := range table {
		window, word, entry := i/(size*nielsWords), i/size%nielsWords, i%size
		table[i] = entries[3*(window*size+entry)+word/elementWords][word%elementWords]
	}
	for w := table; k.lanes == 4 && len(w) > 0; w = w[4:] {
		const low = 1<<32 - 1
		w[0], w[1], w[2], w[3] = w[0]&low|w[1]<<32, w[2]&low|w[3]<<32, w[0]>>32|w[1]&^low, w[2]>>32|w[3]&^low
	}
}
