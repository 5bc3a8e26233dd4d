package asmcheck

import "strings"

// A place is a register or a flag.
type place uint8

const (
	nowhere   place = iota // always public: an absent index, or the zero register
	stack                  // the stack pointer
	arguments              // FP
	globals                // SB
	carry
	overflow
	zero                   // with the sign and parity flags; on arm64, all four flags
	general                // 32 of them
	vector  = general + 32 // 32 of them, at any width
	opmask  = vector + 32  // 8 of them
	places  = opmask + 8
)

// A feature is a set of extensions to amd64. The arm64 tables hold only ARMv8.0.
type feature uint16

const (
	sse2 feature = 1 << iota
	bmi1
	bmi2
	adx
	avx2 // with AVX
	fma
	sha // with SSSE3
	avx512F
	avx512VL
	avx512DQ
	avx512BW
	avx512IFMA
	avx512VBMI
)

// An address is base + index·scale + offset.
type address struct {
	base, index place
	offset      int64
}

// An access is what an instruction does with its address.
type access uint8

const (
	load access = 1 << iota
	store
	compute // the address is itself the input
)

// An effect is all that the analysis knows of an instruction. Each output
// depends on all the inputs. The zero value does nothing.
type effect struct {
	reads, writes []place
	blends        []place // outputs that may also keep what they held

	access    access
	address   address
	size      int64 // of a store; a load may be smaller
	mask      place // chooses the lanes that touch memory
	writeBack bool  // the base then moves by step, and by the index
	step      int64

	// If moves is set, the output is the one input plus a number from least to most.
	moves       bool
	least, most int64

	target         string // a label
	stops, returns bool   // the next line does not follow; the routine ends
	callee         string
	fallsOff       bool // the end of a routine, with no RET
	variableTime   bool

	needs    feature
	reserved bool
	vector   bool // an operand is a vector register
	dirties  bool // the upper halves of the vector registers
	cleans   bool
	// loses are the registers that code added by the linker may overwrite first.
	loses []place
}

// Roles say how an instruction uses each operand, in Go's order.
const (
	read    = 'r'
	write   = 'w'
	modify  = 'x' // read and write
	literal = 'i' // an immediate, and nothing else
	label   = 'l'
)

// useRegister gives a register a role.
func (e *effect) useRegister(p place, role byte) bool {
	e.vector = e.vector || p >= vector
	if role == read || role == modify {
		e.reads = append(e.reads, p)
	}
	if (role == write || role == modify) && p != nowhere {
		e.writes = append(e.writes, p)
		e.reserved = e.reserved || p == stack
	}
	return role == read || role == write || role == modify
}

// useMemory gives an address a role. An instruction has at most one.
func (e *effect) useMemory(a address, role byte) bool {
	first := e.access == 0
	e.address = a
	switch role {
	case read:
		e.access = load
	case write:
		e.access = store
	case modify:
		e.access = load | store
	default:
		return false
	}
	return first
}

// A machine is an architecture.
type machine struct {
	describe   func(instruction) (effect, bool)
	frameStart int64                     // the lowest offset from the stack pointer that is a routine's own
	prologue   func(frame int64) *effect // what the assembler adds to a routine without a stack check
}

// describeCall takes the operands of a call to a routine of the same file.
func describeCall(operands []string) (e effect, ok bool) {
	if len(operands) == 1 {
		e.callee, ok = strings.CutSuffix(strings.TrimPrefix(operands[0], "·"), "<>(SB)")
	}
	return e, ok && e.callee != ""
}

// moveBy notes that the output is the input plus n.
func (e *effect) moveBy(n int64) { e.moves, e.least, e.most = true, n, n }

// maskBy notes an AND with n, which may align a pointer.
func (e *effect) maskBy(n int64) {
	if n < 0 {
		e.moves, e.least = true, n+1
	}
}
