package games

// The corrupt parties' moves in the compact suite.

import (
	"bytes"
	"math/big"
	"slices"
	"testing"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/check/spec"
)

var compactStrategies = map[string]strategy{
	"a forged pass":                      func(a *attempt) { a.forgeGate(0) },
	"a forged pass at the last position": func(a *attempt) { a.forgeGate(a.N - 1) },
	"identity elements": func(a *attempt) {
		a.cell.Gates[0], a.unsound = slices.Concat(spec.One, spec.One, spec.One), true
	},
	"malformed elements": func(a *attempt) {
		// A decoder may leave the identity in place of a malformed point, and this T would then fit.
		a.cell.Gates[0], a.unsound = slices.Concat(bytes.Repeat([]byte{0xff}, 64), spec.One), true
	},
	"chosen coins": func(a *attempt) {
		for position, pass := range a.ownPasses() {
			a.cell.Gates[position] = pass.Gate(scalarOf(1))
		}
	},
	"swapped gates": func(a *attempt) { slices.Reverse(a.cell.Gates) },
	"a gate and its square": func(a *attempt) {
		pass := a.ownPasses()[0]
		a.cell.Gates[0], a.cell.Gates[1] = pass.Gate(scalarOf(3)), pass.Gate(scalarOf(6))
	},
	"combined passes": func(a *attempt) {
		// The sender also reads its two audiences, so it knows x0 and x1. If their passes
		// had one base, pass0^λ·pass1^(1−λ) would be a pass for λ·x0 + (1−λ)·x1.
		own := a.Senders[slices.Index(a.master.Senders(), levels[topSecret])].Audiences
		x0, x1 := spec.Number(a.Audiences[own[0]].X), spec.Number(a.Audiences[own[1]].X)
		target := a.corruptAudiences()[0]
		lambda := bigMul(bigSub(spec.Number(target.X), x1), bigInverse(bigSub(x0, x1), spec.Order))
		g0 := a.ownPasses()[0].Gate(spec.Scalar(lambda))
		g1 := a.ownPasses()[1].Gate(spec.Scalar(bigSub(big.NewInt(1), lambda)))
		for i := range 3 {
			copy(part(a.cell.Gates[target.Position], i, 3), spec.Mul(part(g0, i, 3), part(g1, i, 3)))
		}
	},
}

func (a *attempt) ownPasses() []spec.Pass { return spec.Split(a.senders[topSecret]).Passes }

func (w *world) corruptAudiences() (all []spec.Audience) {
	for _, j := range corruptReceivers {
		all = append(all, spec.Split(w.receivers[j]).Audiences...)
	}
	return all
}

// forgeGate turns V to an x of the corrupt receivers, and keeps U and T.
func (a *attempt) forgeGate(position int) {
	gate := a.cell.Gates[position]
	copy(gate[32:], spec.Exp(gate[:32], a.corruptAudiences()[0].X))
	a.unsound = true
}

// seesSharedS looks for one C that is the square of another. Equal ones are repeated bytes.
func (a *attempt) seesSharedS(outputs []*spec.Sanitized) bool {
	var allC, squares [][]byte
	for _, output := range outputs {
		for _, entry := range output.Slots {
			allC, squares = append(allC, entry[:32]), append(squares, spec.Mul(entry[:32], entry[:32]))
		}
	}
	return slices.ContainsFunc(allC, func(c []byte) bool {
		return slices.ContainsFunc(squares, func(square []byte) bool { return bytes.Equal(c, square) })
	})
}

// opensAnEntry guesses D at every position: from each x that the receivers hold, and as
// V^s for every s of one byte.
func (a *attempt) opensAnEntry(output *spec.Sanitized) bool {
	for position, entry := range output.Slots {
		c, v := entry[:32], a.cell.Gates[position][32:64]
		guesses := [][]byte{c, spec.One}
		for _, audience := range a.corruptAudiences() {
			guesses = append(guesses, spec.Exp(c, audience.X))
		}
		for s, power := 1, spec.One; s < 256 && spec.IsPoint(v); s++ {
			power = spec.Mul(power, v)
			guesses = append(guesses, power)
		}
		if opensEntry(output, position, guesses...) {
			return true
		}
	}
	return false
}

// opensEntry reports whether a guess of D matches the hint, or gives M.
func opensEntry(s *spec.Sanitized, position int, guesses ...[]byte) bool {
	return slices.ContainsFunc(guesses, func(d []byte) bool {
		m, hinted := s.OpenEntry(position, d)
		return hinted || unmasks(s, [][]byte{m})
	})
}

// A gate with only one of U and V equal to 1 takes a or b to make. It is refused all the same.
func TestCompactGatesWithAnIdentityAreRejected(t *testing.T) {
	w := newWorld(mode{suite: ace.Compact})
	p := spec.Exp(spec.G, randomScalar())
	for name, c := range map[string]struct {
		u, v     []byte
		rejected int
	}{"U": {spec.One, p, 1}, "V": {p, spec.One, 1}, "neither": {p, p, 0}} {
		for position := range w.N {
			in := w.opened(public, nil)
			in.Gates[position] = slices.Concat(c.u, c.v, spec.Mul(spec.Exp(c.u, w.A), spec.Exp(c.v, w.B)))
			if _, rejected := w.sanitizer.Sanitize(nil, in.Bytes()); rejected != c.rejected {
				t.Errorf("with %s equal to 1 at position %d, %d cells were rejected", name, position, rejected)
			}
		}
	}
}

// A cover cell stands on the pair (g, Z). If it kept D = Z^s, whoever later got z could
// sort a recorded board into cover and real cells.
func TestCompactCoverIsHiddenFromTheSanitizersKey(t *testing.T) {
	w := newWorld(mode{suite: ace.Compact})
	opensWithZ := func(sanitized []byte) bool {
		s := w.SplitSanitized(sanitized)
		for position, entry := range s.Slots {
			if opensEntry(s, position, spec.Exp(entry[:32], w.SealSecret), spec.One) {
				return true
			}
		}
		return false
	}
	unsound := newAttempt(w, "a forged pass").submission()
	if opensWithZ(w.sanitizer.Cover(nil)) || opensWithZ(w.pass(unsound)) || opensWithZ(w.pass(w.seal(public, nil))) {
		t.Error("z opens a cell")
	}
	keepsD := w.spoiling(func(c cell.SanitizerCoins) {
		for position := range w.N {
			copy(part(c.D, position, w.N), spec.Exp(w.Z, part(c.S, position, w.N)))
		}
	})
	if !opensWithZ(keepsD(unsound)) {
		t.Error("z does not open a cover cell whose D is not replaced")
	}
}
