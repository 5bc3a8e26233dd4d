package main

import (
	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/cmd/acebench/internal/dudect"
	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/bench/workload"
)

// A secret is what the two classes of a test differ in.
type secret string

const (
	keys     secret = "keys"
	messages secret = "messages"
	rights   secret = "rights"
	slots    secret = "slots" // well or ill-formed; in bare systems only, where no seal is in the way

	// In a suite with audiences.
	passes    secret = "passes"    // a sender's, which are its keys
	gates     secret = "gates"     // sound or not
	audiences secret = "audiences" // which of a reader's matches
)

var allSecrets = []secret{keys, messages, rights, slots, passes, gates, audiences}

func (s secret) String() string { return string(s) }

// A timingTest prepares trials whose classes differ in one secret. All else is the
// same in both, or is drawn afresh for each trial.
type timingTest struct {
	op      workload.Operation
	secret  secret
	prepare func(*bench, dudect.Class) dudect.Trial
}

// covers reports whether a system can have this shape, and then has the test's secret.
func (t timingTest) covers(s workload.Shape) bool {
	if _, err := s.Sizes(); err != nil {
		return false
	}
	switch t.secret {
	case slots:
		return s.Capacity == 0
	case passes, gates, audiences:
		return s.HasAudiences()
	case keys:
		return t.op != workload.Encrypt || !s.HasAudiences()
	}
	return true
}

var timingTests = []timingTest{
	{workload.Encrypt, keys, func(b *bench, c dudect.Class) dudect.Trial {
		return b.encrypt(parseSender(b.senderWithSecrets(c)), b.random())
	}},
	{workload.Encrypt, passes, func(b *bench, c dudect.Class) dudect.Trial {
		return b.encrypt(parseSender(b.senderWithPasses(c)), b.random())
	}},
	{workload.Encrypt, messages, func(b *bench, c dudect.Class) dudect.Trial {
		return b.encrypt(b.sender, b.message(c))
	}},
	{workload.Encrypt, rights, func(b *bench, c dudect.Class) dudect.Trial {
		return b.encrypt(parseSender([2][]byte{b.Barred, b.Sender}[c]), b.random())
	}},
	{workload.Sanitize, keys, func(b *bench, c dudect.Class) dudect.Trial {
		return b.sanitize(parseSanitizer(b.sanitizerWithSecrets(c)), seal(b.sender, b.random()))
	}},
	{workload.Sanitize, messages, func(b *bench, c dudect.Class) dudect.Trial {
		return b.sanitize(b.sanitizer, seal(b.sender, b.message(c)))
	}},
	{workload.Sanitize, rights, func(b *bench, c dudect.Class) dudect.Trial {
		return b.sanitize(b.sanitizer, seal([2]*ace.SenderKey{b.barred, b.sender}[c], b.random()))
	}},
	{workload.Sanitize, slots, func(b *bench, c dudect.Class) dudect.Trial {
		good := seal(b.sender, b.random())
		return b.sanitize(b.sanitizer, [2][]byte{b.spoil(good), good}[c])
	}},
	{workload.Sanitize, gates, func(b *bench, c dudect.Class) dudect.Trial {
		good := seal(b.sender, b.random())
		return b.sanitize(b.sanitizer, [2][]byte{b.spoilGate(good), good}[c])
	}},
	// A dk is tied to its public key, so here the classes are two whole systems.
	{workload.Decrypt, keys, func(b *bench, c dudect.Class) dudect.Trial {
		s := [2]*workload.System{b.System, b.twin}[c]
		return b.decrypt(parseReceiver(s.Receiver), parseSender(s.Sender), parseSanitizer(s.Sanitizer), b.random())
	}},
	{workload.Decrypt, messages, func(b *bench, c dudect.Class) dudect.Trial {
		return b.decrypt(b.receiver, b.sender, b.sanitizer, b.message(c))
	}},
	// The lowest level writes to the reader's first audience, and its own level to its last.
	{workload.Decrypt, audiences, func(b *bench, c dudect.Class) dudect.Trial {
		return b.decrypt(b.receiver, [2]*ace.SenderKey{b.sender, b.peer}[c], b.sanitizer, b.random())
	}},
}

// timingCapacity is small, so that the symmetric passes add little noise.
const timingCapacity = 256

// timingRoles is enough roles to reach the vector kernels, since a short tail may go
// to scalar ones. More would only cost samples.
func timingRoles(op workload.Operation, s workload.Shape, id backend.ID) int {
	switch {
	case s.HasAudiences():
		return 64 // levels, which make two positions
	case op == workload.Decrypt, s.Slow() && id != backend.IFMA:
		return 1
	}
	return 8
}
