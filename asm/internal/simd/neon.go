package simd

import (
	"fmt"

	"github.com/acecore/acecore/asm/internal/code"
)

// neon is Advanced SIMD on 2 lanes. A narrow value fills half a register.
type neon struct{ *code.ARM64 }

// NEON returns the 2-lane unit, with the pipeline of a small core that issues in order.
func NEON(m *code.ARM64) Unit { return neon{m} }

func (neon) Lanes() int { return 2 }

func (neon) traits() traits {
	return traits{
		registers: 32, halves: true, fused: true, tiedSelect: true,
		multipliers: 1, adders: 1, latency: 6, multiplierLatency: 6, window: 8,
	}
}

// vector names register n with the lanes of a narrow or wide value, and bytes names it for bitwise work.
func vector(n int, narrow bool) string { return arranged(n, narrow, "S2", "D2") }
func bytes(n int, narrow bool) string  { return arranged(n, narrow, "B8", "B16") }

func arranged(n int, narrow bool, ifNarrow, ifWide string) string {
	if narrow {
		return fmt.Sprintf("V%d.%s", n, ifNarrow)
	}
	return fmt.Sprintf("V%d.%s", n, ifWide)
}

func mover(narrow bool) string {
	if narrow {
		return "FMOVD"
	}
	return "FMOVQ"
}

// constant has the routine's prologue put c in the frame.
func (u neon) constant(r *code.Routine, c uint64, narrow bool) code.Addr {
	at := r.Local(8 * u.Lanes())
	r.Prologue(func() {
		u.Op("MOVD", code.Imm(c), "R0")
		u.Op("VDUP", "R0", vector(0, narrow))
		u.Op(mover(narrow), "F0", u.Mem(at))
	})
	return at
}

func (u neon) load(dst int, v *Value, at code.Addr) {
	if v.broadcast {
		u.Point("R0", at)
		u.Op("VLD1R", "(R0)", "["+vector(dst, false)+"]")
	} else {
		u.Op(mover(v.Narrow), u.Mem(at), fmt.Sprint("F", dst))
	}
}

func (u neon) store(at code.Addr, v *Value, src int) {
	u.Op(mover(v.Narrow), fmt.Sprint("F", src), u.Mem(at))
}

func (u neon) move(dst, src int) { u.Op("VMOV", bytes(src, false), bytes(dst, false)) }

func (u neon) compute(v *Value, dst int, args []operand) {
	// x and y are the last two operands, or both the only one.
	x, y, narrow := args[max(len(args)-2, 0)].reg, args[len(args)-1].reg, v.Narrow
	switch v.op {
	case opAdd, opSub:
		u.Op(neonNames[v.op], vector(y, narrow), vector(x, narrow), vector(dst, narrow))
	case opAnd, opOr, opXor:
		u.Op(neonNames[v.op], bytes(y, narrow), bytes(x, narrow), bytes(dst, narrow))
	case opShl, opShr, opShrAdd:
		u.Op(neonNames[v.op], code.Imm(v.shift), vector(y, narrow), vector(dst, narrow))
	case opSelect:
		u.Op("VBIT", bytes(x, narrow), bytes(y, narrow), bytes(dst, narrow))
	case opWiden:
		u.Op("VUXTL", vector(y, true), vector(dst, false))
	default:
		word, text := encode(v.op, dst, x, y)
		u.Op("WORD", fmt.Sprintf("$%#08x // %s", word, text))
	}
}

var neonNames = map[opcode]string{
	opAdd: "VADD", opSub: "VSUB", opAnd: "VAND", opOr: "VORR", opXor: "VEOR",
	opShl: "VSHL", opShr: "VUSHR", opShrAdd: "VUSRA",
}

// encodings are the instructions that Go's assembler lacks, with all registers 0.
var encodings = map[opcode]struct {
	word     uint32
	text     string
	operands int
}{
	opMul32:    {0x2ea0c000, "umull v%[1]d.2d, v%[2]d.2s, v%[3]d.2s", 2},
	opMulAdd32: {0x2ea08000, "umlal v%[1]d.2d, v%[2]d.2s, v%[3]d.2s", 2},
	opMulLow:   {0x0ea09c00, "mul v%[1]d.2s, v%[2]d.2s, v%[3]d.2s", 2},
	opNarrow:   {0x0ea12800, "xtn v%[1]d.2s, v%[2]d.2d", 1},
	opSign:     {0x4ee0a800, "cmlt v%[1]d.2d, v%[2]d.2d, #0", 1},
}

// encode returns an instruction on registers d, n and m, and its text in Arm's syntax.
func encode(op opcode, d, n, m int) (word uint32, text string) {
	e, ok := encodings[op]
	if !ok {
		panic("simd: NEON lacks an operation")
	}
	word = e.word | uint32(n<<5|d)
	if e.operands == 2 {
		word |= uint32(m << 16)
	}
	return word, fmt.Sprintf(e.text, d, n, m)
}
