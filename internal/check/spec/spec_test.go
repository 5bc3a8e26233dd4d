package spec_test

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"encoding/pem"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/acecore/acecore/internal/check/spec"
)

type hexBytes []byte

func (h *hexBytes) UnmarshalText(text []byte) (err error) {
	*h, err = hex.AppendDecode(nil, text)
	return err
}

// A pemKey is a key of the known answers. Parsing it also checks that it joins to the same bytes.
type pemKey struct{ *spec.Key }

func (k *pemKey) UnmarshalText(text []byte) (err error) {
	block, _ := pem.Decode(text)
	k.Key, err = spec.ParseKey(block.Bytes)
	return err
}

type knownSystem struct {
	Keys struct {
		Master, Params, Sanitizer pemKey
		Senders, Receivers        map[string]pemKey
	}
	Cases []knownCase
}

type knownCase struct {
	Name    string
	Encrypt *struct {
		Sender                         *string
		Seed, Data, Element, B, E, KEM hexBytes
		Index, Minute                  uint64
		Last                           bool
		Slots                          []struct{ R1, R2, M, EK, Wrap, KEM, R, F hexBytes }
	}
	Sanitize struct {
		M, Salt hexBytes
		Slots   []struct{ S1, S2, S, D hexBytes }
	}
	Sealed, Ciphertext, Sanitized hexBytes
	Rejected                      *bool
	Decrypted                     []outcome
}

// An outcome is an object in cells, and the element alone in a bare system.
type outcome struct {
	Outcome string
	Data    hexBytes
}

func (o *outcome) UnmarshalJSON(data []byte) error {
	if o.Outcome = "read"; data[0] == '"' {
		return json.Unmarshal(data, &o.Data)
	}
	type fields outcome
	return json.Unmarshal(data, (*fields)(o))
}

func TestModelGivesTheKnownAnswers(t *testing.T) {
	paths, _ := filepath.Glob("../../../testvectors/*.json")
	ran := 0
	for _, path := range paths {
		slow := strings.Contains(path, "paillier3072") || testing.Short() && strings.Contains(path, "paillier")
		if slow || strings.Contains(path, "negative") {
			continue
		}
		ran++
		t.Run(filepath.Base(path), func(t *testing.T) {
			data, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			var system knownSystem
			if err := json.Unmarshal(data, &system); err != nil {
				t.Fatal(err)
			}
			for _, c := range system.Cases {
				sealed := slices.Concat(c.Sealed, c.Ciphertext)
				system.checkEncrypt(t, c, sealed)
				system.checkSanitize(t, c, sealed)
				system.checkDecrypt(t, c)
			}
		})
	}
	if ran == 0 {
		t.Error("found no known answers")
	}
}

func (s *knownSystem) checkEncrypt(t *testing.T, c knownCase, want []byte) {
	in := c.Encrypt
	if in == nil {
		return
	}
	key, frame := s.Keys.Params, []byte(in.Element)
	if in.Sender != nil {
		key = s.Keys.Senders[*in.Sender]
	}
	if !key.Bare() {
		frame = key.Sign(in.Seed, key.Content(in.Seed, spec.Frame{Index: in.Index, Last: in.Last, Data: in.Data}))
	}
	coins := spec.SenderCoins{B: in.B, E: in.E, KEM: in.KEM, Minute: in.Minute}
	for _, x := range in.Slots {
		coins.Slots = append(coins.Slots, spec.SenderSlotCoins{R1: x.R1, R2: x.R2, M: x.M, EK: x.EK, Wrap: x.Wrap, KEM: x.KEM, R: x.R, F: x.F})
	}
	if !bytes.Equal(key.Encrypt(frame, coins).Bytes(), want) {
		t.Errorf("%s: wrong sealed cell", c.Name)
	}
}

func (s *knownSystem) checkSanitize(t *testing.T, c knownCase, sealed []byte) {
	coins := spec.SanitizerCoins{M: c.Sanitize.M, Salt: c.Sanitize.Salt}
	for _, x := range c.Sanitize.Slots {
		coins.Slots = append(coins.Slots, spec.SanitizerSlotCoins{S1: x.S1, S2: x.S2, S: x.S, D: x.D})
	}
	out, rejected := s.Keys.Sanitizer.Sanitize(sealed, coins)
	if !bytes.Equal(out.Bytes(), c.Sanitized) || c.Rejected != nil && rejected != *c.Rejected {
		t.Errorf("%s: wrong sanitized cell, with rejected = %v", c.Name, rejected)
	}
	if in, err := s.Keys.Master.Unseal(sealed); !rejected && (err != nil || !bytes.Equal(in.Bytes(), sealed)) {
		t.Errorf("%s: the master key does not unseal and reseal it: %v", c.Name, err)
	}
}

func (s *knownSystem) checkDecrypt(t *testing.T, c knownCase) {
	names := s.Keys.Master.Receivers
	for _, slot := range s.Keys.Master.Slots {
		names = append(names, slot.Name)
	}
	for j, want := range c.Decrypted {
		frame, err := s.Keys.Receivers[names[j]].Decrypt(c.Sanitized)
		got := "read"
		if err != nil {
			got = err.Error()
		}
		if got != want.Outcome || !bytes.Equal(frame.Data, want.Data) {
			t.Errorf("%s: receiver %d gets %s, %x; want %s, %x", c.Name, j, got, frame.Data, want.Outcome, want.Data)
		}
	}
}
