package compact

import (
	"crypto/subtle"

	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/ct"
	"github.com/acecore/acecore/internal/curve/lanes"
	"github.com/acecore/acecore/internal/flat"
)

// A match is the audience that a cell is for, and that audience's entry. It is chosen
// in constant time. Its fields point into a scratch.
type match struct {
	rank, position  *int
	x, c, d, padded []byte
}

// noMatch is a rank after that of every audience.
const noMatch = maxAudiences

// offer takes an audience if it matched, and comes before the one that m holds.
func (m match) offer(matched ct.Choice, rank, position int, x, c, d, padded []byte) {
	better := matched & subtle.ConstantTimeLessOrEq(rank, *m.rank)
	*m.rank = subtle.ConstantTimeSelect(better, rank, *m.rank)
	*m.position = subtle.ConstantTimeSelect(better, position, *m.position)
	ct.Copy(better, m.x, x)
	ct.Copy(better, m.c, c)
	ct.Copy(better, m.d, d)
	ct.Copy(better, m.padded, padded)
}

// matches holds a match for each cell of a batch.
type matches struct {
	ranks, positions []int
	values           []byte
}

const matchSize = 4 * lanes.Size

func newMatches(w *cell.Scratch, count int) matches {
	all := matches{w.Choices(count), w.Choices(count), w.Take(count * matchSize)}
	for i := range all.ranks {
		all.ranks[i] = noMatch
	}
	return all
}

func (all matches) of(i int) match {
	v := flat.At(all.values, i, matchSize)
	return match{&all.ranks[i], &all.positions[i], lanes.At(v, 0), lanes.At(v, 1), lanes.At(v, 2), lanes.At(v, 3)}
}
