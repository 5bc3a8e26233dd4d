package main

import (
	"fmt"
	"regexp"
	"strings"
)

// runs says how often a slot's two products run each piece of a kernel that multiplies.
var runs = []struct {
	kernel string
	pieces []int
}{
	{"decodeStart", []int{4}},
	{"squareMul2", []int{502, 22}},
	{"decodeFinish", []int{4}},
	{"straus", []int{2, 16, 504, 192, 128, 192}}, // start, table, doubling, Z, the entry's Z, addition
	{"addTable", nil},                            // once for each of the back end's windows
	{"encodeStart", []int{2}},
	{"squareMul", []int{0, 6}},
	{"encodeFinish", []int{2}},
}

// A piece is straight-line code.
type piece struct {
	lines []string
	runs  int
}

// A program has each routine's instructions, under its name and under its address.
type program map[string][]string

var (
	heading  = regexp.MustCompile(`^0*([0-9a-f]+) <.*/lanes\.(\w+).*>:`)
	call     = regexp.MustCompile(`^(?:bl|callq)\s+0x([0-9a-f]+)`)
	multiply = regexp.MustCompile(`(?m)^(\w*mul|umlal|vpmadd52|vfm)`)
	branch   = regexp.MustCompile(`^(j\w+|b|bl|b\.\w+|cbn?z|retq?|callq)\b`)
)

func disassemble(binary string) (program, error) {
	text, err := run("", "llvm-objdump"+*suffix, "--disassemble", "--no-show-raw-insn", binary)
	p := program{}
	for routine := range strings.SplitSeq(text, "\n\n") {
		if m := heading.FindStringSubmatch(routine); m != nil {
			var lines []string
			for line := range strings.Lines(routine[len(m[0])+1:]) {
				_, instruction, _ := strings.Cut(line, ":")
				lines = append(lines, strings.TrimSpace(instruction))
			}
			if p[m[1]] = lines; len(lines) > len(p[m[2]]) { // a wrapper has the same name
				p[m[2]] = lines
			}
		}
	}
	return p, err
}

// split cuts a routine at its branches, with its subroutines written out.
func (p program) split(name string) (runs [][]string) {
	var lines []string
	for _, line := range p[name] {
		switch m := call.FindStringSubmatch(line); {
		case m != nil && p[m[1]] != nil:
			lines = append(lines, p.split(m[1])[0]...)
		case strings.HasPrefix(line, "jmp"): // only ever to the next instruction
		case branch.MatchString(line):
			runs, lines = append(runs, lines), nil
		default:
			lines = append(lines, line)
		}
	}
	return runs
}

func multiplications(lines []string) int {
	return len(multiply.FindAllString(strings.Join(lines, "\n"), -1))
}

func (p program) pieces(b backend) (pieces []piece, err error) {
	for _, r := range runs {
		if r.pieces == nil {
			r.pieces = []int{b.windows}
		}
		var found [][]string
		for _, lines := range p.split(r.kernel + b.name) {
			if multiplications(lines) >= 10 { // fewer are only carries
				found = append(found, lines)
			}
		}
		if len(found) != len(r.pieces) {
			return nil, fmt.Errorf("%s%s has %d pieces that multiply, want %d", r.kernel, b.name, len(found), len(r.pieces))
		}
		for i, lines := range found {
			pieces = append(pieces, piece{lines, r.pieces[i]})
		}
	}
	return pieces, nil
}
