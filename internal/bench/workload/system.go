package workload

import (
	"encoding"
	"errors"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/policy"
	"github.com/acecore/acecore/internal/cell"
)

// A System holds keys in their binary form. A parsed key keeps the back end that
// was active, so each measurement parses its own.
type System struct {
	Shape
	Sizes cell.Shape

	Master    []byte
	Sanitizer []byte
	Receiver  []byte // of the last slot, or the last of those that are in the most audiences
	Sender    []byte // the first that may write to Receiver
	Barred    []byte // the last that may not, or nil

	policy *policy.Policy
}

// New sets up a system.
func New(s Shape, run ace.Parallel) (_ *System, err error) {
	sys := &System{Shape: s}
	if sys.policy, err = s.policy(); err != nil {
		return nil, err
	}
	if sys.Sizes, err = s.sizes(sys.policy); err != nil {
		return nil, err
	}
	master, err := ace.SetupParallel(sys.policy, s.config(), run)
	if err != nil {
		return nil, err
	}
	return sys, sys.derive(master)
}

func (s *System) derive(master *ace.MasterKey) (failed error) {
	encode := func(key encoding.BinaryMarshaler, err error) (b []byte) {
		if err == nil {
			b, err = key.MarshalBinary()
		}
		failed = errors.Join(failed, err)
		return b
	}
	s.Master, s.Sanitizer = encode(master, nil), encode(master.SanitizerKey(), nil)

	senders, receivers := master.Senders(), master.Receivers()
	reader := len(receivers) - 1
	if s.HasAudiences() {
		// A key grows with its name and its audiences, and with nothing else. Only a
		// receiver that someone may write to is in an audience.
		longest := 0
		for j, name := range receivers {
			if size := len(encode(master.ReceiverKey(name))) - len(name); size >= longest {
				reader, longest = j, size
			}
		}
	}
	s.Receiver = encode(master.ReceiverKey(receivers[reader]))

	var allowed, barred []string
	for i, name := range senders {
		if master.Allows(i, reader) {
			allowed = append(allowed, name)
		} else {
			barred = append(barred, name)
		}
	}
	if len(allowed) == 0 {
		return errors.New("the policy lets nobody write, so there is no message to time")
	}
	s.Sender = encode(master.SenderKey(allowed[0]))
	if len(barred) > 0 {
		s.Barred = encode(master.SenderKey(barred[len(barred)-1]))
	}
	return failed
}
