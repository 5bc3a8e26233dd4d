package games

import (
	"math/big"
	"slices"
	"testing"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/policy"
	"github.com/acecore/acecore/internal/check/spec"
)

// asNegatedScalar gives dk = −x.
var asNegatedScalar = &derivation{func(b []byte) []byte { return spec.Scalar(new(big.Int).Neg(spec.Number(b))) }}

// claimWriteSecrets claims what each generation draws anew.
func (tp *tape) claimWriteSecrets(master *spec.Key) {
	tp.t.Helper()
	if master.Suite == spec.Compact {
		tp.claimAll("a and b", asScalar, slices.Concat(master.A, master.B), 64)
	}
	coin, _ := coinAndValue(&master.Params)
	for _, slot := range master.Slots {
		tp.claimAll("α", coin, slot.EK, master.Width())
	}
}

func (tp *tape) claimAudiences(audiences []spec.Audience) {
	tp.t.Helper()
	for _, a := range audiences {
		tp.claim("an audience's u", asPoint, a.U)
		tp.claim("an audience's x", asScalar, a.X)
	}
}

// claimSystem claims every secret of a master key.
func (tp *tape) claimSystem(master *spec.Key) {
	tp.t.Helper()
	tp.claimWriteSecrets(master)
	tp.claim("z", asScalar, master.SealSecret)
	if master.Suite == spec.Compact {
		tp.claim("y", asBytes, master.SigningSeed)
		tp.claimAudiences(master.Audiences)
		return
	}
	tp.claim("t", asBytes, master.T)
	seeds := master.KEMSeed
	for _, slot := range master.Slots {
		if seeds = slices.Concat(seeds, slot.KEMSeed); master.Paillier() {
			tp.claimNumber("p", part(slot.DK, 0, 2), 0xc0, 1)
			tp.claimNumber("q", part(slot.DK, 1, 2), 0xc0, 1)
		} else {
			tp.claim("x", asNegatedScalar, slot.DK)
		}
	}
	if master.Suite == spec.PostQuantum {
		tp.claimAll("an ML-KEM seed", asBytes, seeds, (1+master.N)*64)
	}
}

func TestSetupSecretsAreFreshAndOfFullWidth(t *testing.T) {
	eachMode(t, func(t *testing.T, m mode) {
		roles, runners := levels, []ace.Parallel{nil, allAtOnce}
		if m.slow() {
			roles, runners = levels[:1], runners[:1]
		}
		var masters []*ace.MasterKey
		tp := recordTape(t, func() {
			for _, run := range runners {
				masters = append(masters, sure(ace.SetupParallel(sure(policy.BellLaPadula(roles...)), m.config(), run)))
			}
		})
		for _, master := range masters {
			tp.claimSystem(spec.Split(master))
		}
	})
}

func TestUpdatedSecretsAreFreshAndOfFullWidth(t *testing.T) {
	everyMode(t, func(t *testing.T, m mode) {
		w := newWorld(m)
		update := func(r ace.Revoked) (next *spec.Key, tp *tape) {
			tp = recordTape(t, func() { next = spec.Split(sure(w.master.Update(nil, r))) })
			return next, tp
		}
		next, tp := update(ace.Revoked{Senders: levels[:1]})
		if tp.claimWriteSecrets(next); m.slow() {
			return
		}

		next, tp = update(ace.Revoked{Receivers: levels[secret:][:1]})
		if m.suite != ace.Compact {
			tp.claimSystem(next)
			return
		}
		j := slices.Index(next.Receivers, levels[secret])
		renewed := slices.DeleteFunc(next.Audiences, func(a spec.Audience) bool { return !a.Members.Has(j) })
		if tp.claimAudiences(renewed); len(renewed) == 0 {
			t.Error("the revoked receiver is in no audience")
		}
	})
}
