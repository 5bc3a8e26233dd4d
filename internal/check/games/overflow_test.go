package games

import (
	"slices"
	"testing"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/policy"
	"github.com/acecore/acecore/internal/check/spec"
)

// fullMasterKey returns a compact master key with the most audiences that there may be.
// All are empty, and each of its senders has 16 of its own.
func fullMasterKey(senders []string) *ace.MasterKey {
	const positions, audiences = 16, 16384
	m := newWorld(mode{suite: ace.Compact}).Key
	model := m.Audiences[0]
	m.N, m.Receivers, m.Audiences, m.Senders = positions, []string{"reader"}, nil, nil
	indexes := make([]int, audiences)
	for i := range indexes {
		indexes[i] = i
		m.Audiences = append(m.Audiences, spec.Audience{Position: i % positions, U: model.U, X: model.X, Members: spec.Row{0}})
	}
	for i, name := range senders {
		m.Senders = append(m.Senders, spec.Sender{Name: name, Audiences: indexes[i*positions:][:positions]})
	}
	return sure(ace.ParseMasterKey(m.Bytes()))
}

// A grant withdraws nothing, but it must take a larger step if its audience does not fit.
func TestCompactUpdatesPastTheLimitOfAudiences(t *testing.T) {
	for _, c := range []struct {
		senders    int
		newSystem  bool
		generation uint32
	}{
		{1023, false, 1}, // dropping the unused audiences makes room
		{1024, true, 0},
	} {
		names := numbered("idle", c.senders)
		old := fullMasterKey(names)
		grant := sure(policy.New(slices.Concat(names, []string{"writer"}), old.Receivers(), func(i, _ int) bool { return i == c.senders }))
		next := sure(ace.ParseMasterKey(sure(sure(old.Update(grant, ace.Revoked{})).MarshalBinary())))
		if newSystem := next.Params().Fingerprint() != old.Params().Fingerprint(); newSystem != c.newSystem || next.Generation() != c.generation {
			t.Fatalf("with %d senders, got a new system: %v, at generation %d", c.senders, newSystem, next.Generation())
		}

		message, sanitizer := randomBytes(32), next.SanitizerKey()
		sealed := sure(sure(next.SenderKey("writer")).Encrypt(nil, message))
		if !reads(sure(next.ReceiverKey("reader")), sanitizeWith(sanitizer)(sealed), message) {
			t.Errorf("with %d senders, the new right does not work", c.senders)
		}
		if _, rejected := sanitizer.Sanitize(nil, sure(sure(old.SenderKey(names[0])).Encrypt(nil, message))); rejected == 0 {
			t.Errorf("with %d senders, an old key still passes", c.senders)
		}
	}
}
