package lanes

import "github.com/acecore/acecore/internal/curve/edwards"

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
	var acc runningSum
	acc.load(completedIdentity[:])
	for round := range rounds {
		acc.double(min(round, 1) * windowBits)
		for j := range n {
			acc.addFromWindow(windows[j*windowEntries*cachedWords:], digits[round*n+j])
		}
	}
	storeCompleted(p, &acc.Completed)
}
