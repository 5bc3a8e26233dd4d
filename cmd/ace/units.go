package main

import (
	"fmt"

	"github.com/acecore/acecore/cmd/internal/bytesize"
	"github.com/acecore/acecore/internal/bench/measure"
)

// count returns "1 cell" or "2 cells".
func count[N int | int64 | uint64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// A byteSize is a number of bytes that is read and written with a unit. It can be a flag.
type byteSize int64

func (s *byteSize) Set(text string) error {
	n, err := bytesize.Parse(text)
	*s = byteSize(n)
	return err
}

func (s byteSize) String() string { return measure.Bytes(int64(s)) }
func (byteSize) Type() string     { return "size" }
