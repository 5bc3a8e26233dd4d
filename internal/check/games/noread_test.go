package games

// The no-read game of the paper. The adversary sees a cell before it is sanitized, and
// holds the sanitizer's key, every sender's key and some receivers' keys. It wins if
// what it can work out differs between the challenger's two choices.

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/internal/check/spec"
)

// A view lists what the adversary can work out about one cell.
type view struct {
	*world
	cell     *spec.Sealed
	messages [2][]byte // the two that the cell may hold

	facts  []string   // with the sanitizer's and the senders' keys
	ifHeld [][]string // what each receiver's key adds
}

// with returns all that the adversary knows, if these receivers are corrupt.
func (v *view) with(corrupt []int) []string {
	facts := v.facts
	for _, j := range corrupt {
		facts = slices.Concat(facts, v.ifHeld[j])
	}
	return facts
}

func (v *view) note(format string, args ...any) {
	v.facts = append(v.facts, fmt.Sprintf(format, args...))
}

func (w *world) view(sealed []byte, messages [2][]byte) *view {
	v := &view{world: w, cell: sure(w.Unseal(sealed)), messages: messages}
	inside, known := v.cell.Inside(), memory{}
	for _, k := range w.senders {
		known.add(spec.Split(k).Bytes())
	}
	v.note("%d bytes; repeats itself or a sender's key: %v", len(sealed), known.add(inside))
	for _, text := range [][]byte{messages[0][:16], messages[1][:16], []byte("public"), []byte("secret")} {
		v.note("holds %x: %v", text, bytes.Contains(inside, text))
	}
	for j, gate := range v.cell.Gates {
		if load := v.cell.Entries[j].Load; hasSlots(w) {
			v.note("slot %d is well formed: %v, %v", j, w.Scheme(j).WellFormed(gate), w.Scheme(j).WellFormed(load))
		} else {
			v.note("position %d is sound: %v, %v", j, w.Sound(gate), spec.IsPoint(load))
		}
	}
	v.tryBodyKey("zero", make([]byte, 32))
	for j, entry := range v.cell.Entries {
		v.tryBodyKey(fmt.Sprint("wrap ", j), entry.Wrap)
	}

	sanitized, rejected := w.sanitizer.Sanitize(nil, sealed)
	v.note("%d rejected", rejected)
	common := v.facts
	for j := range w.receivers {
		v.facts = nil
		if k := spec.Split(w.receivers[j]); hasSlots(w) {
			v.useSlot(k)
		} else {
			v.useAudiences(k)
		}
		got, err := w.receivers[j].Decrypt(nil, sanitized)
		v.note("receiver %d reads message %d: %v", j, v.which(got), err)
		v.ifHeld = append(v.ifHeld, v.facts)
	}
	v.facts = common
	return v
}

// which returns the number of a message, or −1.
func (v *view) which(got []byte) int {
	return slices.IndexFunc(v.messages[:], func(m []byte) bool { return bytes.Equal(m, got) })
}

func (v *view) tryBodyKey(source string, b []byte) {
	if !v.bare {
		frame, opened := v.cell.OpenBody(b)
		v.note("the key from %s opens the body: %v, to message %d", source, opened, v.which(frame.Data))
	}
}

// useSlot decrypts a corrupt receiver's gate and load, and tries its key on every wrap.
func (v *view) useSlot(k *spec.Key) {
	j, scheme := k.Slot, v.Scheme(k.Slot)
	gate, withRight := scheme.Dec(k.DK, v.cell.Gates[j]), v.Slots[j].EK
	if !v.Paillier() {
		withRight = spec.Exp(spec.G, withRight)
	}
	v.note("gate %d opens: %v, is empty: %v", j, bytes.Equal(gate, withRight), len(bytes.Trim(gate, "\x00")) == 0)
	load := scheme.Dec(k.DK, v.cell.Entries[j].Load)
	if v.note("load %d is message %d", j, v.which(load)); v.bare {
		return
	}
	secrets := slices.Concat(load, spec.Decapsulate(k.KEMSeed, v.cell.Entries[j].Q))
	for other := range v.N {
		v.tryBodyKey(fmt.Sprintf("load %d and wrap %d", j, other), v.cell.BodyKey(other, secrets))
	}
}

// useAudiences tries each x of a corrupt receiver at every position.
func (v *view) useAudiences(k *spec.Key) {
	for i, audience := range k.Audiences {
		for audience.Position = range v.N {
			gate, source := v.cell.Gates[audience.Position], fmt.Sprintf("audience %d of %s at %d", i, k.Name, audience.Position)
			v.note("the gate is for %s: %v", source, bytes.Equal(spec.Exp(gate[:32], audience.X), gate[32:64]))
			v.tryBodyKey(source, v.cell.BodyKeyOfAudience(audience))
		}
	}
}

// fromFaultySender returns a cell from secret that shows its role. It leaves the slot
// without the right empty, or in the compact suite shows a pass as it is.
func (w *world) fromFaultySender(message []byte) []byte {
	in := w.opened(secret, message)
	if hasSlots(w) {
		in.Gates[public] = w.Scheme(public).Neutral()
	} else {
		in.Gates[0] = spec.Split(w.senders[secret]).Passes[0].Gate(scalarOf(1))
	}
	return in.Bytes()
}

func TestNoReadGame(t *testing.T) {
	eachMode(t, func(t *testing.T, mode mode) {
		w, compact := newWorld(mode), mode.suite == ace.Compact
		m := [2][]byte{w.message(), w.message()}
		from := func(role int, message []byte) *view { return w.view(w.seal(role, message), m) }
		fromPublic, fromSecret, fromTop, otherFromTop := from(public, m[0]), from(secret, m[0]), from(topSecret, m[0]), from(topSecret, m[1])
		fromNobody := w.view(sure(w.master.Params().SenderKey().Encrypt(nil, m[1])), m)

		for _, game := range []struct {
			name    string
			a, b    *view
			corrupt []int
			wins    bool
		}{
			{"payload privacy", fromTop, otherFromTop, []int{public, secret}, false},
			{"against the sanitizer alone", fromPublic, otherFromTop, nil, false},
			{"anonymity to those who cannot read", fromSecret, otherFromTop, []int{public}, false},
			// The compact suite gives these two up.
			{"anonymity to readers", fromPublic, fromSecret, []int{secret, topSecret}, compact},
			{"a sender with no key", fromTop, fromNobody, []int{public, secret}, compact},

			{"control: a receiver with the right", fromTop, otherFromTop, []int{topSecret}, true},
			{"control: a receiver of one sender", fromPublic, fromSecret, []int{public}, true},
			{"control: a faulty sender", fromPublic, w.view(w.fromFaultySender(m[0]), m), nil, true},
		} {
			if a, b := game.a.with(game.corrupt), game.b.with(game.corrupt); slices.Equal(a, b) == game.wins {
				t.Errorf("%s: the views are\n%q and\n%q", game.name, a, b)
			}
		}
	})
}
