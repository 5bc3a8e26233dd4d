//go:build linux

package main

import (
	"math"
	"math/rand/v2"
	"testing"
)

// TestDecoder plants a shift in Gaussian noise, for which the best error rate is known.
func TestDecoder(t *testing.T) {
	for _, shift := range []float64{0, 0.5, 2, 10} {
		random := rand.New(rand.NewPCG(1, 2))
		bits, features := make([]bool, 2000), make([][]float64, 2000)
		for i := range bits {
			bit := random.IntN(2)
			bits[i], features[i] = bit == 1, []float64{random.NormFloat64(), 7, random.NormFloat64() + shift*float64(bit)}
		}
		got, n := errorRate(features, bits)
		if best := math.Erfc(shift/2/math.Sqrt2) / 2; n != 1800 || math.Abs(got-best) > 0.035 {
			t.Errorf("shift %v: error rate %.3f, and the best is %.3f", shift, got, best)
		}
	}
}

func TestCapacity(t *testing.T) {
	for wrong, want := range map[float64]float64{0: 1, 0.11: 0.5, 0.5: 0, 0.7: 0} {
		if got := bitsPerSymbol(wrong); math.Abs(got-want) > 0.001 {
			t.Errorf("error rate %v: %v bits, want %v", wrong, got, want)
		}
	}
	if got := lowestErrorRate(0.5, 400); math.Abs(got-0.459) > 0.001 {
		t.Errorf("the bound is %v", got)
	}
}
