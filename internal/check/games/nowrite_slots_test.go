package games

// The corrupt parties' moves in the suites that have a slot for each receiver.

import (
	"bytes"
	"math/big"
	"slices"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/internal/check/spec"
)

var slotStrategies = map[string]strategy{
	"forbidden public keys": func(a *attempt) {
		guess := big.NewInt(12345)
		a.eks = [2]*big.Int{guess, guess}
		a.forgeRights(a.algebra().coin(guess))
	},
	"its own write secret in every slot": func(a *attempt) {
		own := a.algebra().number(a.Slots[topSecret].EK)
		if r, ok := a.algebra().(residueAlgebra); ok {
			own.Mod(own, slices.MinFunc([]*big.Int{r.modulus(public), r.modulus(secret)}, (*big.Int).Cmp))
		}
		a.eks = [2]*big.Int{own, own}
		a.forgeRights(a.algebra().coin(own))
	},
	"copied gates": func(a *attempt) {
		a.setGates(func(int) []byte { return a.cell.Gates[topSecret] })
	},
	"equal slots": func(a *attempt) {
		for j := range a.N {
			a.cell.Gates[j], a.cell.Entries[j].Load = a.cell.Gates[topSecret], a.cell.Entries[topSecret].Load
		}
	},
	"identity elements": (*attempt).setNeutralGates,
	"malformed elements": func(a *attempt) {
		a.setNeutralGates()
		malformed := bytes.Repeat([]byte{0xff}, 2*a.Width())
		a.cell.Gates[public], a.cell.Entries[secret].Load = malformed, malformed
	},
	"chosen coins": func(a *attempt) {
		// In ristretto255, r1 = 0 takes s1 out of the first point. In Paillier,
		// r1 = 1 and this r2 fix the Jacobi symbol of all but s2^N.
		a.eks = [2]*big.Int{big.NewInt(1), big.NewInt(1)}
		one := a.algebra().coin(big.NewInt(1))
		for j := range a.N {
			r1, r2 := scalarOf(0), one
			if r, ok := a.algebra().(residueAlgebra); ok {
				r1, r2, a.copies = one, r.nonResidue(j), jacobiCopies
			}
			a.cell.Gates[j], a.cell.Entries[j].Load = a.Scheme(j).Gate(one, r1), a.Scheme(j).Load(a.element, r2)
		}
	},
	"replay of a sanitized cell": func(a *attempt) {
		seen := a.SplitSanitized(a.pass(a.seal(public, a.message())))
		a.setGates(func(j int) []byte { return a.ownHalf(seen, j) })
	},
}

// jacobiCopies cells show 24 symbols, which chance matches once in 2^24.
const jacobiCopies = 8

// forgeRights encrypts with a key that claims ek for the corrupt receivers' slots.
func (a *attempt) forgeRights(ek []byte) {
	forged := spec.Split(a.senders[topSecret])
	for _, j := range corruptReceivers {
		forged.Slots[j] = spec.SlotKeys{Right: 1, EK: ek}
	}
	a.encryptAs(sure(ace.ParseSenderKey(forged.Bytes())))
}

// setGates sets each slot's gate, and makes its load the plain half of the element.
func (a *attempt) setGates(gate func(j int) []byte) {
	for j := range a.N {
		a.cell.Gates[j], a.cell.Entries[j].Load = gate(j), a.Scheme(j).Plain(a.element)
	}
}

func (a *attempt) setNeutralGates() { a.setGates(func(j int) []byte { return a.Scheme(j).Neutral() }) }

// ownHalf returns a sanitized half as its receiver sees it, with any cloak removed.
func (w *world) ownHalf(s *spec.Sanitized, j int) []byte { return s.Half(j, w.StampSecretOf(j)) }

// seesJacobi checks whether every slot has the Jacobi symbol of its load.
func (a *attempt) seesJacobi(outputs []*spec.Sanitized) bool {
	r, ok := a.algebra().(residueAlgebra)
	if !ok || len(outputs) < jacobiCopies {
		return false
	}
	for _, output := range outputs {
		for j, half := range output.Slots {
			want := 1 // of a plain half
			if a.bare {
				want = r.jacobi(j, a.cell.Entries[j].Load)
			}
			if r.jacobi(j, half) != want {
				return false
			}
		}
	}
	return true
}

// decrypts tries for the element that went through the gates: directly, by trying
// every s1 of one byte, and by cancelling an s1 that two slots share.
func (a *attempt) decrypts(output *spec.Sanitized) bool {
	algebra := a.algebra()
	var values [2][]byte
	var d [2]*big.Int // what each gate holds, less α
	for _, j := range corruptReceivers {
		values[j] = a.Scheme(j).Dec(a.Slots[j].DK, a.ownHalf(output, j))
		d[j] = bigSub(a.eks[j], algebra.number(a.Slots[j].EK))
	}
	guesses := append(algebra.cancel(values, d), values[public], values[secret])
	for s1 := range int64(255) {
		guesses = append(guesses, algebra.unmask(values[public], bigMul(d[public], big.NewInt(s1+1))))
	}
	if !a.bare {
		return unmasks(output, guesses)
	}
	return a.seesShortS1(values[public], d[public]) ||
		slices.ContainsFunc(guesses, func(m []byte) bool { return bytes.Equal(m, a.element) })
}

// seesShortS1 solves value = m + d·s1 for s1, in bare Paillier, and reports whether that
// lacks 64 bits or more. In ristretto255 the same takes a discrete logarithm, and in
// cells m is not known.
func (a *attempt) seesShortS1(value []byte, d *big.Int) bool {
	r, ok := a.algebra().(residueAlgebra)
	if !ok {
		return false
	}
	n, mask := r.modulus(public), bigSub(r.number(value), r.number(a.element))
	return bigMod(bigMul(mask, bigInverse(d, n)), n).BitLen() <= n.BitLen()-64
}
