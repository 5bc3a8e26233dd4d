//go:build linux

package main

import (
	"math"
	"slices"
	"sort"
)

// blocks is how many pieces a run is decoded in.
const blocks = 10

// errorRate returns how often a receiver misreads a bit from its features, and of how
// many bits. Each block but the first is decoded by a logistic regression that was fitted
// to those before it. So with no leak, each guess is an independent toss of a coin.
func errorRate(features [][]float64, bits []bool) (rate float64, n int) {
	x, wrong := ranks(features), 0
	for block := 1; block < blocks; block++ {
		start, end := len(bits)*block/blocks, len(bits)*(block+1)/blocks
		weights := fit(x[:start], bits[:start])
		for i := start; i < end; i, n = i+1, n+1 {
			if dot(weights, x[i]) > 0 != bits[i] {
				wrong++
			}
		}
	}
	return float64(wrong) / float64(n), n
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
			notAbove := sort.Search(len(column), func(k int) bool { return column[k] > row[j] })
			x[i] = append(x[i], float64(below+notAbove)/float64(len(column))-1)
		}
	}
	return x
}

// fit runs gradient descent. It stops early, which keeps useless features from gaining weight.
func fit(x [][]float64, bits []bool) []float64 {
	weights := make([]float64, len(x[0]))
	for range 100 {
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
