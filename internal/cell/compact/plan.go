package compact

// The planner sees only the policy, and runs where the master key is kept. Its time
// depends on the policy throughout.
//
// It lays the receivers out as the leaves of a tree with k levels. A sender's audience
// at the first position is the largest subtrees that it may write to in full. The next
// position takes the subtrees one level down from what is left, and so on to the leaves.

import (
	"bytes"
	"math/bits"

	"github.com/acecore/acecore/internal/cell"
)

// An audience is a position and a set of receivers, which may be empty.
type audience struct {
	position int
	members  cell.Row
}

// A plan gives each sender one audience at each position.
type plan struct {
	positions int
	audiences []audience
	senders   [][]int // for each sender and position, an index into audiences

	// listed finds an audience that a further sender may share. Only planning uses it.
	listed [maxPositions]map[string]int
}

// bestPlanVarTime weighs a cell's size against a reader's work. It returns the plan with
// the least 16k + the most audiences of one receiver, and the smallest k on a tie.
func bestPlanVarTime(p *cell.Policy) *plan {
	const positionCost = 16
	var best *plan
	var bestCost int
	for k := 1; k <= maxPositions && (best == nil || positionCost*k < bestCost); k++ {
		next := &plan{positions: k}
		for i := 0; i < len(p.Rows) && len(next.audiences) <= maxAudiences; i++ {
			next.addSender(p.Rows[i], len(p.Receivers))
		}
		if len(next.audiences) > maxAudiences { // never with k = 1
			continue
		}
		if cost := positionCost*k + next.mostAudiences(len(p.Receivers)); best == nil || cost < bestCost {
			best, bestCost = next, cost
		}
	}
	best.listed = [maxPositions]map[string]int{}
	return best
}

// mostAudiences returns the most audiences that one of n receivers is in.
func (p *plan) mostAudiences(n int) (most int) {
	counts := make([]int, n)
	for _, a := range p.audiences {
		for j := range a.members.MembersVarTime() {
			counts[j]++
			most = max(most, counts[j])
		}
	}
	return most
}

// addSender plans a sender that may write to those of n receivers that are in row.
func (p *plan) addSender(row cell.Row, n int) {
	width := treeWidth(n, p.positions)
	indexes, earlier, members := make([]int, p.positions), cell.NewRow(n), cell.NewRow(n)
	for position := range indexes {
		fullNodes(members, row, n, power(width, p.positions-1-position))
		for i := range members {
			members[i], earlier[i] = members[i]&^earlier[i], members[i]
		}
		var listed bool
		if indexes[position], listed = p.listed[position][string(members)]; !listed {
			indexes[position] = p.add(audience{position, bytes.Clone(members)})
		}
	}
	p.senders = append(p.senders, indexes)
}

// add lists an audience, and returns its index. Of equal ones, senders share the first.
func (p *plan) add(a audience) int {
	if p.listed[a.position] == nil {
		p.listed[a.position] = map[string]int{}
	}
	if _, listed := p.listed[a.position][string(a.members)]; !listed {
		p.listed[a.position][string(a.members)] = len(p.audiences)
	}
	p.audiences = append(p.audiences, a)
	return len(p.audiences) - 1
}

// treeWidth returns the least w from 2 with w^k ≥ n.
func treeWidth(n, k int) int {
	if k == 1 {
		return max(n, 2)
	}
	w := 2
	for power(w, k) < n {
		w++
	}
	return w
}

func power(base, exponent int) int {
	result := 1
	for range exponent {
		result *= base
	}
	return result
}

// fullNodes sets dst to the receivers whose whole node is in row. A node is size
// neighbouring receivers, but the last one ends at n.
func fullNodes(dst, row cell.Row, n, size int) {
	if size == 1 {
		copy(dst, row)
		return
	}
	clear(dst)
	for start := 0; start < n; {
		// start begins a node. All of start to end is in the row, and end is not.
		end := nextGap(row, start, n)
		if end < n {
			end -= (end - start) % size
		}
		addRange(dst, start, end)
		start = end + size
	}
}

// nextGap returns the first receiver from j on that is not in row, or n.
func nextGap(row cell.Row, j, n int) int {
	for ; j < n; j += 8 - j%8 {
		if gaps := ^row[j/8] >> (j % 8); gaps != 0 {
			return min(j+bits.TrailingZeros8(gaps), n)
		}
	}
	return n
}

func addRange(row cell.Row, from, to int) {
	for ; from < to && from%8 != 0; from++ {
		row.Add(from)
	}
	for ; from+8 <= to; from += 8 {
		row[from/8] = 0xff
	}
	for ; from < to; from++ {
		row.Add(from)
	}
}
