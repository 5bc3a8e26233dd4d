package testvectors

import (
	"bytes"
	"encoding"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/acecore/acecore/ace"
)

// A system is a file of known answers with its keys parsed.
type system struct {
	vectorFile
	master    *ace.MasterKey
	params    *ace.Params
	sanitizer *ace.SanitizerKey
	senders   map[string]*ace.SenderKey
	receivers []*ace.ReceiverKey // in the master key's order
}

// knownAnswers returns the test "keys", and one for each case.
func knownAnswers(text string) []test {
	var file vectorFile
	if err := json.Unmarshal([]byte(text), &file); err != nil {
		return []test{failing("keys", err)}
	}
	load := sync.OnceValues(file.load)
	tests := []test{with(load, "keys", (*system).checkKeys)}
	for _, c := range file.Cases {
		tests = append(tests, with(load, c.Name, func(s *system) error { return s.checkCase(c) }))
	}
	return tests
}

// with returns a test that needs a system, which is loaded when the first test runs.
func with(load func() (*system, error), name string, check func(*system) error) test {
	return test{name, func() error {
		s, err := load()
		if err != nil {
			return err
		}
		return check(s)
	}}
}

func (f vectorFile) load() (s *system, err error) {
	s = &system{vectorFile: f, senders: map[string]*ace.SenderKey{}}
	if s.master, err = ace.ParseMasterKey([]byte(f.Keys.Master)); err != nil {
		return nil, err
	}
	if s.params, err = ace.ParseParams([]byte(f.Keys.Params)); err != nil {
		return nil, err
	}
	if s.sanitizer, err = ace.ParseSanitizerKey([]byte(f.Keys.Sanitizer)); err != nil {
		return nil, err
	}
	for role, text := range f.Keys.Senders {
		if s.senders[role], err = ace.ParseSenderKey([]byte(text)); err != nil {
			return nil, err
		}
	}
	for _, role := range s.master.Receivers() {
		k, err := ace.ParseReceiverKey([]byte(f.Keys.Receivers[role]))
		if err != nil {
			return nil, err
		}
		s.receivers = append(s.receivers, k)
	}
	return s, nil
}

// checkKeys checks that every key derives from the master key, and is written as it was read.
func (s *system) checkKeys() error {
	master := s.master
	var errs []error
	expect := func(name, want string, keys ...encoding.TextMarshaler) {
		for _, k := range keys {
			got, err := k.MarshalText()
			errs = append(errs, err, same(name, got, []byte(want)))
		}
	}
	expect("the master key", s.Keys.Master, master)
	expect("the parameters", s.Keys.Params, master.Params(), s.params)
	expect("the sanitizer key", s.Keys.Sanitizer, master.SanitizerKey(), s.sanitizer)
	for _, role := range master.Senders() {
		k, err := master.SenderKey(role)
		errs = append(errs, err)
		expect("the key of sender "+role, s.Keys.Senders[role], k, s.senders[role])
	}
	for j, role := range master.Receivers() {
		k, err := master.ReceiverKey(role)
		errs = append(errs, err)
		expect("the key of receiver "+role, s.Keys.Receivers[role], k, s.receivers[j])
	}
	if s.params.Suite().String() != s.Suite || s.params.Capacity() != s.Capacity || master.Generation() != s.Generation {
		errs = append(errs, errors.New("the suite, the capacity or the generation differs"))
	}
	if id := s.params.Fingerprint(); s.Capacity != 0 {
		errs = append(errs, same("the fingerprint", id[:], s.System))
	}
	return errors.Join(errs...)
}

func (s *system) checkCase(c vectorCase) error {
	var errs []error
	sealed := slices.Concat(c.Ciphertext, c.Sealed)
	if c.Encrypt != nil {
		got, err := encrypt(s.sender(c.Encrypt.Sender), c.Encrypt)
		errs = append(errs, err, same("the output of Encrypt", got, sealed))
	}
	return errors.Join(append(errs, s.checkSanitize(c, sealed), s.checkDecrypt(c.Sanitized, c.Decrypted))...)
}

// sender returns the key of a role, or with nil the one that has no rights.
func (s *system) sender(role *string) *ace.SenderKey {
	if role == nil {
		return s.params.SenderKey()
	}
	return s.senders[*role]
}

// checkSanitize sanitizes sealed with c's coins, and expects c's result.
func (s *system) checkSanitize(c vectorCase, sealed []byte) error {
	got, rejected := sanitize(s.sanitizer, sealed, c.Sanitize)
	if want := c.Rejected || s.Capacity == 0 && len(sealed) < s.params.SealedSize(); rejected != want {
		return fmt.Errorf("rejected is %v, want %v", rejected, want)
	}
	return same("the output of Sanitize", got, c.Sanitized)
}

func (s *system) checkDecrypt(sanitized []byte, want []decrypted) error {
	if len(want) != len(s.receivers) {
		return fmt.Errorf("there are %d results for %d receivers", len(want), len(s.receivers))
	}
	for j, k := range s.receivers {
		frame := decrypt(k, sanitized)
		if got := outcome(frame.Err); got != want[j].Outcome {
			return fmt.Errorf("the outcome for receiver %d is %s, want %s", j, got, want[j].Outcome)
		}
		if err := same(fmt.Sprintf("what receiver %d reads", j), frame.Data, want[j].Data); err != nil {
			return err
		}
	}
	return nil
}

// outcome names the result of Decrypt as the vectors do.
func outcome(err error) string {
	switch {
	case err == nil:
		return "read"
	case errors.Is(err, ace.ErrNotForReceiver):
		return "not-for-receiver"
	case errors.Is(err, ace.ErrInvalid):
		return "invalid"
	case errors.Is(err, ace.ErrDamaged):
		return "damaged"
	}
	return err.Error()
}

func same(what string, got, want []byte) error {
	if bytes.Equal(got, want) {
		return nil
	}
	i := 0
	for i < min(len(got), len(want)) && got[i] == want[i] {
		i++
	}
	return fmt.Errorf("%s differs from byte %d", what, i)
}
