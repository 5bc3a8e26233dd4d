package board

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
)

// Shares gives each lane that writes its number of ticks in a round. The one lane
// of --listen has the empty name.
type Shares map[string]int

// Total returns the ticks in a round.
func (s Shares) Total() (n int) {
	for _, share := range s {
		n += share
	}
	return n
}

// String returns a text such as "office=1 plant=3", which is empty for --listen.
func (s Shares) String() string {
	var items []string
	for _, name := range slices.Sorted(maps.Keys(s)) {
		if name != "" {
			items = append(items, fmt.Sprint(name, "=", s[name]))
		}
	}
	return strings.Join(items, " ")
}

// A dealer deals ticks to lanes, round by round. It never looks at what a lane has
// waiting, since a tick that was lent would show that its owner is idle.
type dealer struct {
	shares Shares
	round  []string // the owners of the ticks that are left
}

// deal returns the owners of the next n ticks. Those of the waiting lanes that have
// lost their share get an average one, so that their acknowledged cells are posted.
func (d *dealer) deal(n int, waiting []string) []string {
	owners := make([]string, n)
	for i := range owners {
		if len(d.round) == 0 {
			d.shuffle(waiting)
		}
		owners[i], d.round = d.round[0], d.round[1:]
	}
	return owners
}

func (d *dealer) shuffle(waiting []string) {
	for lane, share := range d.shares {
		d.round = append(d.round, slices.Repeat([]string{lane}, share)...)
	}
	average := len(d.round) / len(d.shares)
	for _, lane := range waiting {
		if d.shares[lane] == 0 {
			d.round = append(d.round, slices.Repeat([]string{lane}, average)...)
		}
	}
	// The generator is the runtime's ChaCha8, with a secret seed.
	rand.Shuffle(len(d.round), func(i, j int) { d.round[i], d.round[j] = d.round[j], d.round[i] })
}
