package main

import (
	"fmt"
	"math"

	"github.com/acecore/acecore/internal/bench/measure"
)

// A target is the range that a figure should lie in. The zero value is no target.
type target struct {
	low, high float64
	text      string
}

func atLeast(ratio float64) target { return target{ratio, math.Inf(1), fmt.Sprintf("≥ %v×", ratio)} }

func atMost(limit float64, text string) target { return target{math.Inf(-1), limit, "≤ " + text} }

func timesAtMost(ratio float64) target { return atMost(ratio, fmt.Sprintf("%v×", ratio)) }

func (t target) aim(ratio float64) target {
	t.text += fmt.Sprintf(", aim %v×", ratio)
	return t
}

func (t target) judge(x float64) string {
	switch {
	case t == target{}:
		return ""
	case t.low <= x && x <= t.high:
		return t.text + ": met"
	}
	return t.text + ": **missed**"
}

func megabytes(n int64) string { return measure.Number(float64(n)/1e6) + " MB" }

func times(ratio measure.Summary) string { return measure.Number(ratio.Median) + "×" + spread(ratio) }

// spread is empty where nothing varied: for a single round, or the baseline over itself.
func spread(s measure.Summary) string {
	if s.Min == s.Max {
		return ""
	}
	return " ± " + measure.Percent(s.Spread)
}
