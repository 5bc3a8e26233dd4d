package main

import (
	"errors"
	"strconv"
	"time"
)

// An amount is a number of cells, given as such or as a time at the board's rate.
type amount struct {
	cells uint64
	time  time.Duration
}

func (a *amount) Set(text string) error {
	if n, err := strconv.ParseUint(text, 0, 64); err == nil {
		*a = amount{cells: n}
		return nil
	}
	d, err := time.ParseDuration(text)
	if err != nil || d < 0 {
		return errors.New("give a number of cells, or a time such as 90s, 10m or 48h")
	}
	*a = amount{time: d}
	return nil
}

func (a *amount) String() string {
	if a.time > 0 {
		return a.time.String()
	}
	return strconv.FormatUint(a.cells, 10)
}

func (*amount) Type() string { return "amount" }

// at returns the number of cells at a rate, rounded up.
func (a *amount) at(rate uint64) uint64 {
	return a.cells + uint64(a.time/time.Second)*rate + (uint64(a.time%time.Second)*rate+1e9-1)/1e9
}
