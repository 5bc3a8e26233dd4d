package main

import (
	"bytes"
	"encoding"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/policy"
)

// TestReportNamesEnoughKeys plays an operator who hands out only the files that the report
// names, through random updates. The keys in the field must then enforce exactly the policy.
func TestReportNamesEnoughKeys(t *testing.T) {
	for _, suite := range []ace.Suite{ace.Ristretto255, ace.Compact, ace.PostQuantum} {
		t.Run(suite.String(), func(t *testing.T) {
			random := rand.New(rand.NewPCG(1, uint64(suite)))
			model := policyModel{senders: []string{"a", "b", "c"}, receivers: []string{"p", "q", "r"}, allowed: map[[2]string]bool{}}
			master, err := ace.Setup(model.policy(t), ace.Config{Suite: suite, Capacity: 64})
			if err != nil {
				t.Fatal(err)
			}
			field, steps := map[string][]byte{}, map[step]bool{}
			handOut(t, field, master, func(string) bool { return true })
			for round := range 30 {
				revoked := model.change(random, round)
				next, err := master.Update(model.policy(t), revoked)
				if err != nil {
					t.Fatal(err)
				}
				report := newUpdateReport(master, next, revoked, "new")
				lines := slices.Collect(report.lines())
				handOut(t, field, next, func(file string) bool { return slices.Contains(lines, "     "+filepath.Join("new", file)) })
				if wrong := wrongFlows(t, field, next); wrong != nil {
					t.Fatalf("round %d: %v are wrong after\n%s", round, wrong, strings.Join(lines, "\n"))
				}
				master, steps[report.step] = next, true
			}
			if !steps[sameGeneration] || !steps[newGeneration] || steps[otherSystem] == (suite == ace.Compact) {
				t.Errorf("the updates took the steps %v", steps)
			}
		})
	}
}

type policyModel struct {
	senders, receivers []string
	allowed            map[[2]string]bool
}

func (m *policyModel) policy(t *testing.T) *policy.Policy {
	p, err := policy.New(m.senders, m.receivers, func(i, j int) bool { return m.allowed[[2]string{m.senders[i], m.receivers[j]}] })
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// change grants or withdraws one right, and now and then replaces or revokes a role.
func (m *policyModel) change(random *rand.Rand, round int) (revoked ace.Revoked) {
	i, j := random.IntN(len(m.senders)), random.IntN(len(m.receivers))
	switch round % 10 {
	case 2:
		revoked.Senders = []string{m.senders[i]}
	case 4:
		m.senders[i] = fmt.Sprint("sender ", round)
	case 6:
		revoked.Receivers = []string{m.receivers[j]}
	case 8:
		m.receivers[j] = fmt.Sprint("receiver ", round)
	}
	flow := [2]string{m.senders[i], m.receivers[j]}
	m.allowed[flow] = !m.allowed[flow]
	return revoked
}

func handOut(t *testing.T, field map[string][]byte, master *ace.MasterKey, named func(file string) bool) {
	for _, file := range keyFiles(master) {
		if !named(file.name) {
			continue
		}
		key, err := file.derive()
		if err == nil {
			field[file.name], err = key.MarshalText()
		}
		if err != nil {
			t.Fatal(err)
		}
	}
}

// wrongFlows sends a message between each two roles with the keys in the field.
func wrongFlows(t *testing.T, field map[string][]byte, master *ace.MasterKey) (wrong []string) {
	load := func(key encoding.TextUnmarshaler, dir, role string) {
		file, _ := roleFile(dir, role)
		if err := key.UnmarshalText(field[file]); err != nil {
			t.Fatalf("%s: %v", file, err)
		}
	}
	var sanitizer ace.SanitizerKey
	load(&sanitizer, "", "sanitizer")
	for i, from := range master.Senders() {
		var sender ace.SenderKey
		load(&sender, sendersDir, from)
		sealed, err := sender.Encrypt(nil, []byte(from))
		if err != nil {
			t.Fatal(err)
		}
		board, rejected := sanitizer.Sanitize(nil, sealed)
		if rejected != 0 {
			t.Fatalf("the sanitizer rejects the key of %s", from)
		}
		for j, to := range master.Receivers() {
			var receiver ace.ReceiverKey
			load(&receiver, receiversDir, to)
			if got, _ := receiver.Decrypt(nil, board); bytes.Equal(got, []byte(from)) != master.Allows(i, j) {
				wrong = append(wrong, from+" -> "+to)
			}
		}
	}
	return wrong
}
