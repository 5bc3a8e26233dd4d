package measure

import "slices"

// A Summary describes repeated measurements of one positive quantity.
type Summary struct {
	Median, Min, Max float64
	// Spread is half the distance between the quartiles, as a fraction of the
	// median. Unlike a standard deviation, it ignores a few interrupted runs.
	Spread float64
}

// Summarize describes values, which must not be empty.
func Summarize(values []float64) Summary {
	v := slices.Sorted(slices.Values(values))
	s := Summary{Median: Quantile(v, 0.5), Min: v[0], Max: v[len(v)-1]}
	if s.Median != 0 {
		s.Spread = (Quantile(v, 0.75) - Quantile(v, 0.25)) / 2 / s.Median
	}
	return s
}

// Quantile returns the value that lies the fraction q of the way through
// sorted, interpolating between neighbours.
func Quantile(sorted []float64, q float64) float64 {
	at := q * float64(len(sorted)-1)
	i := int(at)
	next := sorted[min(i+1, len(sorted)-1)]
	return sorted[i] + (at-float64(i))*(next-sorted[i])
}
