package main

import (
	"runtime"
	"time"

	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/bench/measure"
	"github.com/acecore/acecore/internal/bench/workload"
)

// turns says how contenders share the machine. Turns are short and alternate, so
// that a drift in the machine's speed touches all alike.
type turns struct {
	rounds      int
	turn, limit time.Duration

	// For the commands, where a turn is one run.
	megabytes int
	release   string
}

// minRounds are run whatever the limit, since fewer have no meaningful median.
const minRounds = 3

// A contender is something to time, and then its times.
type contender struct {
	threads []func()
	units   int       // of work in one call, such as slots
	times   []float64 // in each round, nanoseconds a unit
}

func contend(units int, threads ...func()) *contender {
	return &contender{threads: threads, units: units}
}

// race gives each contender its turns, with as many cores as it has threads.
func (t turns) race(all ...*contender) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for round, start := 0, time.Now(); t.goesOn(round, start); round++ {
		for _, c := range all {
			runtime.GOMAXPROCS(len(c.threads))
			runtime.GC() // nobody pays for another's garbage
			c.times = append(c.times, measure.For(t.turn, c.threads...).PerCall()/float64(c.units))
		}
	}
}

// goesOn reports whether a race that began at start has the given round.
func (t turns) goesOn(round int, start time.Time) bool {
	return round < t.rounds && (round < minRounds || time.Since(start) < t.limit)
}

// sum returns a contender that took, in each round, as long as all parts together.
func sum(parts []*contender) *contender {
	total := &contender{times: make([]float64, len(parts[0].times))}
	for _, c := range parts {
		for round, ns := range c.times {
			total.times[round] += ns
		}
	}
	return total
}

func (c *contender) time() string {
	s := measure.Summarize(c.times)
	return measure.Time(s.Median) + spread(s)
}

// over returns c's time divided by d's.
func (c *contender) over(d *contender) measure.Summary {
	ratios := make([]float64, len(c.times))
	for i := range ratios {
		ratios[i] = c.times[i] / d.times[i]
	}
	return measure.Summarize(ratios)
}

// loadOn prepares a batch whose keys run on the named back end.
func loadOn(name string, s *workload.System, batch int) (l *workload.Load, err error) {
	on(name, func() { l, err = s.Load(batch) })
	return l, err
}

// on runs f with a back end from [backendNames] active.
func on(name string, f func()) {
	id, _ := backend.Host().Choose(name)
	defer backend.Use(id)()
	f()
}
