//go:build unix

package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/acecore/acecore/ace/policy"
)

var fencedBlock = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$")

func readPage(t *testing.T, name string) string {
	t.Helper()
	page, err := os.ReadFile(filepath.Join("..", "..", "docs", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(page)
}

// reachesFunction defines "reaches SENDER SANITIZER RECEIVER", for three keys, and "not COMMAND".
const reachesFunction = `
reaches() { for key; do test -s "$key" || exit 9; done
	test "$(echo hello | ace encrypt -k "$1" | ace sanitize -k "$2" | ace decrypt -k "$3")" = hello; }
not() { if "$@"; then return 1; fi; }
`

// taskResults holds, for each task in docs/updates.md, commands that check what its text promises.
var taskResults = map[string]string{
	"Changing the policy and revoking keys": `reaches keys-1/senders/meter.key keys-1/sanitizer.key keys-1/receivers/analyst.key`,
	"Add a sensor": `
		reaches keys-2/senders/sensor.key keys-1/sanitizer.key keys-1/receivers/dispatch.key
		for key in sanitizer.key senders/meter.key receivers/analyst.key; do cmp keys-1/$key keys-2/$key; done`,
	"Withdraw a right": `
		reaches keys-3/senders/meter.key keys-3/sanitizer.key keys-1/receivers/dispatch.key
		not reaches keys-3/senders/meter.key keys-3/sanitizer.key keys-1/receivers/analyst.key
		not reaches keys-2/senders/meter.key keys-3/sanitizer.key keys-1/receivers/analyst.key`,
	"A laptop is stolen": `
		reaches keys-4/senders/laptop.key keys-4/sanitizer.key keys-1/receivers/dispatch.key
		not reaches keys-3/senders/laptop.key keys-4/sanitizer.key keys-1/receivers/dispatch.key`,
	"An employee leaves": `
		reaches keys-5/senders/sensor.key keys-5/sanitizer.key keys-5/receivers/analyst.key
		not reaches keys-5/senders/sensor.key keys-5/sanitizer.key keys-4/receivers/analyst.key`,
	"Add a department": `
		reaches keys-6/senders/meter.key keys-6/sanitizer.key keys-6/receivers/billing.key
		not reaches keys-6/senders/sensor.key keys-6/sanitizer.key keys-6/receivers/billing.key`,
	"Keep the master key encrypted": `
		for gone in keys-6/master.key keys-7/master.key master-6.age; do not test -e $gone; done
		age -d -i officer.identity master-7.age | ace keygen --master - --sender meter -o meter.key
		reaches meter.key keys-7/sanitizer.key keys-6/receivers/billing.key
		not reaches keys-6/senders/meter.key keys-7/sanitizer.key keys-6/receivers/billing.key`,
}

func TestTasksOfTheUpdatesPage(t *testing.T) {
	skipIfShort(t)
	dir, ran := t.TempDir(), 0
	for section := range strings.SplitSeq(strings.TrimPrefix(readPage(t, "updates.md"), "# "), "\n## ") {
		heading, _, _ := strings.Cut(section, "\n")
		var script string
		for _, block := range fencedBlock.FindAllStringSubmatch(section, -1) {
			script += block[2]
		}
		if script == "" {
			continue
		}
		if _, err := exec.LookPath("age"); err != nil && strings.Contains(script, "age -") && os.Getenv("ACE_REQUIRE_TOOLS") != "1" {
			t.Skip("the last task needs the program age")
		}
		if taskResults[heading] == "" {
			t.Fatalf("nothing checks the task %q", heading)
		}
		cmd := exec.Command("sh", "-exc", reachesFunction+script+taskResults[heading])
		cmd.Dir = dir
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("%s: %v\n%s", heading, err, out)
		}
		ran++
	}
	if ran != len(taskResults) {
		t.Errorf("the page has %d of the %d tasks", ran, len(taskResults))
	}
}

func TestExamplesOfThePoliciesPage(t *testing.T) {
	skipIfShort(t)
	blocks := fencedBlock.FindAllStringSubmatch(readPage(t, "policies.md"), -1)
	if len(blocks) == 0 {
		t.Fatal("the page has no examples")
	}
	for _, block := range blocks {
		session, isSession := strings.CutPrefix(block[2], "$ ace ")
		if !isSession {
			if p, err := policy.Parse([]byte(block[2])); err != nil || len(p.Warnings()) > 0 {
				t.Errorf("%sgives warnings, or the error %v", block[2], err)
			}
			continue
		}
		args, want, _ := strings.Cut(session, "\n")
		cmd := exec.Command("ace", strings.Fields(args)...)
		cmd.Dir = filepath.Join("..", "..")
		if got, err := cmd.CombinedOutput(); err != nil || !bytes.Equal(got, []byte(want)) {
			t.Errorf("ace %s: %v; it prints\n%s", args, err, got)
		}
	}
}
