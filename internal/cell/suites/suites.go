// Package suites is the one list of suites. Package ace, the commands and the tests all read it.
package suites

import (
	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/cell/compact"
	"github.com/acecore/acecore/internal/cell/linear"
	"github.com/acecore/acecore/internal/cell/postquantum"
	"github.com/acecore/acecore/internal/slot/elgamal"
	"github.com/acecore/acecore/internal/slot/paillier"
)

// A Suite is a named format.
type Suite struct {
	Name   string
	Format cell.Format
	// Bare says whether it has bare systems.
	Bare bool
	// Slow says whether a slot takes milliseconds, and Setup seconds. Commands then show
	// progress, and tests and benchmarks use fewer roles.
	Slow bool
}

// All is indexed by ace.Suite. A suite's id in key files is its index plus one.
var All = [...]Suite{
	{Name: "ristretto255", Bare: true, Format: linear.Format{Suite: 1, Scheme: elgamal.Scheme{}, Layer: linear.NoLayer{}}},
	{Name: "paillier2048", Bare: true, Slow: true, Format: linear.Format{Suite: 2, Scheme: paillier.Scheme{Size: 256}, Layer: linear.NoLayer{}}},
	{Name: "paillier3072", Bare: true, Slow: true, Format: linear.Format{Suite: 3, Scheme: paillier.Scheme{Size: 384}, Layer: linear.NoLayer{}}},
	{Name: "compact", Format: compact.Format{Suite: 4}},
	{Name: "post-quantum", Format: linear.Format{Suite: 5, Scheme: elgamal.Scheme{}, Layer: postquantum.Layer{}}},
}

// Names returns the suites' names, in order.
func Names() []string {
	names := make([]string, len(All))
	for i := range All {
		names[i] = All[i].Name
	}
	return names
}

// FormatOf returns the format with this id in key files, or nil.
func FormatOf(id byte) cell.Format {
	if id == 0 || int(id) > len(All) {
		return nil
	}
	return All[id-1].Format
}
