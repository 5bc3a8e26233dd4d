// Package guard gives tests memory with an unmapped page beside it, so that a
// kernel that reads or writes one byte too far faults.
package guard

import (
	"testing"
	"unsafe"
)

// A Side says which end of the memory touches the unmapped page.
type Side int

// The two sides. A test tries both.
const (
	After Side = iota
	Before
)

// Slice returns n zero values that touch an unmapped page on the given side and
// live until the test ends. T must hold no pointers. Without mmap the test is skipped.
func Slice[T uint64 | uint32 | int8 | byte](tb testing.TB, n int, side Side) []T {
	tb.Helper()
	b := bytes(tb, n*int(unsafe.Sizeof(T(0))), side)
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(b))), n)
}
