package ace

import (
	"slices"
	"unsafe"
)

// extend adds n bytes to dst, and returns them also on their own. If they overlap
// input, it returns a copy of the input to read in its place.
func extend(dst []byte, n int, input []byte) (whole, added, safeInput []byte) {
	whole = slices.Grow(dst, n)[:len(dst)+n]
	added = whole[len(dst):]
	a, b := uintptr(unsafe.Pointer(unsafe.SliceData(added))), uintptr(unsafe.Pointer(unsafe.SliceData(input)))
	if a-b < uintptr(len(input)) || b-a < uintptr(n) {
		input = slices.Clone(input)
	}
	return whole, added, input
}
