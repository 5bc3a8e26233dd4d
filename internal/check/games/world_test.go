package games

import (
	"bytes"
	"crypto/rand"
	"fmt"
	"math/big"
	"os"
	"slices"
	"testing"
	"testing/cryptotest"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/policy"
	"github.com/acecore/acecore/internal/cell/suites"
	"github.com/acecore/acecore/internal/check/spec"
	"github.com/acecore/acecore/internal/wire"
)

// The roles that take part in the games. Each may write to itself and those after it.
// Where the suite has slots, these are also the numbers of their slots.
const (
	public = iota
	secret
	topSecret
)

var levels = []string{"public", "secret", "top-secret"}

// A mode is a suite, bare or in cells.
type mode struct {
	suite ace.Suite
	bare  bool
}

func (m mode) slow() bool { return suites.All[m.suite].Slow }

func (m mode) String() string {
	if m.bare {
		return m.suite.String() + "-bare"
	}
	return m.suite.String()
}

func (m mode) config() ace.Config {
	if m.bare {
		return ace.Config{Suite: m.suite, Bare: true}
	}
	return ace.Config{Suite: m.suite, Capacity: wire.MinCapacity}
}

// everyMode runs f in all modes, on seeded randomness.
func everyMode(t *testing.T, f func(t *testing.T, m mode)) {
	for i, suite := range suites.All {
		for _, bare := range []bool{false, true} {
			if m := (mode{ace.Suite(i), bare}); suite.Bare || !bare {
				t.Run(m.String(), func(t *testing.T) {
					cryptotest.SetGlobalRandom(t, 1)
					f(t, m)
				})
			}
		}
	}
}

// eachMode is everyMode, but leaves out the slow suites under -short.
func eachMode(t *testing.T, f func(t *testing.T, m mode)) {
	everyMode(t, func(t *testing.T, m mode) {
		if m.slow() && testing.Short() {
			t.Skip("a slow suite")
		}
		f(t, m)
	})
}

// A world is a system with the keys of the three levels.
type world struct {
	mode
	*spec.Key // the master key's fields

	master    *ace.MasterKey
	sanitizer *ace.SanitizerKey
	senders   []*ace.SenderKey
	receivers []*ace.ReceiverKey
}

// sure is for calls that fail only if something else is broken.
func sure[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func newWorld(m mode) *world {
	if m.slow() { // a fixture spares the search for primes
		master := spec.Split(sure(ace.ParseMasterKey(sure(os.ReadFile("../../../ace/testdata/v1/" + m.suite.String() + "/master.key")))))
		master.Capacity = m.config().Capacity
		return worldOf(m, sure(ace.ParseMasterKey(master.Bytes())))
	}
	names := levels
	if m.suite == ace.Compact {
		// It takes this many levels to get two positions. Top secret has readers at both.
		names = numbered("level", 36)
		names[0], names[1], names[20] = levels[public], levels[secret], levels[topSecret]
	}
	return worldOf(m, sure(ace.Setup(sure(policy.BellLaPadula(names...)), m.config())))
}

func worldOf(m mode, master *ace.MasterKey) *world {
	w := &world{mode: m, Key: spec.Split(master), master: master, sanitizer: master.SanitizerKey()}
	for _, role := range levels {
		w.senders = append(w.senders, sure(master.SenderKey(role)))
		w.receivers = append(w.receivers, sure(master.ReceiverKey(role)))
	}
	return w
}

func numbered(prefix string, n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = fmt.Sprint(prefix, i)
	}
	return names
}

func randomBytes(n int) []byte {
	b := make([]byte, n)
	_, _ = rand.Read(b)
	return b
}

func scalarOf(x int64) []byte { return spec.Scalar(big.NewInt(x)) }
func randomScalar() []byte    { return spec.Scalar(spec.Number(randomBytes(64))) }

// randomElement returns an element of the slots' scheme.
func randomElement(p *spec.Params) []byte {
	if !p.Paillier() {
		return spec.Exp(spec.G, randomScalar())
	}
	m := randomBytes(p.Width())
	m[0] &= 0x7f
	return m
}

// randomMessage returns a message that fits one cell or bare ciphertext.
func randomMessage(p *spec.Params) []byte {
	if p.Bare() {
		return randomElement(p)
	}
	return randomBytes(32)
}

func (w *world) message() []byte { return randomMessage(&w.Params) }

func (w *world) seal(sender int, message []byte) []byte {
	return sure(w.senders[sender].Encrypt(nil, message))
}

// opened returns a new cell of the sender's, with its seal off.
func (w *world) opened(sender int, message []byte) *spec.Sealed {
	return sure(w.Unseal(w.seal(sender, message)))
}

// A sanitizeFunc is a sound or faulty sanitizer.
type sanitizeFunc func(sealed []byte) (sanitized []byte)

func sanitizeWith(k *ace.SanitizerKey) sanitizeFunc {
	return func(sealed []byte) []byte {
		out, _ := k.Sanitize(nil, sealed)
		return out
	}
}

func (w *world) pass(sealed []byte) []byte { return sanitizeWith(w.sanitizer)(sealed) }

func (w *world) sealedCells(b []byte) [][]byte {
	return slices.Collect(slices.Chunk(b, w.master.Params().SealedSize()))
}

func (w *world) sanitizedCells(b []byte) [][]byte {
	return slices.Collect(slices.Chunk(b, w.master.Params().SanitizedSize()))
}

func reads(k *ace.ReceiverKey, sanitized, message []byte) bool {
	got, err := k.Decrypt(nil, sanitized)
	return err == nil && bytes.Equal(got, message)
}

// unmasks reports whether one of the guesses is the cell's M.
func unmasks(s *spec.Sanitized, guesses [][]byte) bool {
	return slices.ContainsFunc(guesses, func(m []byte) bool {
		_, ok := s.Unmask(m)
		return ok
	})
}

// A memory holds every run of 16 bytes that an adversary has seen.
type memory map[[16]byte]bool

// add reports whether any run in b was there before, or occurs twice.
func (m memory) add(b []byte) (repeats bool) {
	for ; len(b) >= 16; b = b[1:] {
		repeats = repeats || m[[16]byte(b)]
		m[[16]byte(b)] = true
	}
	return repeats
}
