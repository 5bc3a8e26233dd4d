package simd

import (
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

// Every register goes through every place of every encoded instruction, and LLVM's assembler must agree.
func TestEncoderAgainstAssembler(t *testing.T) {
	assembler, err := exec.LookPath("llvm-mc-19")
	if err != nil {
		assembler, err = exec.LookPath("llvm-mc")
	}
	if err != nil && os.Getenv("ACE_REQUIRE_TOOLS") == "" {
		t.Skip("needs llvm-mc")
	}
	var words []uint32
	var lines []string
	for op := range encodings {
		for r := range 32 {
			word, text := encode(op, r, (r+11)%32, (r+22)%32)
			words, lines = append(words, word), append(lines, text)
		}
	}
	cmd := exec.Command(assembler, "-triple=aarch64", "-show-encoding")
	cmd.Stdin = strings.NewReader(strings.Join(lines, "\n"))
	out, err := cmd.CombinedOutput()
	got := regexp.MustCompile(`encoding: \[0x(..),0x(..),0x(..),0x(..)\]`).FindAllStringSubmatch(string(out), -1)
	if err != nil || len(got) != len(words) {
		t.Fatalf("llvm-mc gave %d encodings for %d instructions: %v\n%s", len(got), len(words), err, out)
	}
	for i, b := range got {
		if want := b[4] + b[3] + b[2] + b[1]; fmt.Sprintf("%08x", words[i]) != want {
			t.Errorf("%s: %08x, want %s", lines[i], words[i], want)
		}
	}
}
