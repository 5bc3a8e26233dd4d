package asmcheck

import "slices"

// A wordClass is a class of Advanced SIMD encodings, as in the Arm Architecture
// Reference Manual. Bit 29 is U; Rd, Rn and Rm start at bits 0, 5 and 16.
type wordClass struct {
	mask, bits uint32
	opcode     uint32 // the bits that tell its instructions apart
	hasRm      bool
	// The integer instructions that are known, as U and the opcode in their places.
	// Those that keep add to Rd, or write only a part of it.
	plain, keep []uint32
}

const u = 1 << 29

var wordClasses = []wordClass{
	{ // three different
		mask: 0x9f200c00, bits: 0x0e200000, opcode: 0xf000, hasRm: true,
		plain: []uint32{u | 0xc000, 0xc000, u, u | 0x1000, u | 0x2000, u | 0x3000}, // umull, smull, uaddl, uaddw, usubl, usubw
		keep:  []uint32{u | 0x8000, 0x8000, u | 0xa000, 0xa000},                    // umlal, smlal, umlsl, smlsl
	},
	{ // three same
		mask: 0x9f200400, bits: 0x0e200400, opcode: 0xf800, hasRm: true,
		plain: []uint32{0x9800, 0x8000, u | 0x8000, 0x3000, u | 0x3000, u | 0x8800}, // mul, add, sub, cmgt, cmhi, cmeq
		keep:  []uint32{0x9000, u | 0x9000, 0x1800, u | 0x1800},                     // mla, mls, the bitwise ones
	},
	{ // by element, with elements of 32 bits
		mask: 0x9fc00400, bits: 0x0f800000, opcode: 0xf000, hasRm: true,
		plain: []uint32{u | 0xa000, 0xa000, 0x8000},        // umull, smull, mul
		keep:  []uint32{u | 0x2000, 0x2000, u | 0x6000, u}, // umlal, smlal, umlsl, mla
	},
	{ // two-register miscellaneous
		mask: 0x9f3e0c00, bits: 0x0e200800, opcode: 0x1f000,
		plain: []uint32{0xa000, 0x9000, 0xb000, u | 0xb000}, // cmlt and cmeq with zero, abs, neg
		keep:  []uint32{0x12000},                            // xtn, xtn2
	},
	{ // shift by immediate; with a shift field of 0, these are moves of an immediate
		mask: 0x9f800400, bits: 0x0f000400, opcode: 0xf800,
		keep: []uint32{0, 0x1000, u | 0x1000, 0x5000, 0x8000}, // sshr, ssra, usra, shl, shrn
	},
}

// describeWord decodes an instruction that Go's assembler lacks. None that it
// knows touches memory, a general register or the flags.
func describeWord(w uint32) (e effect, ok bool) {
	for _, c := range wordClasses {
		opcode, role := w&(u|c.opcode), byte(write)
		if slices.Contains(c.keep, opcode) {
			role = modify
		}
		if w&c.mask == c.bits && (role == modify || slices.Contains(c.plain, opcode)) {
			e.useRegister(vector+place(w>>5&31), read)
			if c.hasRm {
				e.useRegister(vector+place(w>>16&31), read)
			}
			return e, e.useRegister(vector+place(w&31), role)
		}
	}
	return e, false
}
