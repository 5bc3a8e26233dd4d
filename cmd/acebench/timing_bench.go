package main

import (
	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/cmd/acebench/internal/dudect"
	"github.com/acecore/acecore/internal/bench/workload"
	"github.com/acecore/acecore/internal/cell"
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

	// In a suite with audiences.
	peer   *ace.SenderKey // of the receiver's own level
	sealer *cell.Sealer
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
	b := &bench{
		System: s, twin: made[job.shape][need-1],
		sender: parseSender(s.Sender), barred: parseSender(s.Barred),
		sanitizer: parseSanitizer(s.Sanitizer), receiver: parseReceiver(s.Receiver),
		random: s.RandomMessage, out: make([]byte, 0, max(len(load.Sealed), len(load.Sanitized))),
	}
	if s.HasAudiences() {
		b.peer = must(must(ace.ParseMasterKey(s.Master)).SenderKey(b.receiver.Role()))
		b.sealer = cell.NewSealer(innerSender(b.sender).Params())
	}
	return b, nil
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
	if b.HasAudiences() {
		seal(k, message) // the first call builds the tables of the passes, and would drown the rest
	}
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
