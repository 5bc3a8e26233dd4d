package main

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/cell/compact"
	"github.com/acecore/acecore/internal/cell/suites"
	"github.com/acecore/acecore/internal/wire"
)

func flatten(p rights) *cell.Policy {
	return cell.NewPolicyVarTime(p.Senders(), p.Receivers(), p.Allows)
}

// sizeTable shows the cells that each suite would make for a policy. For a master key it
// takes that system's capacity, and shows its own suite as it is, after any updates.
func sizeTable(p rights) []string {
	capacity := wire.DefaultCapacity
	master, _ := p.(*ace.MasterKey)
	hasCells := master.Params().Capacity() > 0
	if hasCells {
		capacity = master.Params().Capacity()
	}
	const columns = "%-12s %9v %10v  %s"
	lines := []string{"", fmt.Sprintf("Bytes in a cell that carries %d:", capacity), "", fmt.Sprintf(columns, "suite", "sealed", "sanitized", "")}
	flat := flatten(p)
	for i, suite := range suites.All {
		var notes []string
		shape, err := cell.Shape{}, error(nil)
		if hasCells && master.Params().Suite() == ace.Suite(i) {
			key := (*cell.Handle[cell.Master])(master).Get()
			shape, notes = key.Params().Shape, []string{"in use"}
			shape.MostAudiences = compact.MostAudiences(key)
		} else if shape, err = suite.Format.Shape(flat, capacity); err != nil {
			lines = append(lines, fmt.Sprintf(columns, suite.Name, "-", "-", "too many receivers"))
			continue
		}
		if shape.Positions > 0 {
			notes = append(notes, describePlan(shape))
		}
		lines = append(lines, fmt.Sprintf(columns, suite.Name, shape.SealedSize, shape.SanitizedSize, strings.Join(notes, "; ")))
	}
	for i := range lines {
		lines[i] = strings.TrimRight(lines[i], " ")
	}
	return lines
}

func describePlan(s cell.Shape) string {
	return fmt.Sprintf("%s, at most %s a reader", count(s.Positions, "position"), count(s.MostAudiences, "audience"))
}

// suggestCompact speaks up if that suite would halve the sanitized cells of the chosen one.
func suggestCompact(p rights, chosen ace.Config) {
	if chosen.Suite == ace.Compact || chosen.Bare {
		return
	}
	flat, capacity := flatten(p), cmp.Or(chosen.Capacity, wire.DefaultCapacity)
	large, err := suites.All[chosen.Suite].Format.Shape(flat, capacity)
	// Setup reports the error. No cell is smaller than its data, which often spares the planner's work.
	if err != nil || large.SanitizedSize < 2*capacity {
		return
	}
	small, err := suites.All[ace.Compact].Format.Shape(flat, capacity)
	if err != nil || 2*small.SanitizedSize > large.SanitizedSize {
		return
	}
	notef("hint: with --suite compact, a sanitized cell would have %d bytes in place of %d (%s)",
		small.SanitizedSize, large.SanitizedSize, describePlan(small))
	if chosen.Suite == ace.PostQuantum {
		notef("hint: that suite does not hold against a quantum computer")
	}
}
