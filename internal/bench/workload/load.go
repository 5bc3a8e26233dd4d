package workload

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/internal/bench/measure"
)

// An Operation is one of the four that ACE has.
type Operation int

// The operations, in the order of their use.
const (
	Setup Operation = iota
	Encrypt
	Sanitize
	Decrypt
)

func (op Operation) String() string {
	return [...]string{"Setup", "Encrypt", "Sanitize", "Decrypt"}[op]
}

// A Load is a batch at each stage of its way through a system, and the keys that
// take it there. A batch of cells is one message. Its fields are read-only.
type Load struct {
	*System
	Batch                      int
	Message, Sealed, Sanitized []byte

	sender    *ace.SenderKey
	sanitizer *ace.SanitizerKey
	receiver  *ace.ReceiverKey
	setup     func()
}

// Load sends a batch through the system on the active back end. It fails unless
// the message arrives, so nothing is timed that gives a wrong result.
func (s *System) Load(batch int) (*Load, error) {
	l := &Load{System: s, Batch: batch, Message: bytes.Repeat(s.RandomMessage(), batch)}
	var errs [4]error
	l.sender, errs[0] = ace.ParseSenderKey(s.Sender)
	l.sanitizer, errs[1] = ace.ParseSanitizerKey(s.Sanitizer)
	l.receiver, errs[2] = ace.ParseReceiverKey(s.Receiver)
	l.setup, errs[3] = s.setupCall()
	err := errors.Join(errs[:]...)
	if err == nil {
		l.Sealed, err = l.encrypt(nil)
	}
	if err == nil {
		l.Sanitized, _ = l.sanitizer.Sanitize(nil, l.Sealed)
		err = l.Check(l.Sanitized)
	}
	if err != nil {
		return nil, fmt.Errorf("the %s back end gives wrong results: %w", ace.Backend(), err)
	}
	return l, nil
}

// Check returns an error unless the receiver reads l's message from sanitized.
func (l *Load) Check(sanitized []byte) error {
	message, err := l.decrypt(nil, sanitized)
	if err == nil && !bytes.Equal(message, l.Message) {
		return errors.New("the message changed on its way")
	}
	return err
}

// Board returns a board on which each of l's cells is followed by so many cover cells.
func (l *Load) Board(cover int) (board []byte) {
	for one := range slices.Chunk(l.Sanitized, l.Sizes.SanitizedSize) {
		board = append(board, one...)
		for range cover {
			board = l.sanitizer.Cover(board)
		}
	}
	return board
}

// ReadBoard passes l's receiver over a board, and writes the messages that it finds to dst.
func (l *Load) ReadBoard(dst io.Writer, board []byte) (err error) {
	r, err := l.receiver.NewBoardReader(bytes.NewReader(board), ace.BoardOptions{})
	if err != nil {
		return err
	}
	for err == nil {
		var m *ace.Message
		if m, err = r.Next(); err == nil {
			_, err = io.Copy(dst, m)
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return errors.Join(err, r.Close())
}

func (l *Load) encrypt(dst []byte) ([]byte, error) { return l.each(l.sender.Encrypt, dst, l.Message) }

func (l *Load) decrypt(dst, sanitized []byte) ([]byte, error) {
	return l.each(l.receiver.Decrypt, dst, sanitized)
}

// each passes f the batch: whole if it is cells, else one element or ciphertext at a time.
func (l *Load) each(f func(dst, in []byte) ([]byte, error), dst, batch []byte) (_ []byte, err error) {
	if l.Capacity > 0 {
		return f(dst, batch)
	}
	for one := range slices.Chunk(batch, max(1, len(batch)/l.Batch)) {
		if dst, err = f(dst, one); err != nil {
			return nil, err
		}
	}
	return dst, nil
}

// setupShape is the system that a timed Setup makes. Paillier's takes up to seconds
// a role, and roles are independent, so one stands for all.
func (s Shape) setupShape() Shape {
	if s.Slow() {
		s.Roles = 1
	}
	return s
}

func (s *System) setupCall() (_ func(), err error) {
	p := s.policy
	if small := s.setupShape(); small != s.Shape {
		p, err = small.policy()
	}
	return func() { _, _ = ace.Setup(p, s.config()) }, err
}

// Call returns a function that runs op on the whole batch, into a buffer of its
// own. It drops the results: [System.Load] has checked them.
func (l *Load) Call(op Operation) func() {
	if op == Setup {
		return l.setup
	}
	out := make([]byte, 0, max(len(l.Sealed), len(l.Sanitized)))
	switch op {
	case Encrypt:
		return func() { _, _ = l.encrypt(out) }
	case Sanitize:
		return func() { l.sanitizer.Sanitize(out, l.Sealed) }
	}
	return func() { _, _ = l.decrypt(out, l.Sanitized) }
}

// Slots returns how many slots one call of op works on. A receiver touches only its own.
// A suite without slots counts as if it had them, so that times a slot can be compared.
func (l *Load) Slots(op Operation) int {
	switch op {
	case Setup:
		return l.setupShape().Roles
	case Decrypt:
		return l.Batch
	}
	return l.Batch * l.Roles
}

// KeyMemory returns the bytes of heap held by the key that op makes or uses, on
// the active back end. It uses the key once, so that tables built late count too.
func (l *Load) KeyMemory(op Operation) int64 {
	// These keys have been parsed and used before: there is no error to handle.
	switch op {
	case Setup:
		return measure.Held(func() *ace.MasterKey {
			k, _ := ace.ParseMasterKey(l.Master)
			return k
		})
	case Encrypt:
		return measure.Held(func() *ace.SenderKey {
			k, _ := ace.ParseSenderKey(l.Sender)
			_, _ = k.Encrypt(nil, l.Message[:l.MessageSize()])
			return k
		})
	case Sanitize:
		return measure.Held(func() *ace.SanitizerKey {
			k, _ := ace.ParseSanitizerKey(l.Sanitizer)
			k.Cover(nil)
			return k
		})
	}
	return measure.Held(func() *ace.ReceiverKey {
		k, _ := ace.ParseReceiverKey(l.Receiver)
		_, _ = k.Decrypt(nil, l.Sanitized[:len(l.Sanitized)/l.Batch])
		return k
	})
}
