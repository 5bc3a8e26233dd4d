package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/bench/workload"
)

// The figures of a row follow from its runs, whatever those took.
func TestRowsAddUp(t *testing.T) {
	const roles, capacity, batch = 3, 1000, 2
	rows := must(plan{
		shapes: []workload.Shape{{Roles: roles, Capacity: capacity}}, batches: []int{batch}, threads: []int{2},
		backends: []backend.ID{backend.Active()}, operations: allOperations, time: time.Nanosecond,
	}.measure(new(status)))
	for op, slots := range []float64{roles, roles * batch, roles * batch, batch} {
		r := rows[op]
		callsPerSecond := float64(r.runs[0].Calls) / r.runs[0].Elapsed.Seconds()
		cells := callsPerSecond * batch
		if r.op == workload.Setup {
			cells = 0
		}
		for name, pair := range map[string][2]float64{
			"ns a slot":       {r.NsPerSlot, 1e9 / callsPerSecond / slots},
			"cells a second":  {r.CellsPerSecond, cells},
			"payload":         {r.PayloadBytesPerSecond, cells * capacity},
			"sealed bytes":    {float64(r.SealedBytes), roles*(128+32) + capacity + 200},
			"sanitized bytes": {float64(r.SanitizedBytes), roles*(128+48) + capacity + 160},
		} {
			if math.Abs(pair[0]-pair[1]) > 1e-9*pair[1] {
				t.Errorf("%v: %s is %v, want %v", r.op, name, pair[0], pair[1])
			}
		}
	}
}

// Scripts rely on these names. A field may be added, but none may go.
func TestJSONFields(t *testing.T) {
	for want, v := range map[string]any{
		"format machine policy results verdict":           speedReport{Policy: new(policyReport), Verdict: "pass"},
		"arch backend backends cpu go os threads version": machine{},
		"file receivers senders":                          policyReport{},
		"backend cases failures suite verdict":            selftestResult{},
		"case error file":                                 failure{},
		"audiences backend batch capacity cells_per_second key_bytes ns_per_slot operation payload_bytes_per_second positions roles " +
			"runs_ns_per_slot sanitized_bytes sealed_bytes spread suite threads work_bytes": row{CellsPerSecond: 1, PayloadBytesPerSecond: 1, Positions: 1, Audiences: 1},
		"backend capacity ns_per_call operation resolution_ns roles samples secret suite t verdict": timingResult{},
	} {
		var fields map[string]json.RawMessage
		if err := json.Unmarshal(must(json.Marshal(v)), &fields); err != nil {
			t.Fatal(err)
		}
		if got := strings.Join(slices.Sorted(maps.Keys(fields)), " "); got != want {
			t.Errorf("%T has the fields %s, want %s", v, got, want)
		}
	}
}

func TestAdviseBackend(t *testing.T) {
	sanitize := func(backend string, runs ...float64) row {
		return row{op: workload.Sanitize, Backend: backend, NsPerSlot: runs[len(runs)/2], RunsNsPerSlot: runs}
	}
	inUse := sanitize("arm64", 119, 120, 121)
	if got := adviseBackend([]row{inUse, sanitize("neon", 99, 100, 101)}, "arm64"); !strings.Contains(got, "1.20 times") ||
		!strings.Contains(got, "ACE_BACKEND=neon") {
		t.Errorf("a clear win gives %q", got)
	}
	for name, other := range map[string]row{
		"slower":       sanitize("neon", 130, 131, 132),
		"hardly":       sanitize("neon", 116, 117, 118),
		"within noise": sanitize("neon", 90, 100, 125),
		"one run":      sanitize("neon", 100),
	} {
		if got := adviseBackend([]row{inUse, other}, "arm64"); got != "" {
			t.Errorf("%s gives %q", name, got)
		}
	}
}

func TestDefaultBatch(t *testing.T) {
	for shape, want := range map[workload.Shape]int{
		{Roles: 8, Capacity: 16 << 10}:                  16,
		{Roles: 4096, Capacity: 64}:                     1,
		{Roles: 1, Capacity: 16 << 20}:                  1,
		{Suite: ace.Paillier3072, Roles: 2}:             4,
		{Suite: ace.Compact, Roles: 4096, Capacity: 64}: 16,
	} {
		if got := defaultBatch(shape); got != want {
			t.Errorf("%s: %d, want %d", describe(shape), got, want)
		}
	}
}

func TestPlanLeavesOutOnlyWhatWasNotNamed(t *testing.T) {
	for args, want := range map[string]string{
		"--svg c --roles 1,2":                 "ristretto255:1 ristretto255:2 compact:1 compact:2",
		"--svg c --roles 1,2 --bare":          "ristretto255:1 ristretto255:2",
		"--svg c --suite post-quantum":        "post-quantum:1 post-quantum:4 post-quantum:16 post-quantum:64 post-quantum:256",
		"--suite all":                         "ristretto255:8 paillier2048:8 paillier3072:8 compact:8 post-quantum:8",
		"--suite all --bare":                  "ristretto255:8 paillier2048:8 paillier3072:8",
		"--suite all --roles 257":             "ristretto255:257 paillier2048:257 paillier3072:257 compact:257",
		"--suite ristretto255,compact --bare": "the compact suite cannot be bare",
		"--svg c --suite post-quantum --bare": "the post-quantum suite cannot be bare",
		"--suite post-quantum --roles 1,257":  "the post-quantum suite takes at most 256 receiver roles",
	} {
		c, fs := new(speed), pflag.NewFlagSet("", pflag.ContinueOnError)
		c.flags(fs)
		if err := fs.Parse(strings.Fields(args)); err != nil {
			t.Fatal(err)
		}
		p, err := c.plan(nil)
		var shapes []string
		for _, s := range p.shapes {
			shapes = append(shapes, fmt.Sprint(s.Suite, ":", s.Roles))
		}
		if got := strings.Join(shapes, " "); err == nil && got != want || err != nil && !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s gives %q and %v, want %q", args, got, err, want)
		}
	}
}

func TestModelName(t *testing.T) {
	for cpuinfo, want := range map[string]string{
		"processor\t: 0\nmodel name\t: ARMv7 Processor rev 1 (v7l)\n":               "ARMv7 Processor rev 1 (v7l)",
		"system type\t\t: MediaTek MT7621\ncpu model\t\t: MIPS 1004Kc  V2.15\n":     "MIPS 1004Kc V2.15",
		"hart\t\t: 1\nisa\t\t: rv64imafdc\nuarch\t\t: sifive,u74-mc\n":              "sifive,u74-mc",
		"processor\t: 0\nCPU implementer\t: 0x41\nCPU part\t: 0xd08\ncpu MHz : 1\n": "",
	} {
		if got := modelName(cpuinfo); got != want {
			t.Errorf("modelName(%q) = %q, want %q", cpuinfo, got, want)
		}
	}
}

func TestWriteTable(t *testing.T) {
	var out bytes.Buffer
	writeTable(&out, 1, [][]string{{"name", "n"}, {"a", "100"}})
	if want := "name    n\na     100\n"; out.String() != want {
		t.Errorf("got %q, want %q", &out, want)
	}
}
