package games

import (
	"bytes"
	"math/big"
	"slices"
	"testing"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/check/spec"
)

// A fault is a shortcut that would open a channel, with the strategy that uses it.
type fault struct {
	name, caughtBy string
	applies        func(w *world) bool
	sanitizer      func(w *world) sanitizeFunc
}

func hasSlots(w *world) bool  { return w.suite != ace.Compact }
func isCompact(w *world) bool { return w.suite == ace.Compact }

var faultySanitizers = []fault{
	{"shares s1", "forbidden public keys", hasSlots, spoilSlots(func(w *world, _ int, s1, _, firstS1 []byte) {
		if w.Paillier() {
			firstS1[0] &= 0x7f // below every slot's N
		}
		copy(s1, firstS1)
	})},
	{"cuts s1 to a byte", "identity elements", hasSlots, spoilSlots(func(w *world, _ int, s1, _, _ []byte) {
		copy(s1, w.algebra().coin(big.NewInt(1+int64(s1[5]%255))))
	})},
	{"cuts s1 to 128 bits", "identity elements", func(w *world) bool { return w.Paillier() && w.bare },
		spoilSlots(func(_ *world, _ int, s1, _, _ []byte) { clear(s1[:len(s1)-16]) })},
	{"leaves out s2", "chosen coins", hasSlots, spoilSlots(func(w *world, _ int, _, s2, _ []byte) {
		if clear(s2); w.Paillier() {
			s2[len(s2)-1] = 1
		}
	})},
	{"takes s2 from a subgroup", "chosen coins", func(w *world) bool { return w.Paillier() },
		spoilSlots(func(w *world, j int, _, s2, _ []byte) {
			r := residueAlgebra{&w.Params}
			copy(s2, r.coin(bigMod(bigMul(r.number(s2), r.number(s2)), r.modulus(j))))
		})},
	{"passes the body through", "chosen bytes", func(w *world) bool { return !w.bare }, passingTheBody},

	{"does not check T", "a forged pass", isCompact, accepting(func(_ *world, gate []byte) bool {
		return !bytes.Equal(gate[:32], spec.One) && !bytes.Equal(gate[32:64], spec.One)
	})},
	{"accepts the identity", "identity elements", isCompact, accepting(func(w *world, gate []byte) bool {
		return bytes.Equal(gate[64:], spec.Mul(spec.Exp(gate[:32], w.A), spec.Exp(gate[32:64], w.B)))
	})},
	{"has one s for two positions", "a gate and its square", isCompact, spoilS(func(all [][]byte, i, k int) {
		copy(all[i], all[i-i%k])
	})},
	{"has one s for two cells", "replay", isCompact, spoilS(func(all [][]byte, i, k int) { copy(all[i], all[i%k]) })},
	{"cuts s to a byte", "chosen coins", isCompact, spoilS(func(all [][]byte, i, _ int) {
		copy(all[i], scalarOf(1+int64(all[i][5]%255)))
	})},
}

// spoilSlots changes the coins of each slot j of a batch.
func spoilSlots(spoil func(w *world, j int, s1, s2, firstS1 []byte)) func(*world) sanitizeFunc {
	return func(w *world) sanitizeFunc {
		return w.spoiling(func(c cell.SanitizerCoins) {
			n := len(c.S1) / w.Width()
			for i := range n {
				spoil(w, i%w.N, part(c.S1, i, n), part(c.S2, i, n), part(c.S1, 0, n))
			}
		})
	}
}

// spoilS changes each exponent i of a batch, whose cells have k positions.
func spoilS(spoil func(all [][]byte, i, k int)) func(*world) sanitizeFunc {
	return func(w *world) sanitizeFunc {
		return w.spoiling(func(c cell.SanitizerCoins) {
			all := slices.Collect(slices.Chunk(c.S, 32))
			for i := range all {
				spoil(all, i, w.N)
			}
		})
	}
}

// accepting sanitizes one compact cell, with another test of its gates.
func accepting(sound func(w *world, gate []byte) bool) func(*world) sanitizeFunc {
	return func(w *world) sanitizeFunc {
		return func(sealed []byte) []byte {
			in := sure(w.Unseal(sealed))
			if slices.ContainsFunc(in.Gates, func(gate []byte) bool { return !sound(w, gate) }) {
				in = nil
			}
			return w.Pass(in, w.sanitizerCoins()).Bytes()
		}
	}
}

// passingTheBody sanitizes one cell as ordinary hybrid encryption would: the slots, but not the body.
func passingTheBody(w *world) sanitizeFunc {
	return func(sealed []byte) []byte {
		body, out := sure(w.Unseal(sealed)).Body, w.SplitSanitized(w.pass(sealed))
		copy(out.Box[len(out.Box)-len(body):], body)
		w.Prove(out)
		return out.Bytes()
	}
}

func TestNoWriteGameCatchesFaultySanitizers(t *testing.T) {
	eachMode(t, func(t *testing.T, m mode) {
		if m.suite == ace.Paillier3072 {
			t.Skip("the faults and the attacks are those of paillier2048")
		}
		w := newWorld(m)
		for _, f := range faultySanitizers {
			if f.applies(w) && !winsNoWrite(w, f.caughtBy, f.sanitizer(w)) {
				t.Errorf("%q did not win against a sanitizer that %s", f.caughtBy, f.name)
			}
		}
	})
}

func TestNoWriteGameCatchesOneBaseForAllAudiences(t *testing.T) {
	w := newWorld(mode{suite: ace.Compact})
	for i := range w.Audiences {
		w.Audiences[i].U = w.Audiences[0].U
	}
	w = worldOf(w.mode, sure(ace.ParseMasterKey(w.Bytes())))
	if !winsNoWrite(w, "combined passes", w.pass) {
		t.Error("combined passes did not win")
	}
}
