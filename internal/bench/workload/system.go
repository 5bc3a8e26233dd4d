// Package workload builds the systems and inputs that acebench and peers measure.
package workload

import (
	"crypto/rand"
	"encoding"
	"errors"
	"fmt"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/policy"
	"github.com/acecore/acecore/group"
)

// A Shape is all that the cost of a system depends on. The rules of its policy
// are not part of it: in constant time, a slot costs the same with or without the right.
type Shape struct {
	Suite    ace.Suite
	Roles    int // receiver roles
	Capacity int // 0 means bare
}

// Sender names have one length, so that their keys do too.
const everywhere, nowhere = "always", "barred"

// Receiver returns the name of a slot's role.
func Receiver(slot int) string { return fmt.Sprintf("r%04d", slot) }

func (s Shape) policy() (*policy.Policy, error) {
	receivers := make([]string, s.Roles)
	for j := range receivers {
		receivers[j] = Receiver(j)
	}
	return policy.New([]string{everywhere, nowhere}, receivers, func(i, _ int) bool { return i == 0 })
}

func (s Shape) config() ace.Config {
	return ace.Config{Suite: s.Suite, Capacity: s.Capacity, Bare: s.Capacity == 0}
}

// ElementSize is what [ace.Params.ElementSize] will return, known before Setup.
func (s Shape) ElementSize() int {
	return map[ace.Suite]int{ace.Ristretto255: 32, ace.Paillier2048: 256, ace.Paillier3072: 384}[s.Suite]
}

// MessageSize is the most bytes that a cell or a bare ciphertext carries.
func (s Shape) MessageSize() int {
	if s.Capacity == 0 {
		return s.ElementSize()
	}
	return s.Capacity
}

// RandomMessage returns a message that fills one cell, or an element if s is bare.
func (s Shape) RandomMessage() []byte {
	if s.Capacity == 0 && s.Suite == ace.Ristretto255 {
		p, _ := new(group.Point).SetUniformBytes(Random(64)) // fails only on another length
		return p.Bytes()
	}
	m := Random(s.MessageSize())
	m[0] &= 0x7f // as a Paillier element must be
	return m
}

// Random returns n random bytes.
func Random(n int) []byte {
	b := make([]byte, n)
	rand.Read(b)
	return b
}

// A System holds keys in their binary form. A parsed key keeps the back end that
// was active, so each measurement parses its own.
type System struct {
	Shape
	Master    []byte
	Sender    []byte // may write to every receiver
	Barred    []byte // a sender that may write to none
	Sanitizer []byte
	Receiver  []byte // of the last slot
}

// New sets up a system.
func New(s Shape, run ace.Parallel) (*System, error) {
	p, err := s.policy()
	if err != nil {
		return nil, err
	}
	master, err := ace.SetupParallel(p, s.config(), run)
	if err != nil {
		return nil, err
	}
	var failed error
	encode := func(key encoding.BinaryMarshaler, err error) (b []byte) {
		if err == nil {
			b, err = key.MarshalBinary()
		}
		failed = errors.Join(failed, err)
		return b
	}
	sys := &System{
		Shape:     s,
		Master:    encode(master, nil),
		Sender:    encode(master.SenderKey(everywhere)),
		Barred:    encode(master.SenderKey(nowhere)),
		Sanitizer: encode(master.SanitizerKey(), nil),
		Receiver:  encode(master.ReceiverKey(Receiver(s.Roles - 1))),
	}
	return sys, failed
}
