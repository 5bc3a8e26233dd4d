package ace

import (
	"bytes"
	"fmt"
	"math/big"
	"slices"
	"testing"
)

// The no-read game of the paper. The adversary sees an unsanitized ciphertext, and
// holds the sanitizer's key, every sender's key and some receivers' keys. It wins if
// what it can work out differs between the challenger's two choices.

// view lists what the adversary can work out, given the two candidate messages.
func (w *world) view(sealed []byte, corrupt []int, messages [2][]byte) (facts []string) {
	note := func(format string, args ...any) { facts = append(facts, fmt.Sprintf(format, args...)) }
	a := &attempt{world: w, inside: sealed}
	if !w.bare() {
		a.inside, _ = w.unsealed(sealed)
	}
	seen, repeats := map[[16]byte]bool{}, false
	windows(a.inside, func(w [16]byte) { repeats, seen[w] = repeats || seen[w], true })
	note("%d bytes; repeats %v", len(sealed), repeats)
	for _, text := range [][]byte{messages[0][:16], messages[1][:16], []byte("public"), []byte("secret")} {
		note("holds %x: %v", text, bytes.Contains(a.inside, text))
	}

	sanitized, rejected := w.sanitizer.Sanitize(nil, sealed)
	note("%d rejected", rejected)
	for j, k := range w.receivers {
		values, ok := make([]byte, 2*w.width), make([]int, 2)
		k.get().dec.decrypt(values, ok, slices.Concat(a.gate(j), a.load(j)))
		note("slot %d is well formed: %v", j, ok) // which needs no key
		if !slices.Contains(corrupt, j) {
			continue
		}
		gate, load := values[:w.width], values[w.width:]
		note("gate %d opens: %v, is empty: %v", j, bytes.Equal(gate, w.openGate(j)), allZero(gate))
		if !w.bare() {
			body, opened := k.get().openBody(slices.Clone(a.rest()), load)
			note("body opens: %v", opened)
			load = body[dataAt:][:32]
		}
		got, err := k.Decrypt(nil, sanitized)
		for _, m := range messages {
			note("before the sanitizer: %v, after: %v, %v", bytes.Equal(load, m), bytes.Equal(got, m), err)
		}
	}
	return facts
}

// openGate returns what a gate with the right decrypts to.
func (w *world) openGate(j int) []byte {
	ek := at(w.senders[public].get().eks, j, w.width)
	if a := algebraOf(w); w.suite == Ristretto255 {
		return a.unmask(make([]byte, w.width), new(big.Int).Neg(a.number(ek)))
	}
	return ek
}

func TestNoReadGame(t *testing.T) {
	eachGame(t, func(t *testing.T, w *world) {
		m := [2][]byte{w.message(), w.message()}
		fromPublic, fromSecret, fromTop := w.seal(public, m[0]), w.seal(secret, m[0]), w.seal(topSecret, m[0])
		fromNobody := sure(w.master.Params().SenderKey().Encrypt(nil, m[1]))

		// A faulty sender leaves its slots without the right empty.
		lazy := newAttempt(w, "honest encryption")
		lazy.element = append(slices.Clone(m[0]), make([]byte, w.width)...)
		lazy.encryptAs(w.senders[secret])
		copy(lazy.gate(public), lazy.neutral())

		for _, game := range []struct {
			name    string
			a, b    []byte
			corrupt []int
			wins    bool
		}{
			{"payload privacy", fromTop, fromNobody, []int{public, secret}, false},
			{"against the sanitizer alone", fromPublic, fromNobody, nil, false},
			{"sender anonymity", fromPublic, fromSecret, []int{secret, topSecret}, false},
			{"control: a receiver with the right", fromTop, fromNobody, []int{topSecret}, true},
			{"control: a receiver of one sender", fromPublic, fromSecret, []int{public}, true},
			{"control: a faulty sender", fromPublic, lazy.finish(), nil, true},
		} {
			if a, b := w.view(game.a, game.corrupt, m), w.view(game.b, game.corrupt, m); slices.Equal(a, b) == game.wins {
				t.Errorf("%s: the views are\n%q and\n%q", game.name, a, b)
			}
		}
	})
}
