package measure

import (
	"fmt"
	"math"
	"strconv"
)

// Number writes x with three significant digits, or whole with commas from 1,000 on.
func Number(x float64) string {
	// Round first: 9.996 has to come out as 10.0, not 10.00.
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(math.Abs(x), 'e', 2, 64), 64)
	switch {
	case x == 0:
		return "0"
	case rounded >= 1000:
		return Count(int64(math.Round(x)))
	}
	return strconv.FormatFloat(x, 'f', 2-int(math.Floor(math.Log10(rounded)+1e-9)), 64)
}

// Count writes n with commas.
func Count(n int64) string {
	s := strconv.FormatInt(n, 10)
	for i := len(s) - 3; i > 0 && s[i-1] != '-'; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

// Time writes nanoseconds in the unit that suits them. It keeps to ASCII, for serial consoles.
func Time(ns float64) string {
	x, unit := scale(ns, 1000, "ns", "us", "ms", "s")
	return Number(x) + " " + unit
}

// Bytes writes a size in binary units, with no decimals if it is a whole number of them.
func Bytes(n int64) string {
	x, unit := scale(float64(n), 1024, "B", "KiB", "MiB", "GiB", "TiB")
	if x == math.Trunc(x) {
		return Count(int64(x)) + " " + unit
	}
	return Number(x) + " " + unit
}

// Percent writes a spread.
func Percent(fraction float64) string { return fmt.Sprintf("%.1f%%", 100*fraction) }

// Plural writes a count and its noun.
func Plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Count(int64(n)) + " " + noun
}

func scale(x, step float64, units ...string) (float64, string) {
	for math.Abs(x) >= step-0.5 && len(units) > 1 {
		x, units = x/step, units[1:]
	}
	return x, units[0]
}
