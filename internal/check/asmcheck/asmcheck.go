// Package asmcheck reads Go assembly for amd64 and arm64, and proves that no
// branch, address or variable-time instruction in it depends on a secret. It
// also holds each file to its back end's instruction set and to Go's conventions.
//
// Its tests run [Check] on every assembly file in the repository.
// docs/constant-time.md gives the method and its assumptions.
package asmcheck

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/acecore/acecore/internal/backend"
)

// A Rule is one way for a file to fail.
type Rule string

// The rules.
const (
	Unknown       Rule = "not understood"
	SecretBranch  Rule = "a branch depends on a secret"
	SecretAddress Rule = "an address depends on a secret"
	SecretMask    Rule = "the mask of a load or store depends on a secret"
	VariableTime  Rule = "a variable-time instruction takes a secret"
	OutsideFrame  Rule = "a store misses the frame"
	OutsideGate   Rule = "dispatch does not check for this instruction"
	DirtyUpper    Rule = "a return lacks VZEROUPPER"
	MixedSSE      Rule = "legacy SSE among AVX"
	Reserved      Rule = "a reserved register is used"
	LostRegister  Rule = "a register is live where the linker may overwrite it"
)

// A Fault is a line that breaks a rule.
type Fault struct {
	Line int
	Rule Rule
	Text string
}

func (f Fault) String() string { return fmt.Sprintf("%d: %s: %s", f.Line, f.Rule, f.Text) }

// A Report is the result for one file.
type Report struct {
	Backend  backend.ID
	Routines []string // those that Go can call
	Faults   []Fault
}

// A gate is the features that dispatch has found before it runs a back end.
type gate struct {
	suffix   string // of its files' names
	backend  backend.ID
	features feature
	machine
}

var gates = []gate{
	{"_ifma_amd64.s", backend.IFMA, sse2 | avx2 | avx512F | avx512VL | avx512DQ | avx512IFMA, amd64},
	{"_avx512_amd64.s", backend.AVX512, sse2 | avx2 | fma | avx512F | avx512VL | avx512DQ, amd64},
	{"_avx2_amd64.s", backend.AVX2, sse2 | avx2 | fma, amd64},
	{"_adx_amd64.s", backend.ADX, sse2 | bmi2 | adx, amd64},
	{"_shani_amd64.s", backend.ADX, sse2 | sha, amd64}, // shalanes checks for SHA itself
	{"_neon_arm64.s", backend.NEON, 0, arm64},
	{"_arm64.s", backend.ARM64, 0, arm64},
}

// Check takes an assembly file's name, which tells its back end, its text, and
// the Go source that declares its routines.
func Check(name, assembly, declarations string) (Report, error) {
	i := slices.IndexFunc(gates, func(g gate) bool { return strings.HasSuffix(name, g.suffix) })
	if i < 0 {
		return Report{}, fmt.Errorf("%s: the name is that of no back end", name)
	}
	arguments, err := parseDeclarations(declarations)
	if err != nil {
		return Report{}, fmt.Errorf("%s: %w", name, err)
	}
	faults := faultSet{}
	routines := parse(assembly, faults)
	g := gates[i]
	g.describeAll(routines, faults)
	report := Report{Backend: g.backend}
	for i, r := range routines {
		if r.local {
			continue // It is checked at each call.
		}
		public, declared := arguments[r.name]
		if !declared {
			faults.add(r.head, Unknown)
		}
		analyze(g.link(&routines[i], routines, faults), public, faults)
		report.Routines = append(report.Routines, r.name)
	}
	for f := range faults {
		report.Faults = append(report.Faults, f)
	}
	slices.SortFunc(report.Faults, func(a, b Fault) int { return cmp.Or(a.Line-b.Line, cmp.Compare(a.Rule, b.Rule)) })
	return report, nil
}

type faultSet map[Fault]bool

func (s faultSet) add(in instruction, rule Rule) { s[Fault{in.line, rule, in.text}] = true }

// describeAll finds each instruction's effect, and applies the rules that need no data flow.
func (g gate) describeAll(routines []routine, faults faultSet) {
	for i := range routines {
		r := &routines[i]
		r.effects = make([]effect, len(r.body))
		for j, in := range r.body {
			e, known := g.describe(in)
			if _, found := r.labels[e.target]; !known || e.target != "" && !found {
				faults.add(in, Unknown)
				continue
			}
			if e.needs&^g.features != 0 {
				faults.add(in, OutsideGate)
			}
			if e.needs&sse2 != 0 && g.features&avx2 != 0 {
				faults.add(in, MixedSSE)
			}
			if e.reserved {
				faults.add(in, Reserved)
			}
			r.effects[j] = e
		}
	}
}
