package asmcheck

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/acecore/acecore/internal/backend"
)

type file struct{ name, assembly, declarations string }

// repository returns every assembly file, in any module, with the Go file of the same name.
func repository(t *testing.T) (files []file) {
	t.Helper()
	root := os.DirFS("../../..")
	text := func(name string) string {
		b, err := fs.ReadFile(root, name)
		if err != nil {
			t.Fatal(err)
		}
		return string(b)
	}
	err := fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		if name == ".git" && entry.IsDir() { // in a worktree it is a file
			return fs.SkipDir
		}
		if extension := path.Ext(name); strings.EqualFold(extension, ".s") {
			files = append(files, file{name, text(name), text(strings.TrimSuffix(name, extension) + ".go")})
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func (f file) check(t *testing.T) Report {
	t.Helper()
	report, err := Check(f.name, f.assembly, f.declarations)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func TestRepository(t *testing.T) {
	doc, err := os.ReadFile("../../../docs/constant-time.md")
	if err != nil {
		t.Fatal(err)
	}
	routines := map[backend.ID]int{}
	for _, f := range repository(t) {
		report := f.check(t)
		routines[report.Backend] += len(report.Routines)
		t.Logf("%s: %d routines for %v", f.name, len(report.Routines), report.Backend)
		for _, name := range report.Routines {
			if strings.HasSuffix(name, "VarTime") && !strings.Contains(string(doc), name) {
				t.Errorf("docs/constant-time.md does not say why the arguments of %s are public", name)
			}
		}
		for _, fault := range report.Faults[:min(len(report.Faults), 10)] {
			t.Errorf("%s:%v", f.name, fault)
		}
	}
	for _, g := range gates {
		if routines[g.backend] == 0 {
			t.Errorf("found no routine of the back end %v", g.backend)
		}
	}
}

// A plant is lines whose last one breaks a rule, in the files whose names end in one of some ways.
type plant struct {
	files string
	rule  Rule
	lines string
}

// Each kernel's first argument points to secrets.
const (
	amd64Secret = "MOVQ p+0(FP), AX; MOVQ (AX), BX; "
	arm64Secret = "MOVD p+0(FP), R0; MOVD (R0), R1; "
)

var plants = []plant{
	{"amd64", SecretBranch, amd64Secret + "planted:; TESTQ BX, BX; JEQ planted"},
	{"amd64", SecretAddress, amd64Secret + "MOVQ (AX)(BX*8), BX"},
	{"amd64", VariableTime, amd64Secret + "DIVQ BX"},
	{"amd64", Unknown, "BYTE $0x90"},
	{"amd64", Reserved, "MOVQ AX, BP"},
	{"amd64", LostRegister, "MOVQ $1, R15; MOVQ ·x(SB), AX; ADDQ R15, AX"},
	{"amd64", OutsideFrame, "MOVQ AX, 1000000(SP)"},
	{"ifma_amd64 avx512_amd64", SecretMask, amd64Secret + "KMOVW BX, K1; VMOVDQU64 (AX), K1, Z0"},
	{"avx2_amd64", SecretMask, amd64Secret + "VMOVQ BX, X1; VPMASKMOVQ Y0, Y1, (AX)"},
	{"avx512_amd64", OutsideGate, "VPMADD52LUQ Z0, Z1, Z2"},
	{"ifma_amd64", OutsideGate, "VFMADD231PD Y0, Y1, Y2"},
	{"ifma_amd64 avx512_amd64 avx2_amd64", OutsideGate, "MULXQ AX, BX, CX"},
	{"ifma_amd64 avx512_amd64 avx2_amd64", MixedSSE, "PXOR X0, X0"},
	{"adx_amd64 shani_amd64", OutsideGate, "VZEROUPPER"},
	{"adx_amd64", OutsideGate, "SHA256MSG1 X0, X1"},
	{"shani_amd64", SecretAddress, "MOVQ p+0(FP), AX; MOVOU (AX), X0; PXOR X1, X1; PXOR X2, X2; SHA256RNDS2 X0, X1, X2; MOVQ X2, BX; MOVQ (BX), BX"},
	{"arm64", SecretBranch, arm64Secret + "planted:; CBZ R1, planted"},
	{"arm64", SecretAddress, arm64Secret + "MOVD (R0)(R1<<3), R1"},
	{"arm64", VariableTime, arm64Secret + "UDIV R1, R0"},
	{"arm64", Unknown, "WORD $0xf8616800 // umull v0.2d, v0.2s, v1.2s"},
	{"arm64", Reserved, "MOVD R0, R18_PLATFORM"},
	{"arm64", OutsideFrame, "MOVD R0, (RSP)"},
}

// shortest returns a copy of f with its local routines, and then the shortest other one that loops over a count.
func (f file) shortest() file {
	var locals, best string
	for _, r := range strings.Split(f.assembly, "\nTEXT ")[1:] {
		head, _, _ := strings.Cut(r, "\n")
		loops := strings.Contains(r, ":\n") && strings.Contains(r, " n+") && !strings.Contains(head, "VarTime")
		if strings.Contains(head, "<>") {
			locals += "\nTEXT " + r
		} else if loops && (best == "" || len(r) < len(best)) {
			best = r
		}
	}
	f.assembly = locals + "\nTEXT " + best
	return f
}

func (f file) want(t *testing.T, what string, rule Rule, line int) {
	t.Helper()
	faults := f.check(t).Faults
	if !slices.ContainsFunc(faults, func(f Fault) bool { return f.Rule == rule && (line == 0 || f.Line == line) }) {
		t.Errorf("%s with %s: want %q, got %v", f.name, what, rule, faults)
	}
}

func TestPlantedInKernels(t *testing.T) {
	used := map[plant]bool{}
	for _, f := range repository(t) {
		f = f.shortest()
		if faults := f.check(t).Faults; len(faults) > 0 {
			t.Fatalf("%s with nothing planted: %v", f.name, faults)
		}
		at := strings.LastIndex(f.assembly, "\tRET")
		for _, p := range plants {
			if slices.ContainsFunc(strings.Fields(p.files), func(end string) bool { return strings.HasSuffix(f.name, end+".s") }) {
				used[p] = true
				head := f.assembly[:at] + strings.ReplaceAll(p.lines, "; ", "\n")
				file{f.name, head + "\n" + f.assembly[at:], f.declarations}.want(t, p.lines, p.rule, strings.Count(head, "\n")+1)
			}
		}

		// These change what the kernel has, as a mistake in a generator would.
		if strings.Contains(f.assembly, "VZEROUPPER") {
			file{f.name, strings.ReplaceAll(f.assembly, "VZEROUPPER", ""), f.declarations}.want(t, "no VZEROUPPER", DirtyUpper, 0)
		}
		secretCounts := regexp.MustCompile(`\bint\b`).ReplaceAllString(f.declarations, "uint")
		file{f.name, f.assembly, secretCounts}.want(t, "a secret count", SecretBranch, 0)
	}
	if len(used) != len(plants) {
		t.Errorf("only %d of the %d faults were planted", len(used), len(plants))
	}
}
