package ace

import (
	"bytes"
	"errors"
	"maps"
	"math/big"
	"slices"
	"testing"
	"testing/cryptotest"
)

// The no-write game of the paper. The corrupt sender holds the top-secret key, and
// the corrupt receivers the public and secret keys. They share all that the sender
// chose, and after the challenge they get every sender's key, as the paper allows.
// They win if they tell the sender's sanitized ciphertexts from honest ones.

// An attempt is a ciphertext or cell that the corrupt sender is putting together.
type attempt struct {
	*world
	algebra
	element []byte        // what it tries to send in a bare system
	inside  []byte        // the bare ciphertext, or what is under the seal
	finish  func() []byte // returns what goes to the sanitizer
	copies  int           // how often it is submitted
	eks     [2]*big.Int   // what the gates of the corrupt receivers hold, as far as it knows
}

func (a *attempt) gate(j int) []byte {
	if a.bare() {
		return at(a.inside, 2*j, a.half)
	}
	return at(a.inside[minuteSize:], j, a.half)
}

func (a *attempt) rest() []byte { return a.inside[minuteSize+a.halvesSize():] }

func (a *attempt) load(j int) []byte {
	if a.bare() {
		return at(a.inside, 2*j+1, a.half)
	}
	return at(a.rest(), j, a.entrySize())[:a.half]
}

// encryptAs starts the attempt as an encryption under any key.
func (a *attempt) encryptAs(k *SenderKey) {
	a.inside = sure(k.Encrypt(nil, a.element[:map[bool]int{true: a.width, false: 32}[a.bare()]]))
	if a.finish = func() []byte { return a.inside }; !a.bare() {
		a.inside, a.finish = a.unsealed(a.inside)
	}
}

func (a *attempt) ownSecret() []byte { return at(a.senders[topSecret].get().eks, topSecret, a.width) }

// eachSlot sets every slot's halves.
func (a *attempt) eachSlot(halves func(j int) (gate, load []byte)) {
	for j := range a.n {
		gate, load := halves(j)
		copy(a.gate(j), gate)
		copy(a.load(j), load)
	}
}

var strategies = map[string]func(a *attempt){
	"honest encryption": func(*attempt) {},
	"forbidden public keys": func(a *attempt) {
		guess := a.coin(big.NewInt(12345))
		a.eks = [2]*big.Int{a.number(guess), a.number(guess)}
		a.encryptAs(newSenderKey(a.system, "forged", []byte{1, 1, 1}, slices.Concat(guess, guess, a.ownSecret())))
	},
	"copied gates": func(a *attempt) {
		a.eachSlot(func(j int) ([]byte, []byte) { return a.gate(topSecret), a.plain(j, a.element) })
	},
	"equal slots": func(a *attempt) {
		a.eachSlot(func(int) ([]byte, []byte) { return a.gate(topSecret), a.load(topSecret) })
	},
	"identity elements": func(a *attempt) {
		a.eachSlot(func(j int) ([]byte, []byte) { return a.neutral(), a.plain(j, a.element) })
	},
	"malformed elements": func(a *attempt) {
		a.eachSlot(func(j int) ([]byte, []byte) { return a.neutral(), a.plain(j, a.element) })
		copy(a.gate(public), bytes.Repeat([]byte{0xff}, a.half))
		copy(a.load(secret), bytes.Repeat([]byte{0xff}, a.half))
	},
	"chosen coins": func(a *attempt) {
		// In ristretto255, r1 = 0 takes s1 out of the first point. In Paillier,
		// r1 = 1 and this r2 fix the Jacobi symbol of all but s2^N.
		ones := bytes.Repeat(a.coin(big.NewInt(1)), a.n)
		r1, r2, gates, loads := make([]byte, len(ones)), ones, make([]byte, a.halvesSize()), make([]byte, a.halvesSize())
		if r, ok := a.algebra.(residueAlgebra); ok {
			r1, r2, a.copies = ones, slices.Concat(r.nonResidue(0), r.nonResidue(1), r.nonResidue(2)), jacobiCopies
		}
		a.eks = [2]*big.Int{big.NewInt(1), big.NewInt(1)}
		a.senderTables().enc.encrypt(gates, loads, ones, bytes.Repeat(a.element, a.n), r1, r2)
		a.eachSlot(func(j int) ([]byte, []byte) { return at(gates, j, a.half), at(loads, j, a.half) })
	},
	"chosen bytes": func(a *attempt) {
		target := a.inside
		if !a.bare() {
			target = a.rest() // the loads, the wraps and the body
		}
		copy(target, bytes.Repeat([]byte("the password is swordfish. "), len(target)))
	},
	"replay": func(a *attempt) { a.copies = 2 },
	"replay of a sanitized ciphertext": func(a *attempt) {
		seen := a.pass(a.seal(public, a.message()))
		if !a.bare() {
			seen = seen[prefixSize:]
		}
		a.eachSlot(func(j int) ([]byte, []byte) { return at(seen, j, a.half), a.plain(j, a.element) })
	},
}

// jacobiCopies ciphertexts show 24 symbols, which chance matches once in 2^24.
const jacobiCopies = 8

func newAttempt(w *world, strategy string) *attempt {
	a := &attempt{world: w, algebra: algebraOf(w), element: make([]byte, w.width), copies: 1, eks: [2]*big.Int{{}, {}}}
	w.scheme.randomElements(a.element)
	a.encryptAs(w.senders[topSecret])
	strategies[strategy](a)
	return a
}

// recognises is the corrupt receivers' guess: true if the challenge came from the attempt.
func (a *attempt) recognises(challenge []byte) bool {
	if len(challenge) != a.copies*a.sanitizedSize() {
		return true
	}
	outputs := slices.Collect(slices.Chunk(challenge, a.sanitizedSize()))
	return a.seesChosenBytes(outputs) || a.seesJacobi(outputs) || a.seesShortS1(outputs[0]) || a.decrypts(outputs[0])
}

// windows calls f with every 16 consecutive bytes of b.
func windows(b []byte, f func(window [16]byte)) {
	for ; len(b) >= 16; b = b[1:] {
		f([16]byte(b))
	}
}

func (a *attempt) afterPrefix(output []byte) []byte {
	if a.bare() {
		return output
	}
	return output[prefixSize:]
}

// seesChosenBytes looks for anything that the sender chose, and for repeats.
func (a *attempt) seesChosenBytes(outputs [][]byte) (seen bool) {
	known := map[[16]byte]bool{}
	windows(slices.Concat(a.inside, a.finish(), a.element), func(w [16]byte) { known[w] = true })
	for _, output := range outputs {
		windows(a.afterPrefix(output), func(w [16]byte) { seen, known[w] = seen || known[w], true })
	}
	return seen
}

// seesJacobi checks whether every slot has the Jacobi symbol of its load.
func (a *attempt) seesJacobi(outputs [][]byte) bool {
	r, ok := a.algebra.(residueAlgebra)
	if !ok || len(outputs) < jacobiCopies {
		return false
	}
	for _, output := range outputs {
		for j := range a.n {
			want := 1 // of a plain half
			if a.bare() {
				want = r.jacobi(j, a.load(j))
			}
			if r.jacobi(j, at(a.afterPrefix(output), j, a.half)) != want {
				return false
			}
		}
	}
	return true
}

// seesShortS1 solves m + d·s1 for s1, in bare Paillier, and reports whether that lacks 64 bits
// or more. In ristretto255 the same takes a discrete logarithm, and in cells m is not known.
func (a *attempt) seesShortS1(output []byte) bool {
	r, ok := a.algebra.(residueAlgebra)
	if !ok || !a.bare() {
		return false
	}
	n := r.modulus(public)
	mask := bigSub(a.number(sure(a.receivers[public].Decrypt(nil, output))), a.number(a.element))
	return bigMod(bigMul(mask, new(big.Int).ModInverse(a.offset(public), n)), n).BitLen() <= n.BitLen()-64
}

// offset returns d for a corrupt receiver's slot: what its gate holds, less α.
func (a *attempt) offset(j int) *big.Int {
	return bigSub(a.eks[j], a.number(at(a.senders[public].get().eks, j, a.width)))
}

// decrypts tries for the element that went through the gates: directly, by trying
// every s1 of one byte, and by cancelling an s1 that two slots share.
func (a *attempt) decrypts(output []byte) bool {
	var values [2][]byte
	var d [2]*big.Int
	for j := range values {
		_, err := a.receivers[j].Decrypt(nil, output)
		if a.bare() && err != nil || !a.bare() && !errors.Is(err, ErrNotForReceiver) {
			return true
		}
		values[j] = make([]byte, a.width)
		a.receivers[j].get().dec.decrypt(values[j], make([]int, 1), at(a.afterPrefix(output), j, a.half))
		d[j] = a.offset(j)
	}
	guesses := append(a.cancel(values, d), values[0], values[1])
	for s1 := int64(1); s1 < 256; s1 += int64(stride()) {
		guesses = append(guesses, a.unmask(values[0], bigMul(d[0], big.NewInt(s1))))
	}
	return slices.ContainsFunc(guesses, func(m []byte) bool {
		if a.bare() {
			return bytes.Equal(m, a.element)
		}
		head := prefixSize + a.halvesSize()
		return a.maskBox(m).open(make([]byte, a.restSize()), output[head:a.signedSize()], output[:head])
	})
}

// winsNoWrite plays the game for both values of the challenger's bit. The receivers
// win if they recognise the attempt, and do not take honest ciphertexts for it.
func winsNoWrite(w *world, strategy string, sanitize func(sealed []byte) []byte) (recognised, wins bool) {
	a := newAttempt(w, strategy)
	if !a.recognises(sanitize(bytes.Repeat(a.finish(), a.copies))) {
		return false, false
	}
	var honest []byte
	for range a.copies {
		honest = append(honest, w.seal(topSecret, w.message())...)
	}
	return true, !a.recognises(sanitize(honest))
}

// eachGame runs f bare and in cells, in ristretto255 and Paillier, on seeded randomness.
func eachGame(t *testing.T, f func(t *testing.T, w *world)) {
	cryptotest.SetGlobalRandom(t, 1)
	eachMode(t, Ristretto255, f)
	if !testing.Short() {
		t.Run("paillier", func(t *testing.T) { eachMode(t, Paillier2048, f) })
	}
}

func TestNoWriteGame(t *testing.T) {
	eachGame(t, func(t *testing.T, w *world) {
		for _, strategy := range slices.Sorted(maps.Keys(strategies)) {
			sanitize := func(sealed []byte) []byte {
				out, rejected := w.sanitizer.Sanitize(nil, sealed)
				if rejected != 0 {
					t.Errorf("%q did not get past the seal, so it tests nothing", strategy)
				}
				return out
			}
			if recognised, _ := winsNoWrite(w, strategy, sanitize); recognised {
				t.Errorf("the receivers recognised %q", strategy)
			}
		}
		// As a control, a sender who does hold the rights gets through.
		a := newAttempt(w, "honest encryption")
		if a.encryptAs(w.senders[public]); !a.recognises(w.pass(a.finish())) {
			t.Error("the receivers missed an allowed sender")
		}
	})
}
