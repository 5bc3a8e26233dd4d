package chart

import (
	"math"
	"slices"
)

// An axis maps values to pixels by their logarithm.
type axis struct {
	ticks    []float64 // rising; the first and last are the axis's ends
	from, to float64   // the pixels of those ends
}

func (a axis) at(v float64) float64 {
	low, high := a.ticks[0], a.ticks[len(a.ticks)-1]
	if low == high {
		return (a.from + a.to) / 2
	}
	return a.from + (a.to-a.from)*math.Log(v/low)/math.Log(high/low)
}

// axes puts x ticks where there are measurements, and y ticks at round values.
func axes(p Panel) (x, y axis) {
	var xs, ys []float64
	for _, pt := range slices.Concat(p.Lines...) {
		xs, ys = append(xs, pt.X), append(ys, pt.Low, pt.High)
	}
	slices.Sort(xs)
	return axis{slices.Compact(xs), plotLeft, plotLeft + plotWidth},
		axis{roundTicks(slices.Min(ys), slices.Max(ys)), plotTop + plotHeight, plotTop}
}

// roundTicks returns round values from at most low to at least high.
func roundTicks(low, high float64) []float64 {
	steps := []float64{1, 2, 5}
	if high/low > 300 {
		steps = steps[:1]
	}
	var ticks []float64
	for exponent := int(math.Floor(math.Log10(low))) - 1; ; exponent++ {
		for _, step := range steps {
			v := step * math.Pow10(exponent)
			if v <= low {
				ticks = ticks[:0]
			}
			if ticks = append(ticks, v); v >= high && len(ticks) > 1 {
				return ticks
			}
		}
	}
}
