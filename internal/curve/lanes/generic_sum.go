package lanes

import (
	"unsafe"

	"github.com/acecore/acecore/internal/ct"
	"github.com/acecore/acecore/internal/curve/edwards"
)

// A runningSum is a point to which the generic kernels add entries of tables. It holds
// their temporaries too, which would otherwise be cleared for every addition.
type runningSum struct {
	edwards.Completed

	extended edwards.Extended
	packed   [cachedWords]uint64
	found    edwards.Cached
	signed   edwards.Cached
}

func (s *runningSum) load(block []uint64) { load(block, &s.E, &s.F, &s.G, &s.H) }

func (s *runningSum) double(times int) {
	for range times {
		s.Double(&s.Completed)
	}
}

// addEntry adds the entry that a digit names, from a table of affine points as words.
func (s *runningSum) addEntry(table []uint64, word uint64, n, stride int) {
	index, positive := digit(word, n, stride)
	scan((*[nielsWords]uint64)(s.packed[:]), unsafe.Slice((*[nielsWords]uint64)(table[:nielsWords<<(n-1)]), 1<<(n-1)), index)
	load(s.packed[:], &s.found.Sum, &s.found.Diff, &s.found.T2d)
	s.AddNiels(s.extended.Set(&s.Completed), s.signed.SetSigned(&s.found.Niels, positive))
}

// addFromWindow adds the entry that a digit names, from a window of cached points as words.
func (s *runningSum) addFromWindow(window []uint64, word uint64) {
	index, positive := digit(word, windowBits, 1)
	scan(&s.packed, unsafe.Slice((*[cachedWords]uint64)(window[:windowEntries*cachedWords]), windowEntries), index)
	load(s.packed[:], &s.found.Sum, &s.found.Diff, &s.found.T2d, &s.signed.Z)
	s.addFound(positive)
}

// addCached adds the entry that a digit names, from a window of cached points.
func (s *runningSum) addCached(window *[windowEntries]edwards.Cached, word uint64) {
	index, positive := digit(word, windowBits, 1)
	scan(&s.found, window[:], index)
	s.signed.Z = s.found.Z
	s.addFound(positive)
}

// addFound adds ±found, whose Z is in signed already.
func (s *runningSum) addFound(positive ct.Choice) {
	s.signed.SetSigned(&s.found.Niels, positive)
	s.Add(s.extended.Set(&s.Completed), &s.signed)
}

// digit reads n signs, stride bits apart from the top of word. The first is the
// digit's sign. The others give an index: a bit is set where they agree with it.
func digit(word uint64, n, stride int) (index uint, positive ct.Choice) {
	top := uint32(word >> 32)
	sign := top >> 31
	var bits uint32
	for range n - 1 {
		top <<= stride
		bits = bits<<1 | (top>>31 ^ sign ^ 1)
	}
	return uint(bits), ct.Choice(sign)
}

// scan sets dst to table[index], and reads every entry. Their number is a multiple of 8.
// It sees entries as machine words, so that one mask fills one register on any CPU.
func scan[T [nielsWords]uint64 | [cachedWords]uint64 | edwards.Cached](dst *T, table []T, index uint) {
	n := int(unsafe.Sizeof(*dst) / unsafe.Sizeof(uint(0)))
	out := unsafe.Slice((*uint)(unsafe.Pointer(dst)), n)
	for first := 0; first < len(table); first += 8 {
		at := index - uint(first)
		m0, m1, m2, m3 := equalMask(at, 0), equalMask(at, 1), equalMask(at, 2), equalMask(at, 3)
		m4, m5, m6, m7 := equalMask(at, 4), equalMask(at, 5), equalMask(at, 6), equalMask(at, 7)
		earlier := ^equalMask(uint(first), 0) // the first pass drops what dst held
		t := unsafe.Slice((*uint)(unsafe.Pointer((*[8]T)(table[first:]))), 8*n)
		for j := range n {
			out[j] = out[j]&earlier | t[j]&m0 | t[n+j]&m1 | t[2*n+j]&m2 | t[3*n+j]&m3 |
				t[4*n+j]&m4 | t[5*n+j]&m5 | t[6*n+j]&m6 | t[7*n+j]&m7
		}
	}
}

// equalMask returns all ones if the low bytes of x and y are equal, and otherwise 0.
func equalMask(x, y uint) uint { return uint((int(uint8(x^y)) - 1) >> 8) }
