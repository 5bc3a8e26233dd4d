package ace_test

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/policy"
	"github.com/acecore/acecore/internal/check/spec"
)

const threeLevels = "public: public secret top-secret\nsecret: secret top-secret\ntop-secret: top-secret\n"

// rules reads lines such as "sender: receiver receiver". Roles keep the order of their first mention.
func rules(text string) *policy.Policy {
	var senders, receivers []string
	rights := map[string][]string{}
	for line := range strings.Lines(text) {
		sender, list, _ := strings.Cut(line, ":")
		if rights[sender] == nil {
			senders = append(senders, sender)
		}
		for _, receiver := range strings.Fields(list) {
			if rights[sender] = append(rights[sender], receiver); !slices.Contains(receivers, receiver) {
				receivers = append(receivers, receiver)
			}
		}
	}
	return sure(policy.New(senders, receivers, func(i, j int) bool { return slices.Contains(rights[senders[i]], receivers[j]) }))
}

// step names what an update did to the system.
func step(old, next *ace.MasterKey) string {
	if old.Params().Fingerprint() != next.Params().Fingerprint() {
		return fmt.Sprint("new system at ", next.Generation())
	}
	return fmt.Sprint("generation ", next.Generation())
}

func TestUpdateTakesTheLeastStep(t *testing.T) {
	const same, next, fresh = "generation 0", "generation 1", "new system at 0"
	without := func(text string) *policy.Policy { return rules(strings.ReplaceAll(threeLevels, text, "")) }
	for name, c := range map[string]struct {
		policy          *policy.Policy
		revoked         ace.Revoked
		linear, compact string
	}{
		"nothing":            {nil, ace.Revoked{}, same, same},
		"another order":      {rules("top-secret: top-secret\nsecret: secret top-secret\npublic: public secret top-secret"), ace.Revoked{}, same, same},
		"a new right":        {rules(threeLevels + "secret: public"), ace.Revoked{}, same, same},
		"a new sender":       {rules(threeLevels + "sensor: secret"), ace.Revoked{}, same, same},
		"a receiver gone":    {without("public "), ace.Revoked{}, fresh, next},
		"one right fewer":    {rules(strings.Replace(threeLevels, "secret top-secret", "secret", 1)), ace.Revoked{}, next, next},
		"a sender gone":      {without("\ntop-secret: top-secret"), ace.Revoked{}, next, next},
		"a sender revoked":   {nil, ace.Revoked{Senders: []string{"secret"}}, next, next},
		"a receiver revoked": {nil, ace.Revoked{Receivers: []string{"secret"}}, fresh, next},
		"a new receiver":     {rules(threeLevels + "secret: audit"), ace.Revoked{}, fresh, same},
	} {
		for _, suite := range []ace.Suite{ace.Ristretto255, ace.Compact, ace.PostQuantum} {
			old := newWorld(suite, 100).master
			before, want := sure(old.MarshalBinary()), c.linear
			if suite == ace.Compact {
				want = c.compact
			}
			m := sure(ace.ParseMasterKey(sure(sure(old.Update(c.policy, c.revoked)).MarshalText())))
			if got := step(old, m); got != want || m.Params().Suite() != suite || m.Params().Capacity() != 100 {
				t.Errorf("%v, %s: got %s, want %s", suite, name, got, want)
			}
			if !bytes.Equal(sure(old.MarshalBinary()), before) {
				t.Errorf("%v, %s: the old key changed", suite, name)
			}
			if name == "another order" && !slices.Equal(m.Receivers(), levels) {
				t.Errorf("%v: the receivers are now %v", suite, m.Receivers())
			}
		}
	}
}

func TestOnlyTheNewGenerationPasses(t *testing.T) {
	eachSuiteOnce(t, 64, func(t *testing.T, old *world) {
		w := worldOf(sure(old.master.Update(nil, ace.Revoked{Senders: []string{"top-secret"}})))
		if w.senders[public].Generation() != 1 || w.sanitizer.Generation() != 1 || old.sanitizer.Generation() != 0 {
			t.Error("a key has the wrong generation")
		}
		for _, c := range []struct {
			sender, sanitizer *world
			rejected          int
		}{{w, w, 0}, {old, w, 1}, {w, old, 1}} {
			out, rejected := c.sanitizer.sanitizer.Sanitize(nil, c.sender.seal(public, fixtureShort))
			if rejected != c.rejected || old.reads(secret, out, fixtureShort) != (c.rejected == 0) {
				t.Errorf("generation %d through %d: %d rejected", c.sender.master.Generation(), c.sanitizer.master.Generation(), rejected)
			}
		}
	})
}

func TestUpdateRefusals(t *testing.T) {
	eachSuiteOnce(t, 64, func(t *testing.T, w *world) {
		last := spec.Split(w.master)
		last.Generation = math.MaxInt32
		file := last.Bytes()
		at := bytes.Index(file, []byte{0x7f, 0xff, 0xff, 0xff})
		file[at] = 0xff
		exhausted := sure(ace.ParseMasterKey(spec.WithChecksum(file[:len(file)-16])))
		for cause, c := range map[string]struct{ got, want error }{
			`no sender is called "Secret"`:   {errorOf(w.master.Update(nil, ace.Revoked{Senders: []string{"Secret"}})), ace.ErrUnknownRole},
			`no receiver is called "sensor"`: {errorOf(w.master.Update(rules(threeLevels+"public: sensor"), ace.Revoked{Receivers: []string{"sensor"}})), ace.ErrUnknownRole},
			"the policy is empty":            {errorOf(w.master.Update(new(policy.Policy), ace.Revoked{})), ace.ErrConfig},
			"last generation":                {errorOf(exhausted.Update(nil, ace.Revoked{Senders: levels})), ace.ErrConfig},
		} {
			if !errors.Is(c.got, c.want) || !strings.Contains(c.got.Error(), cause) {
				t.Errorf("got %v, want %s", c.got, cause)
			}
		}
	})
	if _, err := newWorld(ace.PostQuantum, 64).master.Update(numberedPolicy(1, 257, allowAll), ace.Revoked{}); !errors.Is(err, ace.ErrConfig) {
		t.Errorf("a post-quantum system grew to 257 receivers (%v)", err)
	}
}
