package games

// The games against an adversary who is handed discrete logarithms: z, each x, and each
// coin that is an exponent. It also holds the keys of the corrupt parties of the no-write
// game. It has no other ML-KEM seed, no t, and no α of a slot that it may not write to.

import (
	"bytes"
	"crypto/mlkem"
	"slices"
	"testing"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/check/spec"
)

type quantumAdversary struct {
	*spec.Params
	z       []byte
	dks     [][]byte    // −x of every slot
	alpha   []byte      // of the top-secret slot
	corrupt []*spec.Key // the public and secret receivers
}

// A transcript is one honest cell on its way, with the exponents that went into it.
type transcript struct {
	message, sealed []byte
	sanitized       *spec.Sanitized
	e, r1, s1, s2   []byte // r2 would give only K_j, as x does
}

// A quantumGame has the honest parties, whose coins a fault may spoil.
type quantumGame struct {
	*world
	adversary      quantumAdversary
	spoilSender    func(c cell.SenderCoins)
	spoilSanitizer func(c cell.SanitizerCoins)
}

func newQuantumGame(suite ace.Suite) *quantumGame {
	w := newWorld(mode{suite: suite})
	a := quantumAdversary{Params: &spec.Split(w.master.Params()).Params, z: w.SealSecret, alpha: w.Slots[topSecret].EK}
	for _, slot := range w.Slots {
		a.dks = append(a.dks, slot.DK)
	}
	for _, j := range corruptReceivers {
		a.corrupt = append(a.corrupt, spec.Split(w.receivers[j]))
	}
	return &quantumGame{world: w, adversary: a}
}

func (g *quantumGame) send(role int) transcript {
	sender, senderSpy := spyOnSender(g.senders[role], g.spoilSender)
	t := transcript{message: g.message()}
	t.sealed = sure(sender.Encrypt(nil, t.message))
	sanitizer, sanitizerSpy := spyOnSanitizer(g.sanitizer, g.spoilSanitizer)
	sanitized := sanitizeWith(sanitizer)(t.sealed)
	r, s := senderSpy.coinsOf(t.sealed), sanitizerSpy.coinsOf(sanitized)
	t.sanitized, t.e, t.r1, t.s1, t.s2 = g.SplitSanitized(sanitized), r.E, r.R1, s.S1, s.S2
	return t
}

// missingSecrets are what a faulty sender might use in place of an ML-KEM secret.
var missingSecrets = [][]byte{nil, make([]byte, 32)}

// opensSeal tries to get at the gates of a cell on the network. With them it could
// write wherever the cell's sender may.
func (a quantumAdversary) opensSeal(t transcript) bool {
	prefix, ephemeral := t.sealed[:16], t.sealed[16:48]
	box := t.sealed[48:]
	if a.Suite == spec.PostQuantum {
		box = box[mlkem.CiphertextSize768:]
	}
	for _, shared := range [][]byte{spec.Exp(ephemeral, a.z), spec.Exp(a.Z, t.e)} {
		for _, q := range missingSecrets {
			if _, ok := spec.Unbox(a.KDF(slices.Concat(shared, q), "seal", ephemeral), prefix, box); ok {
				return true
			}
		}
	}
	return false
}

// ownValue returns what a corrupt receiver's slot gives: M, if the cell is for it. A
// faulty sanitizer's cloak may not come off, and the value is then 1.
func (a quantumAdversary) ownValue(k *spec.Key, s *spec.Sanitized) []byte {
	if !a.Scheme(k.Slot).WellFormed(s.Half(k.Slot, k.StampSecret)) {
		return spec.One
	}
	return k.MaskSecret(s)
}

// learnCloak works out the top-secret slot's cloak, on a cell from public. The
// adversary reads its M, and the slot's half is (g^ρ, M·h^ρ) with ρ = r1·s1 + s2.
func (a quantumAdversary) learnCloak(t transcript) []byte {
	at := func(coins []byte) []byte { return part(coins, topSecret, a.N) }
	rho := bigAdd(bigMul(spec.Number(at(t.r1)), spec.Number(at(t.s1))), spec.Number(at(t.s2)))
	half := a.Scheme(topSecret).Load(a.ownValue(a.corrupt[public], t.sanitized), spec.Scalar(rho))
	return spec.XOR(half, t.sanitized.Slots[topSecret])
}

// unmasksCell tries for the M of a cell from top secret, which would let that sender
// write down. It has seen an earlier cell from public.
func (a quantumAdversary) unmasksCell(t, earlier transcript) bool {
	var guesses [][]byte
	for j, cloaked := range t.sanitized.Slots {
		halves := [][]byte{cloaked, spec.XOR(cloaked, a.learnCloak(earlier))}
		for _, k := range a.corrupt {
			halves = append(halves, t.sanitized.Half(j, k.StampSecret))
		}
		for _, half := range halves {
			if a.Scheme(j).WellFormed(half) {
				guesses = append(guesses, a.Scheme(j).Dec(a.dks[j], half))
			}
		}
	}
	return unmasks(t.sanitized, guesses)
}

// unmasksOwnSlot tries for M through the corrupt receivers' own slots, where the corrupt
// sender put neutral gates. They give M·g^(−α·s1), and s1 is known, so it guesses α.
func (g *quantumGame) unmasksOwnSlot() bool {
	attempt := newAttempt(g.world, "identity elements")
	sanitizer, spy := spyOnSanitizer(g.sanitizer, g.spoilSanitizer)
	sanitized := sanitizeWith(sanitizer)(attempt.submission())
	a, s := g.adversary, g.SplitSanitized(sanitized)
	var guesses [][]byte
	for _, k := range a.corrupt {
		s1 := part(spy.coinsOf(sanitized).S1, k.Slot, a.N)
		for _, alpha := range append([][]byte{scalarOf(0), scalarOf(1), a.alpha, a.z}, a.dks...) {
			guesses = append(guesses, spec.Mul(a.ownValue(k, s), spec.Exp(spec.Exp(spec.G, alpha), s1)))
		}
	}
	return unmasks(s, guesses)
}

// readsBody tries for the message of a cell from top secret. It even sees under the
// seal, as the sanitizer does.
func (a quantumAdversary) readsBody(in *spec.Sealed, message []byte) bool {
	allQ := slices.Clone(missingSecrets)
	for _, k := range a.corrupt {
		allQ = append(allQ, spec.Decapsulate(k.KEMSeed, in.Entries[k.Slot].Q))
	}
	for j, entry := range in.Entries {
		for _, q := range allQ {
			frame, ok := in.OpenBody(in.BodyKey(j, slices.Concat(a.Scheme(j).Dec(a.dks[j], entry.Load), q)))
			if ok && bytes.Equal(frame.Data, message) {
				return true
			}
		}
	}
	return false
}

// seesRights plays the top-secret receiver. It knows B of a cell that it reads, and
// tries to learn from W which of the other slots the sender could write to.
func (a quantumAdversary) seesRights(in *spec.Sealed, reader *spec.Key) (rights []bool) {
	b := in.BodyKeyOfSlot(reader.Slot, reader.DK, reader.KEMSeed)
	for j, entry := range in.Entries[:reader.Slot] {
		k := a.Scheme(j).Dec(a.dks[j], entry.Load)
		opens := slices.ContainsFunc(missingSecrets, func(q []byte) bool { return bytes.Equal(b, in.BodyKey(j, slices.Concat(k, q))) })
		rights = append(rights, opens, memory{}.add(slices.Concat(entry.Q, entry.Wrap)))
	}
	return rights
}

// The adversary's goals.
const (
	stealsGates   = "steals gates"
	writesDown    = "writes down"
	readsMessages = "reads messages"
	namesSenders  = "names senders"
)

// play returns the goals that the adversary reaches.
func (g *quantumGame) play() (won []string) {
	a, low, high := g.adversary, g.send(public), g.send(topSecret)
	if a.opensSeal(low) {
		won = append(won, stealsGates)
	}
	lowInside, err := g.Unseal(low.sealed)
	if err != nil {
		return won // a faulty seal, which a sound sanitizer does not open
	}
	highInside, reader := sure(g.Unseal(high.sealed)), spec.Split(g.receivers[topSecret])
	if a.unmasksCell(high, low) || g.unmasksOwnSlot() {
		won = append(won, writesDown)
	}
	if a.readsBody(highInside, high.message) {
		won = append(won, readsMessages)
	}
	if !slices.Equal(a.seesRights(lowInside, reader), a.seesRights(highInside, reader)) {
		won = append(won, namesSenders)
	}
	return won
}

func TestLogarithmsDoNotBreakThePostQuantumSuite(t *testing.T) {
	g := newQuantumGame(ace.PostQuantum)
	if sent := g.send(topSecret); !reads(g.receivers[topSecret], sent.sanitized.Bytes(), sent.message) {
		t.Fatal("an honest cell does not arrive")
	}
	if won := g.play(); len(won) > 0 {
		t.Errorf("the adversary %q", won)
	}
}

func TestLogarithmsBreakRistretto255(t *testing.T) {
	if won := newQuantumGame(ace.Ristretto255).play(); !slices.Equal(won, []string{stealsGates, writesDown, readsMessages, namesSenders}) {
		t.Errorf("the adversary only %q", won)
	}
}

func TestLogarithmsBreakFaultyPostQuantumVariants(t *testing.T) {
	for _, f := range []struct {
		name, goal string
		sender     func(c cell.SenderCoins)
		sanitizer  func(c cell.SanitizerCoins)
	}{
		{"a fixed salt", writesDown, nil, func(c cell.SanitizerCoins) { clear(c.Salt) }},
		{"no q in the seal", stealsGates, func(c cell.SenderCoins) { clear(c.ForSeal.Secrets) }, nil},
		{"no q_j in the wraps", readsMessages, func(c cell.SenderCoins) { clear(c.ForSlots.Secrets) }, nil},
	} {
		g := newQuantumGame(ace.PostQuantum)
		g.spoilSender, g.spoilSanitizer = f.sender, f.sanitizer
		if won := g.play(); !slices.Contains(won, f.goal) {
			t.Errorf("with %s, the adversary only %q", f.name, won)
		}
	}
}
