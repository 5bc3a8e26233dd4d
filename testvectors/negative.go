package testvectors

import (
	"cmp"
	"encoding"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/internal/wire"
)

// refusals returns a test for each negative vector.
func refusals(f files) []test {
	var bareFile, cellsFile vectorFile
	var negative negativeFile
	if err := errors.Join(
		json.Unmarshal([]byte(cmp.Or(f.bare, "{}")), &bareFile),
		json.Unmarshal([]byte(f.cells), &cellsFile),
		json.Unmarshal([]byte(f.negative), &negative),
	); err != nil {
		return []test{failing("file", err)}
	}
	bare, cells := sync.OnceValues(bareFile.load), sync.OnceValues(cellsFile.load)

	var tests []test
	for _, v := range negative.Keys {
		tests = append(tests, test{"key: " + v.Name, v.check})
	}
	for _, v := range negative.Elements {
		tests = append(tests, with(bare, "element: "+v.Name, v.check))
	}
	for _, v := range negative.Halves {
		tests = append(tests, with(bare, v.As+": "+v.Name, v.check))
	}
	for _, v := range negative.Cells {
		tests = append(tests, with(cells, "cell: "+v.Name, func(s *system) error { return s.checkDecrypt(v.Sanitized, v.Decrypted) }))
	}
	return tests
}

func refused(err, want error) error {
	if err == nil {
		return errors.New("it was accepted")
	} else if !errors.Is(err, want) {
		return fmt.Errorf("it was refused for the wrong reason: %w", err)
	}
	return nil
}

func (v badKey) check() error {
	key := map[wire.Kind]encoding.BinaryUnmarshaler{
		wire.Params:       new(ace.Params),
		wire.SenderKey:    new(ace.SenderKey),
		wire.ReceiverKey:  new(ace.ReceiverKey),
		wire.SanitizerKey: new(ace.SanitizerKey),
		wire.MasterKey:    new(ace.MasterKey),
	}[wire.Kind(v.Kind)]
	return refused(key.UnmarshalBinary(v.Key), ace.ErrBadKey)
}

func (v badElement) check(s *system) error {
	_, err := s.params.SenderKey().Encrypt(nil, v.Element)
	return refused(err, ace.ErrBadMessage)
}

// The bare cases that a bad half builds on: one that is sound, and one whose slot 1 is malformed.
const soundIndex, malformedIndex = 0, 4

// check puts the half into slot 1 beside a sound one. Both must count as neutral,
// so the known answer for another malformed slot holds for this one too.
func (v badHalf) check(s *system) error {
	c, size := s.Cases[malformedIndex], 2*s.params.ElementSize()
	sealed := slices.Clone(c.Ciphertext)
	copy(sealed[2*size:4*size], s.Cases[soundIndex].Ciphertext[2*size:])
	copy(sealed[map[string]int{"gate": 2, "load": 3}[v.As]*size:], v.Half)

	sanitized := slices.Clone(c.Sanitized)
	copy(sanitized[size:], v.Half)
	_, err := s.receivers[1].Decrypt(nil, sanitized)
	return errors.Join(s.checkSanitize(c, sealed), refused(err, ace.ErrDamaged))
}
