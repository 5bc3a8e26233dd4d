// Package lanes runs many ristretto255 operations side by side, one to a vector lane.
//
// Take a [Batch], decode points with it, queue products of their powers, and flush:
// each product arrives as an encoding. All is constant time in the points, the
// exponents and whether an encoding is valid. Counts, and which factors of a product
// are nil, are public. Exponents are canonical 32-byte scalars.
package lanes

import (
	"sync"
	"unsafe"

	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/chain"
	"github.com/acecore/acecore/internal/ct"
)

const (
	// MaxPoints is the most that one call of [Batch.Decode] takes.
	MaxPoints = 256

	// maxProducts share one inversion, which then costs under 1% of Straus products.
	maxProducts = 128
	maxLanes    = 8

	// Encoding needs the most scratch: see [Batch.encode].
	scratchWords = maxProducts*(pendingWords+2*elementWords) + maxLanes*(decodedWords+completedWords+chain.Registers*elementWords)
)

// A Batch is a queue of products and the memory to work on them, about 100 KiB.
// It serves one goroutine.
type Batch struct {
	engine

	points [MaxPoints]Point
	valid  [MaxPoints]ct.Choice

	queued   int
	products [maxProducts]product
	halves   [maxProducts]completed // each product without A, to the power 1/2

	scratch []uint64

	// How much of these Finish must wipe.
	usedPoints, usedProducts, usedScratch int
}

// A product is a queued [Straus] or [Fixed].
type product struct {
	dst  []byte
	a, q Point
	// k is the exponent of P, or nil in a Fixed. l is that of window or combs, and m that of table.
	k, l, m []byte
	window  *Window
	table   *Table
	combs   *Combs
	index   int
}

var batches = sync.Pool{New: func() any { return &Batch{scratch: aligned(scratchWords)} }}

// NewBatch returns an empty batch for a back end. End with [Batch.Finish].
func NewBatch(id backend.ID) *Batch {
	b := batches.Get().(*Batch)
	b.engine = newEngine(id)
	return b
}

// Finish writes all queued products, wipes the batch and gives it up.
func (b *Batch) Finish() {
	b.flush()
	clear(b.points[:b.usedPoints])
	clear(b.valid[:b.usedPoints])
	clear(b.products[:b.usedProducts])
	clear(b.halves[:b.usedProducts])
	clear(b.scratch[:b.usedScratch])
	b.usedPoints, b.usedProducts, b.usedScratch = 0, 0, 0
	batches.Put(b)
}

// queue returns a new product with the factor a, and the place of its half.
func (b *Batch) queue(dst []byte, a *Point) (*product, *completed) {
	if b.queued == maxProducts {
		b.flush()
	}
	p, half := &b.products[b.queued], &b.halves[b.queued]
	b.queued++
	b.usedProducts = max(b.usedProducts, b.queued)
	// Running a product uses up its table and combs.
	p.dst, p.a, p.k, p.window = dst, *a.orIdentity(), nil, nil
	return p, half
}

func (b *Batch) flush() {
	b.exponentiate()
	b.encode()
	b.queued = 0
}

func (b *Batch) exponentiate() {
	b.runStraus()
	b.runCombs()
	b.runTables()
}

// An arena cuts blocks from the start of a batch's scratch.
type arena struct {
	b           *Batch
	lanes, used int
}

// take returns a block of n words a lane, holding anything.
func (a *arena) take(n int) []uint64 {
	start := a.used
	a.used += n * a.lanes
	a.b.usedScratch = max(a.b.usedScratch, a.used)
	return a.b.scratch[start:a.used:a.used]
}

// aligned returns n words that start a cache line, so that no vector load spans two.
// Kernels need this only for speed.
func aligned(n int) []uint64 {
	s := make([]uint64, n+7)
	skip := -uintptr(unsafe.Pointer(&s[0])) % 64 / 8
	return s[skip:][:n]
}

// raise runs an addition chain on equal blocks that lie in a row in registers.
func raise(squareMul func(out, a, b []uint64, n int), registers []uint64, steps []chain.Step) []uint64 {
	n := len(registers) / chain.Registers
	for _, s := range steps {
		squareMul(registers[s.Out*n:][:n], registers[s.A*n:][:n], registers[s.B*n:][:n], s.Squarings)
	}
	return registers[chain.Result*n:][:n]
}
