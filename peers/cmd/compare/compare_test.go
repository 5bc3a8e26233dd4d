package main

import (
	"io"
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/bench/workload"
	"github.com/acecore/acecore/peers"
)

// One call each shows that the tables can be made. No time is looked at.
func TestTables(t *testing.T) {
	if testing.Short() {
		t.Skip("builds programs, and systems of 4096 roles")
	}
	var out strings.Builder
	best := backend.Host().Usable()[0].String()
	chosen := regexp.MustCompile(`^(sanitize-4|encrypt-64|program)/|^(cells|bulk|threads|scale-sanitize|tables)/` + best)
	if err := run(&out, turns{rounds: 1}, chosen, false); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"(`sanitize-4`)", "| acecore `generic` ", "| circl ", "| 4096 ", "≤ 1.5×: ", "≤ 16 KiB: ", "≤ 3.5 MB in all: ", "| start to exit "} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("no %q in\n%s", want, &out)
		}
	}
	if strings.Contains(out.String(), "paillier") {
		t.Errorf("-run let other tables through:\n%s", &out)
	}
	if run(io.Discard, turns{rounds: 1}, regexp.MustCompile("nothing"), false) == nil {
		t.Error("a pattern that matches no row is no error")
	}
}

func TestSuiteAndCommandTables(t *testing.T) {
	if testing.Short() {
		t.Skip("builds programs, and systems of 4096 roles")
	}
	var out strings.Builder
	chosen := regexp.MustCompile(`^commands/|^compact-setup/levels|^(compact|post-quantum|board|age-1m)/` + backendNames()[0])
	if err := run(&out, turns{rounds: 1, megabytes: 1, release: "HEAD"}, chosen, false); err != nil {
		t.Fatal(err)
	}
	// Sizes are the same on every machine, so those two targets must be met.
	want := []string{"≤ 800 B: met", "≤ 20 MB: met", "≤ 256 MiB: ", "≤ 1.25×: ", "≤ 4×: ", "≤ 1.2×: ", "| post-quantum, 8 roles ", "| age "}
	if exec.Command("git", "rev-parse", "HEAD").Run() == nil {
		want = append(want, "≥ 2×: ", "| decrypt-cover ")
	}
	for _, text := range want {
		if !strings.Contains(out.String(), text) {
			t.Errorf("no %q in\n%s", text, &out)
		}
	}
}

func TestAMissingReleaseIsNotMeasured(t *testing.T) {
	var out strings.Builder
	err := run(&out, turns{rounds: 1, megabytes: 1, release: "no-such-commit"}, regexp.MustCompile("^commands/"), false)
	if err != nil || !strings.Contains(out.String(), "**not measured**") || !strings.Contains(out.String(), "no-such-commit") {
		t.Errorf("got %v and\n%s", err, &out)
	}
}

func TestRace(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		// The machine halves its speed after each round, which the ratio must not see.
		var calls int
		sleep := func(d time.Duration) func() {
			return func() {
				time.Sleep(d << (calls / 2))
				calls++
			}
		}
		slow, fast := contend(1, sleep(3*time.Second)), contend(2, sleep(time.Second))
		turns{rounds: 100, limit: time.Minute}.race(slow, fast)
		if got := times(slow.over(fast)); got != "6.00×" || len(slow.times) != 4 {
			t.Errorf("%s in %d rounds, want 6× in 4", got, len(slow.times))
		}
	})
}

func TestTargets(t *testing.T) {
	for _, c := range [][2]string{
		{atLeast(9).aim(12).judge(9), "≥ 9×, aim 12×: met"},
		{atLeast(9).judge(8.99), "≥ 9×: **missed**"},
		{atMost(1.5, "1.5×").judge(1.5), "≤ 1.5×: met"},
		{atMost(1.5, "1.5×").judge(1.51), "≤ 1.5×: **missed**"},
		{target{}.judge(1), ""},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestAWrongPeerIsRefused(t *testing.T) {
	wrong := peers.Library{New: func(slots []peers.Slot) peers.Peer {
		slots[1].EK = slots[0].EK
		return peers.For(ace.Ristretto255)[0].New(slots)
	}}
	system, err := workload.New(workload.Shape{Roles: 3}, nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, op := range []workload.Operation{workload.Encrypt, workload.Sanitize} {
		if _, err := (match{op: op}).peerCall(wrong, system); err == nil || !strings.Contains(err.Error(), "slot 1") {
			t.Errorf("%v with a wrong key in slot 1: %v", op, err)
		}
	}
}
