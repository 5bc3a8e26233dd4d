//go:build !unix

package guard

import "testing"

func bytes(tb testing.TB, _ int, _ Side) []byte {
	tb.Skip("guard pages need mmap")
	return nil
}
