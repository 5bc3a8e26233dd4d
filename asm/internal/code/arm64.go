package code

import (
	"fmt"
	"slices"
	"strings"
)

// ARM64 writes arm64 code as text. Pointers and counters are in R19 and R21 to R26,
// and R0 to R17 are free but for a subroutine's arguments.
//
// A call may lose R16 and R17, to the linker's trampoline, and R20, to the entry code of
// a large frame. R18 is the platform's, R27 the assembler's and R28 the runtime's.
type ARM64 struct {
	file  []string
	lines []string // of the routine that is being written
}

var arm64Holders = []string{"R19", "R21", "R22", "R23", "R24", "R25", "R26", "R1", "R2", "R3"}

// frameStart skips the link register's slot and keeps 16-byte alignment.
const frameStart = 16

// Text implements [Machine].
func (m *ARM64) Text(header string) ([]byte, error) {
	return []byte(header + "\n#include \"textflag.h\"\n" + strings.Join(m.file, "\n") + "\n"), nil
}

// Op writes one instruction.
func (m *ARM64) Op(name string, operands ...string) {
	m.lines = append(m.lines, strings.TrimRight("\t"+name+" "+strings.Join(operands, ", "), " "))
}

// Imm returns the operand for a constant.
func Imm[T int | uint64](n T) string {
	if n > 1<<16 {
		return fmt.Sprintf("$%#x", n)
	}
	return fmt.Sprintf("$%d", n)
}

func (m *ARM64) split(a Addr) (base string, offset int) {
	if a.base == nil {
		return "RSP", frameStart + a.offset
	}
	return arm64Holders[a.base.holder], a.offset
}

// Mem returns the operand for a.
func (m *ARM64) Mem(a Addr) string {
	base, offset := m.split(a)
	return fmt.Sprintf("%d(%s)", offset, base)
}

// Point sets a register to the address a.
func (m *ARM64) Point(register string, a Addr) {
	base, offset := m.split(a)
	m.Op("ADD", Imm(offset), base, register)
}

func (m *ARM64) holders() int   { return len(arm64Holders) - 3 }
func (m *ARM64) begin(*Routine) { m.lines = nil }

func (m *ARM64) end(r *Routine) {
	m.Op("RET")
	frame := (r.frame+15)/16*16 + frameStart
	if r.subroutine {
		// The stack must not move while registers point into it.
		m.file = append(m.file, "", fmt.Sprintf("TEXT ·%s<>(SB), NOSPLIT, $%d", r.Name, frame))
	} else {
		m.file = append(m.file, "", "// func "+r.Name+r.Signature(), fmt.Sprintf("TEXT ·%s(SB), $%d-%d", r.Name, frame, r.paramBytes))
	}
	m.file = append(m.file, m.lines...)
}

func (m *ARM64) prologue(f func()) {
	end := len(m.lines)
	f()
	m.lines = slices.Concat(m.lines[end:], m.lines[:end])
}

func (m *ARM64) loadParam(h int, p Param) {
	name := p.Name
	if p.Slice {
		name += "_base"
	}
	m.Op("MOVD", fmt.Sprintf("%s+%d(FP)", name, p.offset), arm64Holders[h])
}

func (m *ARM64) call(name string)     { m.Op("CALL", "·"+name+"<>(SB)") }
func (m *ARM64) set(h, n int)         { m.Op("MOVD", Imm(n), arm64Holders[h]) }
func (m *ARM64) point(h int, at Addr) { m.Point(arm64Holders[h], at) }
func (m *ARM64) advance(h, n int)     { m.Op("ADD", Imm(n), arm64Holders[h]) }

func (m *ARM64) countDown(h int, label string, body func()) {
	m.Op("CBZ", arm64Holders[h], label+"_end")
	m.lines = append(m.lines, "", label+":")
	body()
	m.Op("SUB", "$1", arm64Holders[h])
	m.Op("CBNZ", arm64Holders[h], label)
	m.lines = append(m.lines, "", label+"_end:")
}
