//go:build linux

package main

import (
	"math"
	"slices"
)

// errorRate returns how often a receiver misreads a bit from its features. Each
// half of the run is decoded by a logistic regression that was fitted to the other.
func errorRate(features [][]float64, bits []bool) float64 {
	x, half, wrong := ranks(features), len(bits)/2, 0
	weights := [2][]float64{fit(x[half:], bits[half:]), fit(x[:half], bits[:half])}
	for i, bit := range bits {
		if dot(weights[min(i/half, 1)], x[i]) > 0 != bit {
			wrong++
		}
	}
	return float64(wrong) / float64(len(bits))
}

// ranks replaces each value by its rank in its column, scaled to [−1, 1], so that
// outliers do not steer the fit. It adds a column of ones.
func ranks(features [][]float64) [][]float64 {
	x := make([][]float64, len(features))
	for i := range x {
		x[i] = []float64{1}
	}
	column := make([]float64, len(features))
	for j := range features[0] {
		for i, row := range features {
			column[i] = row[j]
		}
		slices.Sort(column)
		for i, row := range features {
			below, _ := slices.BinarySearch(column, row[j])
			x[i] = append(x[i], 2*float64(below)/float64(len(column))-1)
		}
	}
	return x
}

// fit runs gradient descent.
func fit(x [][]float64, bits []bool) []float64 {
	weights := make([]float64, len(x[0]))
	for range 1000 {
		before := slices.Clone(weights)
		for i, row := range x {
			miss := -1 / (1 + math.Exp(-dot(before, row)))
			if bits[i] {
				miss++
			}
			for j, v := range row {
				weights[j] += miss * v / float64(len(x))
			}
		}
	}
	return weights
}

func dot(a, b []float64) (sum float64) {
	for i := range a {
		sum += a[i] * b[i]
	}
	return sum
}

// bitsPerSymbol is the capacity of a binary symmetric channel. Doing worse than a coin counts as nothing.
func bitsPerSymbol(wrong float64) float64 {
	if wrong <= 0 {
		return 1
	}
	p := min(wrong, 0.5)
	return 1 + p*math.Log2(p) + (1-p)*math.Log2(1-p)
}

// lowestErrorRate is Wilson's one-sided 95% bound, for a rate that was seen in n trials.
func lowestErrorRate(wrong float64, trials int) float64 {
	const z = 1.645
	n := float64(trials)
	return (wrong + z*z/(2*n) - z*math.Sqrt(wrong*(1-wrong)/n+z*z/(4*n*n))) / (1 + z*z/n)
}
