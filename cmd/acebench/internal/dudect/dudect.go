// Package dudect tests whether a function's running time tells two classes of input apart.
//
// The method is that of Reparaz, Balasch and Verbauwhede, "Dude, is my code constant
// time?" (DATE 2017): time both classes in random order, crop the slow tail at
// several points, and apply Welch's t-test to each crop.
package dudect

import (
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	"time"
)

// A Class is one of the two kinds of input that a test compares.
type Class int

// The classes.
const (
	A Class = iota
	B
)

// A Trial is one call to time.
type Trial struct {
	// Input is copied to one buffer that all trials share, and passed to Call
	// from there: its address cannot tell the classes apart.
	Input []byte
	Call  func(input []byte)
}

const (
	// A round is prepared whole and then timed whole, so that what preparing a
	// trial leaves in the caches is no clue to the class of the call that follows.
	// Rounds grow until they have maxRound trials or take roundTime.
	maxRound  = 64
	roundTime = 200 * time.Millisecond
)

// Run times trials of both classes for about budget, and at least one of each. While
// they are too few for a verdict, it goes on for up to limit in all.
//
// It calls prepare for every trial, in the random order of the classes. If prepare
// builds a new copy of whatever else differs between them, such as a key, then the
// position of that in memory is independent of the class too.
func Run(budget, limit time.Duration, prepare func(Class) Trial) Result {
	// The collector runs between rounds, and never inside a timed call.
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	var (
		s     sampler
		start = time.Now()
	)
	for size, samples := 2, 0; ; {
		began := time.Now()
		s.round(size, prepare)
		samples += size
		took := time.Since(began)
		if took < roundTime/2 && size < maxRound {
			size, took = 2*size, 2*took
		}
		if spent := time.Since(start) + took/2; spent >= limit || spent >= budget && samples >= 2*MinSamples {
			return s.tally.result()
		}
	}
}

type sampler struct {
	tally tally
	input []byte
}

func (s *sampler) round(size int, prepare func(Class) Trial) {
	order := rand.Perm(size) // even numbers stand for class A, odd ones for B
	trials := make([]Trial, size)
	for i := range trials {
		trials[i] = prepare(Class(order[i] % 2))
	}
	runtime.GC()
	times := make([]time.Duration, size)
	for i, trial := range trials {
		s.input = append(s.input[:0], trial.Input...)
		start := time.Now()
		trial.Call(s.input)
		times[i] = time.Since(start)
	}
	// Only now is the class looked at, so the loop above cannot depend on it.
	for i, d := range times {
		s.tally.add(Class(order[i]%2), float64(d))
	}
}
