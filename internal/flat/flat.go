// Package flat reads slices that hold values of one size back to back. Every batch
// of keys, coins and cells is passed around in that form.
package flat

// At returns value i.
func At(values []byte, i, size int) []byte { return values[i*size : (i+1)*size : (i+1)*size] }

// Span returns the values from index from up to, but not including, index to. It
// stops at the end of values, so the last one may be short or missing.
func Span(values []byte, from, to, size int) []byte {
	return values[min(from*size, len(values)):min(to*size, len(values))]
}

// Count returns how many values n bytes make, counting a short one at the end.
func Count(n, size int) int { return n/size + min(n%size, 1) }
