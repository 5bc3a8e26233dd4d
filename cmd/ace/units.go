package main

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// count returns "1 cell" or "2 cells".
func count[N int | int64 | uint64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// A byteSize is a flag that takes a number of bytes with an optional unit.
type byteSize int64

var units = []struct {
	name  string
	bytes int64
}{
	{"TiB", 1 << 40}, {"GiB", 1 << 30}, {"MiB", 1 << 20}, {"KiB", 1 << 10},
	{"TB", 1e12}, {"GB", 1e9}, {"MB", 1e6}, {"kB", 1e3}, {"B", 1},
}

// Set refuses a bare K, M or G, which could mean either kind of unit.
func (s *byteSize) Set(text string) error {
	digits, scale := strings.ToLower(text), int64(1)
	for _, unit := range units {
		if rest, ok := strings.CutSuffix(digits, strings.ToLower(unit.name)); ok {
			digits, scale = rest, unit.bytes
			break
		}
	}
	n, err := strconv.ParseInt(strings.TrimSpace(digits), 10, 64)
	if err != nil || n < 0 || n > math.MaxInt64/scale {
		return errors.New("want a number of bytes, such as 4096, 64KiB or 2GB")
	}
	*s = byteSize(n * scale)
	return nil
}

// String rounds to a tenth of the largest binary unit that fits.
func (s byteSize) String() string {
	for _, unit := range units[:4] {
		if int64(s) >= unit.bytes {
			return strings.TrimSuffix(fmt.Sprintf("%.1f", float64(s)/float64(unit.bytes)), ".0") + " " + unit.name
		}
	}
	return count(int64(s), "byte")
}

func (byteSize) Type() string { return "size" }
