package simd

import (
	"os"
	"strconv"
)

// Knob is a tuning parameter.
func Knob(name string, value int) int {
	if n, err := strconv.Atoi(os.Getenv(name)); err == nil {
		return n
	}
	return value
}
