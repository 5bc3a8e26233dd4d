package lanes

import (
	"github.com/acecore/acecore/internal/ct"
	"github.com/acecore/acecore/internal/curve/edwards"
)

func makeWindowGeneric(window, p []uint64, n int) {
	start := loadCompleted(p)
	var multiple edwards.Extended
	var twice, entry edwards.Cached
	twice.Set(multiple.Set(new(edwards.Completed).Double(&start)))
	for i, acc := 0, start; i < windowEntries; i++ {
		entry.Set(multiple.Set(&acc))
		store(window[i*cachedWords:], &entry.Sum, &entry.Diff, &entry.T2d, &entry.Z)
		acc.Add(&multiple, &twice)
	}
	for range n {
		start.Double(&start)
	}
	storeCompleted(p, &start)
}

func sumWindowsGeneric(p, windows, digits []uint64, n, rounds int) {
	acc := loadCompleted(completedIdentity[:])
	for round := range rounds {
		for range min(round, 1) * windowBits {
			acc.Double(&acc)
		}
		for j := range n {
			index, positive := digit(digits[round*n+j], windowBits, 1)
			var chosen [cachedWords]uint64
			for i := range windowEntries {
				mask := ct.Mask(ct.IsZero(uint64(int(index) ^ i)))
				for at, w := range windows[(j*windowEntries+i)*cachedWords:][:cachedWords] {
					chosen[at] |= w & mask
				}
			}
			var entry edwards.Cached
			load(chosen[:], &entry.Sum, &entry.Diff, &entry.T2d, &entry.Z)
			entry.NegateUnless(positive)
			acc.Add(new(edwards.Extended).Set(&acc), &entry)
		}
	}
	storeCompleted(p, &acc)
}
