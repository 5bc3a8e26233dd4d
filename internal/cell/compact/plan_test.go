package compact

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/acecore/acecore/internal/cell"
)

// plainPlan follows the specification word for word. It returns each sender's audience at
// each position, and the plan's cost.
func plainPlan(p *cell.Policy, k int) (sets [][][]int, cost int) {
	n, w := len(p.Receivers), 2
	for power(w, k) < n {
		w++
	}
	seen, memberships := map[string]bool{}, make([]int, n)
	for _, row := range p.Rows {
		own, taken := make([][]int, k), make([]bool, n)
		for position := range own {
			size := power(w, k-1-position)
			for j := range n {
				full := true
				for other := j / size * size; other < min(n, (j/size+1)*size); other++ {
					full = full && row.Has(other) == 1
				}
				if full && !taken[j] {
					own[position], taken[j] = append(own[position], j), true
				}
			}
			if name := fmt.Sprint(position, own[position]); !seen[name] {
				seen[name] = true
				for _, j := range own[position] {
					memberships[j]++
				}
			}
		}
		sets = append(sets, own)
	}
	return sets, 16*k + slices.Max(memberships)
}

func TestPlannerFollowsTheSpecification(t *testing.T) {
	rng, usedK := rand.New(rand.NewPCG(1, 2)), map[int]bool{}
	for _, n := range []int{1, 2, 7, 8, 9, 27, 64, 65, 130, 200} {
		for name, allows := range map[string]func(i, j int) bool{
			"levels":   func(i, j int) bool { return i <= j },
			"reversed": func(i, j int) bool { return i >= j },
			"window":   func(i, j int) bool { return j >= i && j < i+n/2 },
			"subsets":  func(i, j int) bool { return i&j == i },
			"random":   func(_, _ int) bool { return rng.IntN(4) > 0 },
			"nothing":  func(_, _ int) bool { return false },
		} {
			p := cell.NewPolicyVarTime(make([]string, n), make([]string, n), allows)
			want, least := plainPlan(p, 1)
			for k := 2; 16*k < least; k++ {
				if sets, cost := plainPlan(p, k); cost < least {
					want, least = sets, cost
				}
			}
			got := bestPlanVarTime(p)
			if usedK[got.positions] = true; got.positions != len(want[0]) || 16*got.positions+got.mostAudiences(n) != least {
				t.Fatalf("%s of %d: %d positions, want %d at a cost of %d", name, n, got.positions, len(want[0]), least)
			}
			for i, indexes := range got.senders {
				for position, index := range indexes {
					a := got.audiences[index]
					if members := slices.Collect(a.members.MembersVarTime()); a.position != position || !slices.Equal(members, want[i][position]) {
						t.Fatalf("%s of %d: sender %d has %v at position %d, want %v", name, n, i, members, position, want[i][position])
					}
				}
			}
		}
	}
	if len(usedK) < 2 {
		t.Error("every plan had the same number of positions")
	}
}
