package tracecheck

import (
	"bytes"
	"crypto/rand"
	"encoding"
	"fmt"
	"slices"
	"testing"
	"testing/cryptotest"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/policy"
	"github.com/acecore/acecore/internal/cell/suites"
	"github.com/acecore/acecore/internal/check/spec"
	"github.com/acecore/acecore/internal/wire"
)

// A shape is what the runs that are compared have in common, with the length of their message.
type shape struct {
	suite ace.Suite
	roles int
}

// A variant is one set of secrets. Each also has keys of its own.
type variant struct {
	sender string // "all", "non" or "odd": the slots that it may write to
	// fill makes the message. Without it, the message is zeros and every coin is 1.
	fill func(b []byte)
	// spoil changes the gate and the load of a slot before they are sanitized.
	spoil func(slot int, gate, load, factor []byte)
}

func random(b []byte) { _, _ = rand.Read(b) } // never fails

func ones(b []byte) {
	for i := range b {
		b[i] = 0xff
	}
}

var variants = []variant{
	{"all", random, func(int, []byte, []byte, []byte) {}},
	// Out of range in both suites.
	{"non", nil, func(_ int, gate, _, _ []byte) { ones(gate) }},
	// In range, but no unit mod N, and mostly no point. Zeros are no unit either, but are the neutral points.
	{"odd", ones, func(slot int, gate, load, factor []byte) {
		switch slot % 3 {
		case 0:
			copy(gate, factor)
		case 1:
			copy(load, factor)
		case 2:
			clear(gate)
		}
	}},
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// A world is one variant's system, with a message on its way through it.
type world struct {
	variant
	shape
	config  ace.Config
	master  *ace.MasterKey
	message []byte
	seed    [32]byte
}

const capacity, pointSize, tagSize = 64, 32, 16

func onCurve(s ace.Suite) bool { return !suites.All[s].Slow }

func role(j int) string { return fmt.Sprintf("r%03d", j) }

func newWorld(s shape, v variant, bare bool) *world {
	w := &world{variant: v, shape: s, config: ace.Config{Suite: s.suite, Bare: bare}}
	if !bare {
		w.config.Capacity = capacity
	}
	receivers := make([]string, s.roles)
	for j := range receivers {
		receivers[j] = role(j)
	}
	rights := func(i, j int) bool { return i == 0 || i == 2 && j%2 == 1 }
	for w.master == nil || !onCurve(s.suite) && !fullSquares(w.master.Params()) {
		w.master = must(ace.Setup(must(policy.New([]string{"all", "non", "odd"}, receivers, rights)), w.config))
	}

	// A message takes two cells where they are cheap.
	switch size := w.master.Params().ElementSize(); {
	case bare:
		w.message = make([]byte, size)
	case onCurve(s.suite):
		w.message = make([]byte, capacity+capacity/2)
	default:
		w.message = make([]byte, capacity/2)
	}
	if v.fill == nil {
		return w
	}
	v.fill(w.message)
	if bare && s.suite == ace.Ristretto255 {
		w.message = w.master.SanitizerKey().Cover(nil)[:len(w.message)] // a random point
	} else if bare {
		w.message[0] &= 0x7f
	}
	random(w.seed[:])
	return w
}

// fullSquares reports whether each N² has its top bit set. That bit is public, but bigmod
// allocates once more without it when a key is parsed, which moves every later address.
func fullSquares(p *ace.Params) bool {
	const rootOfHalf = 0xb5
	for _, n := range spec.Split(p).Publics {
		if n[0] <= rootOfHalf {
			return false
		}
	}
	return true
}

func (w *world) sealedBy(sender string) []byte {
	return must(must(w.master.SenderKey(sender)).Encrypt(nil, w.message))
}

func (w *world) sanitized(sealed []byte) []byte {
	out, _ := w.master.SanitizerKey().Sanitize(nil, sealed)
	return out
}

// factor returns a half that is N itself, or in ristretto255 two values that may or may not decode.
func (w *world) factor(slot int) []byte {
	size := w.master.Params().ElementSize()
	return slices.Concat(make([]byte, size), spec.Split(w.master).Publics[slot])
}

// spoiled returns the variant's ciphertext, with its slots spoiled.
func (w *world) spoiled() []byte {
	return w.resealed(w.sealedBy(w.sender), func(s *spec.Sealed) {
		for j, gate := range s.Gates {
			factor, load := w.factor(j), gate
			if onCurve(w.suite) {
				factor[0] = 2 * byte(j+1)
			}
			if w.config.Bare {
				load = s.Entries[j].Load
			}
			w.spoil(j, gate, load, factor)
		}
	})
}

// invalid returns cells in which the last slot has a wrong wrap or capsule, or one of two loads that are not well formed.
func (w *world) invalid(i int) []byte {
	return w.resealed(w.sealedBy("all"), func(s *spec.Sealed) {
		switch entry := s.Entries[w.roles-1]; {
		case i == 0 && len(entry.Q) > 0:
			entry.Q[0]++
		case i == 0:
			entry.Wrap[0]++
		case i == 1:
			ones(entry.Load)
		default:
			copy(entry.Load, w.factor(w.roles-1))
		}
	})
}

// forged changes the first, a middle or the last byte of the tag or stamp that ends the cells.
func forged(cells []byte, i int) []byte {
	cells[len(cells)-tagSize+i*(tagSize-1)/2]++
	return cells
}

func (w *world) job(name, operation string, key encoding.BinaryMarshaler, input []byte, outcome string) job {
	mode := map[bool]string{true: "bare", false: "cells"}[w.config.Bare]
	return job{fmt.Sprint(w.suite, "/", mode, "/", name), operation, must(key.MarshalBinary()), input, w.seed, outcome, nil}
}

// jobs lists the calls of variant i. Those at one index have the same outcome in every variant.
func (w *world) jobs(i int) []job {
	receiver := must(w.master.ReceiverKey(role(w.roles - 1)))
	decrypt := func(name string, input []byte, outcome string) job {
		return w.job(name, "decrypt", receiver, input, outcome)
	}
	spoiled := w.spoiled()
	read := decrypt("Decrypt", w.sanitized(w.sealedBy("all")), "ok")
	read.output = w.message
	jobs := []job{
		w.job("Encrypt", "encrypt", must(w.master.SenderKey(w.sender)), w.message, "ok"),
		w.job("Sanitize", "sanitize", w.master.SanitizerKey(), spoiled, "ok"),
	}
	if !w.config.Bare {
		// No right, gates that were not well formed, and cover cells.
		unread := w.sanitized([][]byte{w.sealedBy("non"), spoiled, make([]byte, len(spoiled))}[i])
		jobs = append(jobs, read,
			decrypt("Decrypt with no right", unread, "unread"),
			decrypt("Decrypt of an invalid cell", w.sanitized(w.invalid(i)), "invalid"))
		if onCurve(w.suite) { // Paillier has the seal of ristretto255.
			jobs = append(jobs, w.job("Sanitize with a wrong tag", "sanitize", w.master.SanitizerKey(), forged(w.sealedBy("all"), i), "rejected"))
		}
		return append(jobs, decrypt("Decrypt with a wrong stamp", forged(w.sanitized(w.sealedBy("all")), i), "damaged"))
	}

	if i == 1 { // In a bare system, having no right has the same outcome.
		read = decrypt("Decrypt", w.sanitized(spoiled), "ok")
	}
	damaged, half := w.sanitized(spoiled), 2*w.master.Params().ElementSize()
	own := damaged[receiver.Slot()*half:][:half]
	switch {
	case i == 0:
		ones(own)
	case w.suite == ace.Ristretto255:
		own[(i-1)*half/2] |= 1 // a negative encoding
	case i == 1:
		clear(own)
	default:
		copy(own, w.factor(receiver.Slot()))
	}
	return append(jobs, read, decrypt("Decrypt of an ill-formed half", damaged, "damaged"))
}

var made = map[shape][][]job{}

// newRuns returns each variant's jobs, bare and in cells.
func newRuns(t *testing.T, s shape) [][]job {
	t.Helper()
	if made[s] == nil {
		cryptotest.SetGlobalRandom(t, 1)
		for i, v := range variants {
			switch s.suite {
			case ace.Compact:
				made[s] = append(made[s], compactJobs(v, i))
			case ace.PostQuantum:
				made[s] = append(made[s], newWorld(s, v, false).jobs(i))
			default:
				made[s] = append(made[s], slices.Concat(newWorld(s, v, true).jobs(i), newWorld(s, v, false).jobs(i)))
			}
		}
	}
	return made[s]
}

// rejectionRuns returns one job each: cells that are accepted, that have a wrong
// prefix or tag, whose E is the identity, and whose E does not decode.
func rejectionRuns(t *testing.T, s shape) (runs [][]job) {
	t.Helper()
	cryptotest.SetGlobalRandom(t, 2)
	w := newWorld(s, variants[0], false)
	sealed := w.sealedBy("all")
	run := func(outcome string, change func(cell []byte)) {
		input := bytes.Clone(sealed)
		change(input[:w.master.Params().SealedSize()])
		runs = append(runs, []job{w.job("Sanitize with a rejection", "sanitize", w.master.SanitizerKey(), input, outcome)})
	}
	run("ok", func([]byte) {})
	run("rejected", func(cell []byte) { cell[0]++ })
	run("rejected", func(cell []byte) { cell[len(cell)-1]++ })
	run("rejected", func(cell []byte) { clear(cell[wire.PrefixSize:][:pointSize]) })
	run("rejected", func(cell []byte) { ones(cell[wire.PrefixSize:][:pointSize]) })
	return runs
}
