package main

// The scalar kernels multiply in strips: a block of 8 words of x times all of y.
// The 8 words of the sum that a row touches stay in a window of registers, so a
// row of 8 products loads and stores one word of t. A row cannot overflow:
//
//	window + block·y[j] + t[j] ≤ (2^512 − 1)·2^64 + 2^64 − 1.
const stripWords = 8

// A machine emits the steps of the scalar kernels for one architecture. It keeps
// a position j, which starts at 0, in both t and y. Arguments go by these names:
// t, x (the block), y (the rows), n (y's length), inverse, carry and z.
type machine interface {
	// open starts a strip at j = 0 with a zero window, and x as its block.
	open(r routine, rows string)
	// openQuotient starts a strip that finds its own block: the 8 words of q for
	// which t + q·y is a multiple of 2^512. It leaves them in t[0:8], and the
	// window as 8 rows would.
	openQuotient(r routine)
	// row sets t[j+k], window = window + t[j+k] + block[:width]·y[j+k], low word
	// first. The window must fit in width words.
	row(k, width int)
	// advance adds 8 to j.
	advance()
	// repeat runs body, which advances, until j = n. That may be so already.
	repeat(body func())
	// close adds the window and the carry argument to t[n:n+8], and returns the carry.
	close()

	// The two routines that take linear time.
	addSquares(r routine)
	mulAddWord(r routine)
}

// emitScalar writes all the scalar kernels.
func emitScalar(m machine) {
	finishStrip := func() {
		m.repeat(func() {
			for k := range stripWords {
				m.row(k, stripWords)
			}
			m.advance()
		})
		m.close()
	}

	m.open(routine{"mulStrip", "(t, x, y *uint, n int, carry uint) uint", []string{
		"mulStrip adds x[0:8]·y[0:n] + carry·2^(64n) to t[0:n+8], and returns the carry.",
		"Here and below, n is a positive multiple of 8, and a carry is 0 or 1.",
	}}, "y")
	finishStrip()

	m.open(routine{"squareStrip", "(t, x *uint, n int, carry uint) uint", []string{
		"squareStrip is mulStrip(t, x, x, n, carry) with only the products x[i]·x[j] for i < j.",
	}}, "x")
	for k := 1; k < stripWords; k++ {
		m.row(k, k)
	}
	m.advance()
	finishStrip()

	m.openQuotient(routine{"reduceStrip", "(t, y *uint, n int, inverse, carry uint) uint", []string{
		"reduceStrip is mulStrip(t, q, y, n, carry) for the q that clears t[0:8], and",
		"leaves q there. inverse is −1/y mod 2^64.",
	}})
	m.advance()
	finishStrip()

	m.addSquares(routine{"addSquares", "(t, x *uint, n int)", []string{
		"addSquares doubles t[0:2n] and adds each x[i]² at word 2i. The result must fit.",
	}})
	m.mulAddWord(routine{"mulAddWord", "(z, t, x *uint, n int, word uint) uint", []string{
		"mulAddWord sets z[0:n] = t[0:n] + x[0:n]·word, and returns the word carried out.",
		"z may be t.",
	}})
}
