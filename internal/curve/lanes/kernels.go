package lanes

import (
	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/curve/edwards"
)

type words = edwards.Words

// The shapes of the three kinds of table. asm/curve has the same constants.
const (
	// Straus's method takes 4 bits at a time from a table of odd multiples.
	windowBits    = 4
	windowEntries = 1 << (windowBits - 1)

	// A comb has 5 teeth, 6 bits apart, and 9 combs cover an exponent.
	combTeeth   = 5
	combEntries = 1 << (combTeeth - 1)
	combRounds  = 6
	combCount   = 9

	// A table that all lanes share has a window for every 5 bits, and needs no doubling.
	// Kernels that permute scan a window so cheaply that theirs have 6 bits.
	tableWindows    = 51
	permutedBits    = 6
	permutedWindows = 43
)

// Sizes in words, for one lane.
const (
	elementWords   = 4
	nielsWords     = 3 * elementWords // y + x, y − x, 2d·xy
	decodedWords   = 3 * elementWords // as edwards.Decoded
	completedWords = 4 * elementWords // as edwards.Completed
	decodingWords  = 4 * elementWords // as edwards.Decoding, without the radicand
	pendingWords   = 5 * elementWords // as edwards.Pending, without Den
	windowWords    = windowEntries * nielsWords
	combWords      = combCount * combEntries * nielsWords
)

// kernels is one back end. A kernel works on a block: one value in each lane, with
// word j of lane i at j·lanes + i. Elements go in below 2^255 and come out below p.
// Any words are safe input, so idle lanes may hold anything. Digits are used up.
// Arguments do not overlap unless it says so.
type kernels struct {
	id    backend.ID
	lanes int
	// permutes says that addTable takes its table in the layout of [kernels.layOut].
	permutes bool

	// squareMul sets out = a^(2^n)·b, for n ≥ 0. out may be a or b.
	squareMul func(out, a, b []uint64, n int)
	// These do that for two and for four blocks in a row, which hides their latency.
	// The second may be nil.
	squareMul2, squareMul4 func(out, a, b []uint64, n int)

	// decodeStart reads S from state, and fills in the rest and the radicand.
	decodeStart func(state, radicand []uint64)
	// decodeFinish writes a decoded point, and a word of ones if it is valid, else 0.
	decodeFinish func(point, valid, state, radicand, power []uint64)

	// straus sets the completed point p to k·(p + q), plus l·window if bases is 2.
	// q is decoded. signs holds k and l, as 256 signs each: see scalar.HalfSigns.
	straus func(p, q, window, signs []uint64, bases int)
	// comb sets the completed point p to a multiple of each lane's own base.
	// digits has a word for each comb, with its 30 signs at the top.
	comb func(p, combs, digits []uint64)
	// addTable adds to p a multiple of one base. The table has a single lane.
	// digits has a word for each window, with its signs at the top.
	addTable func(p, table, digits []uint64)

	// makeWindow writes the first 8 odd multiples of the completed point p, each as
	// edwards.Cached, and then sets p to 2^n·p.
	makeWindow func(window, p []uint64, n int)
	// sumWindows sets the completed point p to a sum of multiples of the points of n such
	// windows. digits has n words for each round of 4 bits, from the highest round down,
	// with 4 signs at the top of each. It leaves them as they are.
	sumWindows func(p, windows, digits []uint64, n, rounds int)

	// encodeStart writes the pending point a + 2·half and its denominator.
	encodeStart func(state, den, a, half []uint64)
	// encodeFinish writes the encoding, given the inverse of that denominator.
	encodeFinish func(s, state, inverse []uint64)
}

func kernelsFor(id backend.ID) *kernels {
	for _, k := range assembly {
		if k.id == id {
			return k
		}
	}
	return &generic
}

// An engine is a back end, with the one-lane kernels that take its short tails.
type engine struct {
	wide, narrow *kernels
	maxTail      int // narrow is faster on up to this many values
}

func newEngine(id backend.ID) engine {
	e := engine{wide: kernelsFor(id), narrow: kernelsFor(backend.Host().Scalar(id))}
	switch {
	case id == backend.AVX2 && e.narrow.id == backend.ADX:
		e.maxTail = 2
	case e.wide.lanes == maxLanes && e.narrow.id == backend.Generic:
	case e.wide.lanes > 1:
		e.maxTail = 1
	}
	return e
}

// next returns the kernels for the next block, when n values are left.
func (e engine) next(n int) *kernels {
	if n <= e.maxTail {
		return e.narrow
	}
	return e.wide
}

// widestSquareMul returns the kernel that is best for the next of n blocks, and how many it takes.
func (k *kernels) widestSquareMul(n int) (squareMul func(out, a, b []uint64, n int), blocks int) {
	switch {
	case n > 2 && k.squareMul4 != nil:
		return k.squareMul4, 4
	case n > 1:
		return k.squareMul2, 2
	}
	return k.squareMul, 1
}

// put writes elements to one lane of a block.
func (k *kernels) put(block []uint64, lane int, elements []words) {
	n := k.lanes
	for i, at := 0, lane; i < len(elements); i, at = i+1, at+4*n {
		w := &elements[i]
		block[at] = w[0]
		block[at+n] = w[1]
		block[at+2*n] = w[2]
		block[at+3*n] = w[3]
	}
}

// get reads elements from one lane of a block.
func (k *kernels) get(elements []words, block []uint64, lane int) {
	n := k.lanes
	for i := range elements {
		w, at := &elements[i], 4*i*n+lane
		w[0], w[1], w[2], w[3] = block[at], block[at+n], block[at+2*n], block[at+3*n]
	}
}
