package ct_test

import (
	"bytes"
	"testing"

	"github.com/acecore/acecore/internal/ct"
)

func TestBytesAtEveryLength(t *testing.T) {
	for n := range 26 {
		zeros, full := make([]byte, n), bytes.Repeat([]byte{0xa5}, n)
		for i := range n {
			b := bytes.Clone(zeros)
			if b[i] = 1 << (i % 8); ct.AllZero(b) != 0 || ct.AllZero(zeros) != 1 {
				t.Errorf("AllZero is wrong at byte %d of %d", i, n)
			}
		}
		for c, want := range [][]byte{zeros, full} {
			kept, copied, words := bytes.Clone(full), bytes.Clone(zeros), n&^7
			ct.Keep(c, kept)
			ct.Copy(c, copied[:words], full[:words])
			if !bytes.Equal(kept, want) || !bytes.Equal(copied[:words], want[:words]) {
				t.Errorf("%d bytes with choice %d: kept %x, copied %x", n, c, kept, copied)
			}
		}
	}
}
