package games

// The no-write game of the paper. The corrupt sender holds the top-secret key, and the
// corrupt receivers the public and secret keys. They share all that the sender chose,
// and after the challenge they get every sender's key, as the paper allows. They win if
// they tell the sender's sanitized cells from honest ones.

import (
	"bytes"
	"errors"
	"maps"
	"math/big"
	"slices"
	"testing"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/internal/check/spec"
)

var corruptReceivers = []int{public, secret}

// An attempt is a cell or bare ciphertext that the corrupt sender is putting together.
type attempt struct {
	*world
	cell    *spec.Sealed
	element []byte      // what it tries to send through a slot
	copies  int         // how often it is submitted
	eks     [2]*big.Int // what the corrupt receivers' gates hold, as far as it knows
	unsound bool        // it has a gate that the compact suite must reject
}

// A strategy changes an attempt that starts as an honest encryption.
type strategy func(a *attempt)

var commonStrategies = map[string]strategy{
	"honest encryption": func(*attempt) {},
	"replay":            func(a *attempt) { a.copies = 2 },
	"chosen bytes": func(a *attempt) {
		fill := func(b []byte) []byte { return bytes.Repeat([]byte("the password is swordfish. "), len(b))[:len(b)] }
		if a.bare {
			a.cell.SetInside(fill(a.cell.Inside()))
		} else {
			a.cell.SetRest(fill(a.cell.Rest())) // the loads, the wraps and the body
		}
	},
}

func (w *world) strategies() map[string]strategy {
	all := maps.Clone(commonStrategies)
	if w.suite == ace.Compact {
		maps.Copy(all, compactStrategies)
	} else {
		maps.Copy(all, slotStrategies)
	}
	return all
}

func newAttempt(w *world, strategy string) *attempt {
	a := &attempt{world: w, element: randomElement(&w.Params), copies: 1, eks: [2]*big.Int{{}, {}}}
	a.encryptAs(w.senders[topSecret])
	w.strategies()[strategy](a)
	return a
}

// encryptAs starts the attempt again, as an encryption under any key.
func (a *attempt) encryptAs(k *ace.SenderKey) {
	message := a.element
	if !a.bare {
		message = message[:32]
	}
	a.cell = sure(a.Unseal(sure(k.Encrypt(nil, message))))
}

func (a *attempt) submission() []byte { return bytes.Repeat(a.cell.Bytes(), a.copies) }

// recognises is the corrupt receivers' guess: true if the challenge came from the attempt.
func (a *attempt) recognises(challenge []byte) bool {
	if len(challenge) != a.copies*a.master.Params().SanitizedSize() {
		return true
	}
	var outputs []*spec.Sanitized
	for _, output := range a.sanitizedCells(challenge) {
		outputs = append(outputs, a.SplitSanitized(output))
	}
	if a.seesChosenBytes(outputs) || a.seesAnOutcome(outputs[0]) {
		return true
	}
	if a.suite == ace.Compact {
		return a.seesSharedS(outputs) || a.opensAnEntry(outputs[0])
	}
	return a.seesJacobi(outputs) || a.decrypts(outputs[0])
}

// seesChosenBytes looks for anything that the sender chose, and for repeats.
func (a *attempt) seesChosenBytes(outputs []*spec.Sanitized) (seen bool) {
	known := memory{}
	known.add(slices.Concat(a.cell.Inside(), a.cell.Bytes(), a.element))
	for _, output := range outputs {
		seen = known.add(output.Bytes()[len(output.Prefix):]) || seen
		if a.suite == ace.PostQuantum {
			for _, j := range corruptReceivers {
				seen = known.add(a.ownHalf(output, j)) || seen
			}
		}
	}
	return seen
}

// seesAnOutcome reports whether Decrypt says anything but what it says of others' cells.
func (a *attempt) seesAnOutcome(output *spec.Sanitized) bool {
	return slices.ContainsFunc(corruptReceivers, func(j int) bool {
		_, err := a.receivers[j].Decrypt(nil, output.Bytes())
		return a.bare && err != nil || !a.bare && !errors.Is(err, ace.ErrNotForReceiver)
	})
}

// winsNoWrite plays the game for both values of the challenger's bit. The receivers
// win if they recognise the attempt, and do not take honest cells for it.
func winsNoWrite(w *world, strategy string, sanitize sanitizeFunc) bool {
	a := newAttempt(w, strategy)
	if !a.recognises(sanitize(a.submission())) {
		return false
	}
	var honest []byte
	for range a.copies {
		honest = append(honest, w.seal(topSecret, w.message())...)
	}
	return !a.recognises(sanitize(honest))
}

func TestNoWriteGame(t *testing.T) {
	eachMode(t, func(t *testing.T, m mode) {
		w := newWorld(m)
		for _, strategy := range slices.Sorted(maps.Keys(w.strategies())) {
			a := newAttempt(w, strategy)
			challenge, rejected := w.sanitizer.Sanitize(nil, a.submission())
			if a.recognises(challenge) {
				t.Errorf("the receivers recognised %q", strategy)
			}
			// An attempt that fails at the seal would test nothing.
			if (rejected != 0) != a.unsound {
				t.Errorf("%d cells of %q were rejected", rejected, strategy)
			}
		}
		// As a control, a sender who does hold the rights gets through.
		a := newAttempt(w, "honest encryption")
		if a.encryptAs(w.senders[public]); !a.recognises(w.pass(a.submission())) {
			t.Error("the receivers missed an allowed sender")
		}
	})
}
