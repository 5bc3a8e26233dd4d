package shalanes

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/backend/backendtest"
	"github.com/acecore/acecore/internal/check/guard"
)

// usable lists the kernels that the tested back ends have on this CPU, or would have if it lacked SHA.
func usable(tb testing.TB) (kernels []kernel) {
	tb.Helper()
	seen := map[kernel]bool{library: true}
	for _, id := range backendtest.List(tb) {
		for _, k := range []kernel{kernelFor(id, 2), kernelFor(id, Lanes), choose(id, false, Lanes)} {
			if !seen[k] {
				seen[k], kernels = true, append(kernels, k)
			}
		}
	}
	return kernels
}

// check fills the messages at random, and compares what sum writes with the library's digests.
func check(t *testing.T, r *rand.ChaCha8, sum func(digests []byte, messages [][]byte), messages [][]byte) {
	t.Helper()
	var want []byte
	for _, m := range messages {
		_, _ = r.Read(m) // never fails
		digest := sha256.Sum256(m)
		want = append(want, digest[:]...)
	}
	got := make([]byte, len(want))
	if sum(got, messages); !bytes.Equal(got, want) {
		t.Fatalf("wrong digests for %d messages of %d bytes", len(messages), len(messages[0]))
	}
}

func blank(n, length int) [][]byte {
	messages := make([][]byte, n)
	for i := range messages {
		messages[i] = make([]byte, i+length)[i:] // at every alignment
	}
	return messages
}

func TestHashKernels(t *testing.T) {
	for _, k := range usable(t) {
		t.Run(fmt.Sprint(k.lanes(), " lanes"), func(t *testing.T) {
			r := rand.NewChaCha8([32]byte{1})
			const longest = 3*sha256.BlockSize + 1
			var after, before [][]byte
			for range k.lanes() {
				after, before = append(after, guard.Slice[byte](t, longest, guard.After)), append(before, guard.Slice[byte](t, longest, guard.Before))
			}
			for length := range longest + 1 {
				if rest := length % sha256.BlockSize; testing.Short() && !slices.Contains([]int{0, 55, 56}, rest) {
					continue // An emulator has time only for the edges of the padding.
				}
				var ends, starts [][]byte
				for i := range k.lanes() {
					ends, starts = append(ends, after[i][longest-length:]), append(starts, before[i][:length])
				}
				check(t, r, k.sum, ends)
				check(t, r, k.sum, starts[:1+length%k.lanes()])
			}
			if !testing.Short() {
				for _, length := range []int{32<<10 - 1, 32<<10 + 64, 100_000} {
					check(t, r, k.sum, blank(k.lanes(), length))
				}
			}
		})
	}
}

func TestAnyNumberOfMessages(t *testing.T) {
	backendtest.Each(t, func(t *testing.T) {
		r := rand.NewChaCha8([32]byte{2})
		for n := range 3 * Lanes {
			check(t, r, func(digests []byte, messages [][]byte) {
				SumEach(backend.Active(), digests, n, func(i int) []byte { return messages[i] })
			}, blank(n, 200))
		}
	})
}

// A CPU reaches a vector kernel only through a back end that has checked for its instructions.
func TestChoiceOfKernel(t *testing.T) {
	for _, c := range []struct {
		id     backend.ID
		hasSHA bool
		want   [4]kernel // for 1, 2, 7 and 8 messages
	}{
		{backend.IFMA, true, [...]kernel{library, shaNI, shaNI, avx512}},
		{backend.AVX512, false, [...]kernel{library, avx512, avx512, avx512}},
		{backend.AVX2, true, [...]kernel{library, shaNI, shaNI, shaNI}},
		{backend.AVX2, false, [...]kernel{library, library, avx2, avx2}},
		{backend.ADX, true, [...]kernel{library, shaNI, shaNI, shaNI}},
		{backend.ADX, false, [...]kernel{library, library, library, library}},
		{backend.Generic, true, [...]kernel{library, library, library, library}},
	} {
		for i, n := range []int{1, 2, 7, 8} {
			if got := choose(c.id, c.hasSHA, n); got != c.want[i] {
				t.Errorf("%v, SHA %t, %d messages: got the kernel of %d lanes, want %d", c.id, c.hasSHA, n, got, c.want[i])
			}
		}
	}
}

// BenchmarkKernels hashes 16 messages of 16 KiB. One lane is crypto/sha256.
func BenchmarkKernels(b *testing.B) {
	messages, digests := blank(Lanes, 16<<10), make([]byte, Lanes*sha256.Size)
	for _, k := range append(usable(b), library) {
		b.Run(fmt.Sprint(k.lanes(), " lanes"), func(b *testing.B) {
			b.SetBytes(int64(Lanes * len(messages[0])))
			for b.Loop() {
				if k == library {
					SumEach(backend.Generic, digests, Lanes, func(i int) []byte { return messages[i] })
					continue
				}
				for i := 0; i < Lanes; i += k.lanes() {
					k.sum(digests, messages[i:i+k.lanes()])
				}
			}
		})
	}
}
