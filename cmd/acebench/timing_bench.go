package main

import (
	"bytes"
	"crypto/sha256"
	"math/rand/v2"
	"slices"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/cmd/acebench/internal/dudect"
	"github.com/acecore/acecore/group"
	"github.com/acecore/acecore/internal/bench/workload"
	"github.com/acecore/acecore/internal/cores"
)

// A bench builds the trials of one test, on the active back end.
//
// Where the key is the same in both classes, trials share the one that is here.
// Where it differs, each trial parses its own, whose address is then no clue.
type bench struct {
	*workload.System
	twin           *workload.System // another of the same shape, for Decrypt
	sender, barred *ace.SenderKey
	sanitizer      *ace.SanitizerKey
	receiver       *ace.ReceiverKey
	random         func() []byte // draws a message
	out            []byte        // where every timed call writes
}

// systems holds the keys made so far, since Paillier's are slow to make.
type systems map[workload.Shape][]*workload.System

func newBench(made systems, job timingJob) (*bench, error) {
	need := 1
	if job.op == workload.Decrypt {
		need = 2
	}
	for len(made[job.shape]) < need {
		s, err := workload.New(job.shape, cores.Run)
		if err != nil {
			return nil, err
		}
		made[job.shape] = append(made[job.shape], s)
	}
	s := made[job.shape][0]
	load, err := s.Load(1)
	if err != nil {
		return nil, err
	}
	return &bench{
		System: s, twin: made[job.shape][need-1],
		sender: parseSender(s.Sender), barred: parseSender(s.Barred),
		sanitizer: parseSanitizer(s.Sanitizer), receiver: parseReceiver(s.Receiver),
		random: s.RandomMessage, out: make([]byte, 0, max(len(load.Sealed), len(load.Sanitized))),
	}, nil
}

// must is for keys and messages that this program made, on a back end that has
// just passed a round trip. An error there is a bug.
func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func parseSender(key []byte) *ace.SenderKey        { return must(ace.ParseSenderKey(key)) }
func parseSanitizer(key []byte) *ace.SanitizerKey  { return must(ace.ParseSanitizerKey(key)) }
func parseReceiver(key []byte) *ace.ReceiverKey    { return must(ace.ParseReceiverKey(key)) }
func seal(k *ace.SenderKey, message []byte) []byte { return must(k.Encrypt(nil, message)) }

func (b *bench) encrypt(k *ace.SenderKey, message []byte) dudect.Trial {
	return dudect.Trial{Input: message, Call: func(in []byte) { b.out = must(k.Encrypt(b.out[:0], in)) }}
}

func (b *bench) sanitize(k *ace.SanitizerKey, sealed []byte) dudect.Trial {
	return dudect.Trial{Input: sealed, Call: func(in []byte) { b.out, _ = k.Sanitize(b.out[:0], in) }}
}

func (b *bench) decrypt(k *ace.ReceiverKey, from *ace.SenderKey, via *ace.SanitizerKey, message []byte) dudect.Trial {
	sanitized, _ := via.Sanitize(nil, seal(from, message))
	return dudect.Trial{Input: sanitized, Call: func(in []byte) { b.out = must(k.Decrypt(b.out[:0], in)) }}
}

// message is all zeros in class A, which as an element is the identity or 0, and random in B.
func (b *bench) message(c dudect.Class) []byte {
	m := b.random()
	if c == dudect.A {
		clear(m)
	}
	return m
}

// withSecrets returns a sender's or sanitizer's key in which every ek or rk is 1 in
// class A, and random in B. The public keys stay the same, so time that depends on
// them is not taken for a leak.
//
// The secrets are the last fields before the checksum, each after gap other bytes.
func (b *bench) withSecrets(key []byte, gap int, c dudect.Class) []byte {
	const checksumSize = 16
	key = slices.Clone(key[:len(key)-checksumSize])
	width := b.ElementSize()
	low, high := 0, width-1
	if b.Suite != ace.Ristretto255 { // big-endian
		low, high = high, low
	}
	for field := range slices.Chunk(key[len(key)-b.Roles*(gap+width):], gap+width) {
		value := field[gap:]
		copy(value, workload.Random(width))
		value[high] &= 0x0f // below the group's order, and below N
		if c == dudect.A {
			clear(value)
			value[low] = 1
		}
	}
	sum := sha256.Sum256(key)
	return append(key, sum[:checksumSize]...)
}

// spoil returns a bare ciphertext in which one half of every slot is ill-formed.
// The half and the fault vary, so that a shortcut after any one check shows.
func (b *bench) spoil(ciphertext []byte) []byte {
	ciphertext = slices.Clone(ciphertext)
	// A point of ristretto255, or a whole half of Paillier.
	size := 2 * b.ElementSize()
	if b.Suite == ace.Ristretto255 {
		size = b.ElementSize()
	}
	for slot := range slices.Chunk(ciphertext, 4*b.ElementSize()) {
		part := slot[rand.IntN(len(slot)/size)*size:][:size]
		switch {
		case rand.IntN(2) == 0:
			copy(part, bytes.Repeat([]byte{0xff}, size)) // out of range
		case b.Suite == ace.Ristretto255:
			copy(part, offCurve())
		default:
			clear(part) // not coprime to N
		}
	}
	return ciphertext
}

// offCurve returns 32 bytes that pass the cheap checks of decoding, and fail the last.
func offCurve() []byte {
	for {
		s := workload.Random(32)
		s[0] &^= 1
		s[31] &= 0x3f
		if _, err := new(group.Point).SetCanonicalBytes(s); err != nil {
			return s
		}
	}
}
