//go:build !purego

package lanes

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/backend/backendtest"
)

// MXCSR as the kernels set it, and with a trap on every exception but an inexact result.
const floatMode, trappingMode = "$0x0000000000001fbf", "$0x0000000000001000"

func readKernels(t *testing.T, id backend.ID) (path, text string) {
	t.Helper()
	path, err := filepath.Abs("curve_" + id.String() + "_amd64.s")
	if err != nil {
		t.Fatal(err)
	}
	b, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return path, strings.Join(strings.FieldsFunc(string(b), func(r rune) bool { return r == ' ' || r == '\t' }), " ")
}

// A host program may have any rounding mode, and must get it back.
func TestFloatModeIsSetAndRestored(t *testing.T) {
	frame := regexp.MustCompile(`(?s)^[^V]*VSTMXCSR (\S+)\n VLDMXCSR (\S+)\(SB\)\n.*VLDMXCSR (\S+)\n VZEROUPPER\n RET\n`)
	for _, id := range []backend.ID{backend.AVX2, backend.AVX512} {
		_, text := readKernels(t, id)
		routines := strings.Split(text, "\nTEXT ")[1:]
		if len(routines) == 0 {
			t.Fatalf("%s has no routines", id)
		}
		for _, routine := range routines {
			name, body, _ := strings.Cut(routine, "\n")
			if strings.Contains(name, "<>") { // only the others call it
				continue
			}
			m := frame.FindStringSubmatch(body)
			if m == nil || m[1] != m[3] || strings.Count(body, " "+m[1]) != 2 || strings.Count(body, " RET\n") != 1 ||
				!strings.Contains(text, "DATA "+m[2]+"(SB)/8, "+floatMode) {
				t.Errorf("%s does not save MXCSR, set it, and restore it", name)
			}
		}
	}
}

// CPUs take longer over subnormal numbers, infinities and NaN. This runs the edge cases of
// each kernel again, in a build in which any of those stops the program.
func TestFloatsStayNormal(t *testing.T) {
	if testing.Short() || !slices.Contains(backendtest.List(t), backend.AVX2) {
		t.Skip("this builds the package again, and needs the avx2 back end")
	}
	replace, dir := map[string]string{}, t.TempDir()
	write := func(name string, data []byte) string {
		if err := os.WriteFile(filepath.Join(dir, name), data, 0o600); err != nil {
			t.Fatal(err)
		}
		return filepath.Join(dir, name)
	}
	var names []string
	for _, id := range backendtest.List(t) {
		if id == backend.AVX2 || id == backend.AVX512 {
			path, text := readKernels(t, id)
			if !strings.Contains(text, floatMode) {
				t.Fatalf("%s does not have the mode %s", path, floatMode)
			}
			replace[path] = write(id.String()+".s", []byte(strings.ReplaceAll(text, floatMode, trappingMode)))
			names = append(names, id.String())
		}
	}
	overlay, _ := json.Marshal(map[string]map[string]string{"Replace": replace})
	cmd := exec.CommandContext(t.Context(), "go", "test", "-count=1", "-vet=off", "-v", "-overlay", write("overlay.json", overlay),
		"-run", "(TestSquareMul|Kernels?|TestDecode)$/("+strings.Join(names, "|")+")")
	if out, err := cmd.CombinedOutput(); err != nil || !strings.Contains(string(out), "PASS: TestStrausKernel/avx2") {
		t.Errorf("%v:\n%s", err, out[:min(len(out), 2000)])
	}
}
