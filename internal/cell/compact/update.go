package compact

import (
	"bytes"
	"slices"

	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/curve/lanes"
)

// Update keeps the system even when receivers come and go, since the parameters do not
// name them. It keeps every audience that it can, so that few receivers need a new key.
func (m *master) Update(c *cell.Change) (cell.Master, error) {
	next := m.replanVarTime(c)
	if c.Withdrawal || len(next.plan.audiences) > maxAudiences {
		if next.dropUnusedVarTime(); len(next.plan.audiences) > maxAudiences {
			return m.format.Setup(c.Given, m.params.Capacity, nil)
		}
		var err error
		if next.Generation, err = cell.NextGeneration(m.Generation); err != nil {
			return nil, err
		}
		next.a, next.b = drawScalars(1), drawScalars(1)
	}
	next.drawNewAudiences()
	return next, nil
}

// replanVarTime returns a copy of m with a plan for the next policy. Its new audiences
// come last, and have no secrets yet. Like the planner, it branches only on policies.
//
// An audience with a member that is gone or revoked is spoiled, since that member knows
// its x. It is left out, which is safe because such a change starts a new generation.
func (m *master) replanVarTime(c *cell.Change) *master {
	n := len(c.Next.Receivers)
	next := *m
	next.policy, next.plan, next.allU, next.allX = c.Next, &plan{positions: m.k}, nil, nil

	moved := make([]int, len(m.plan.audiences)) // each old audience's next index, or −1
	for index, a := range m.plan.audiences {
		members, sound := renumbered(a.members, c, n)
		if moved[index] = -1; sound {
			moved[index] = next.plan.add(audience{a.position, members})
			next.allU, next.allX = append(next.allU, lanes.At(m.allU, index)...), append(next.allX, lanes.At(m.allX, index)...)
		}
	}

	for i, row := range c.Next.Rows {
		if old := c.OldSender[i]; old >= 0 {
			// A sender's row is the union of its audiences, so it is sound if they all are.
			if before, sound := renumbered(m.policy.Rows[old], c, n); sound && bytes.Equal(before, row) {
				next.plan.senders = append(next.plan.senders, lookUp(moved, m.plan.senders[old]))
				continue
			}
		}
		next.plan.addSender(row, n)
	}
	next.plan.listed = [maxPositions]map[string]int{}
	return &next
}

// renumbered returns a set of old receivers as one of the next n, unless it is spoiled.
func renumbered(old cell.Row, c *cell.Change, n int) (next cell.Row, sound bool) {
	next = cell.NewRow(n)
	for j := range old.MembersVarTime() {
		if c.NextReceiver[j] < 0 {
			return nil, false
		}
		next.Add(c.NextReceiver[j])
	}
	return next, true
}

// dropUnusedVarTime removes the audiences that no sender has. It branches on the plan alone.
func (m *master) dropUnusedVarTime() {
	used := make([]bool, len(m.plan.audiences))
	for _, index := range slices.Concat(m.plan.senders...) {
		used[index] = true
	}
	kept, moved := &plan{positions: m.k}, make([]int, len(used))
	var allU, allX []byte
	for index, a := range m.plan.audiences {
		if used[index] {
			moved[index], kept.audiences = len(kept.audiences), append(kept.audiences, a)
			// The spans are empty for a new audience.
			allU, allX = append(allU, lanes.Span(m.allU, index, index+1)...), append(allX, lanes.Span(m.allX, index, index+1)...)
		}
	}
	for _, indexes := range m.plan.senders {
		kept.senders = append(kept.senders, lookUp(moved, indexes))
	}
	m.plan, m.allU, m.allX = kept, allU, allX
}

func lookUp(table, indexes []int) []int {
	found := make([]int, len(indexes))
	for i, index := range indexes {
		found[i] = table[index]
	}
	return found
}
