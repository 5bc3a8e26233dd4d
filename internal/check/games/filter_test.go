package games

import (
	"slices"
	"testing"
	"time"

	"github.com/acecore/acecore/ace"
)

// signalThroughFilter plays no-write against the replay filter, and returns what arrives.
//
// For each bit, top secret and public have agreed on every coin of a cell. For a 1, top
// secret submits its cell. Public then submits its own, and takes it as a 1 if that does
// not come back. The two cells differ only where top secret lacks the right.
func (w *world) signalThroughFilter(bits []bool, sanitize sanitizeFunc) (received []bool) {
	for _, bit := range bits {
		message := w.message()
		probe := w.opened(public, message)
		if bit {
			signal := *probe
			signal.Gates = w.opened(topSecret, message).Gates
			if hasSlots(w) {
				signal.Gates[topSecret] = probe.Gates[topSecret]
			}
			sanitize(signal.Bytes())
		}
		received = append(received, !reads(w.receivers[public], sanitize(probe.Bytes()), message))
	}
	return received
}

// anyClock is a filter that refuses only ids, so the test does not depend on the time.
type anyClock map[[32]byte]bool

func (seen anyClock) Admit(id [32]byte, _ time.Time) bool {
	defer func() { seen[id] = true }()
	return !seen[id]
}

// filteringByE is a sanitizer whose replay id is the cell's E alone.
func (w *world) filteringByE() sanitizeFunc {
	seen := anyClock{}
	return func(sealed []byte) []byte {
		if !seen.Admit([32]byte(sure(w.Unseal(sealed)).E), time.Time{}) {
			return w.sanitizer.Cover(nil)
		}
		return w.pass(sealed)
	}
}

func TestReplayFilterIsNoChannel(t *testing.T) {
	eachMode(t, func(t *testing.T, m mode) {
		if m.bare || m.suite == ace.Paillier3072 {
			t.Skip("bare ciphertexts are not filtered, and the two Paillier suites differ only in size")
		}
		w, bits := newWorld(m), []bool{true, false, true, true, false, false, true, false}
		if m.slow() {
			bits = bits[:2]
		}
		sanitize := sanitizeWith(w.sanitizer.WithFilter(ace.NewReplayFilter(100, nil)))
		if got := w.signalThroughFilter(bits, sanitize); slices.Contains(got, true) {
			t.Errorf("sent %v, and %v arrived", bits, got)
		}
		if got := w.signalThroughFilter(bits, w.filteringByE()); !slices.Equal(got, bits) {
			t.Errorf("sent %v through a filter on E alone, and %v arrived", bits, got)
		}

		// The filter is at work all the while.
		message := w.message()
		sealed := w.seal(public, message)
		if !reads(w.receivers[public], sanitize(sealed), message) || reads(w.receivers[public], sanitize(sealed), message) {
			t.Error("a cell did not pass exactly once")
		}
	})
}

// Anyone can make a cell with unsound gates. It must not use up the filter's room.
func TestUnsoundCellsNeverReachTheFilter(t *testing.T) {
	w, seen := newWorld(mode{suite: ace.Compact}), anyClock{}
	sound := w.opened(public, nil)
	w.sanitizer.WithFilter(seen).Sanitize(nil, slices.Concat(newAttempt(w, "a forged pass").submission(), sound.Bytes()))
	if len(seen) != 1 || !seen[sound.ReplayID()] {
		t.Errorf("the filter was asked about %d cells, and not the sound one alone", len(seen))
	}
}
