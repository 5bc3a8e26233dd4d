package mirror

// mips uses k0 and k1. A real kernel overwrites them, so this mirror is for an emulator.
// Go puts a nop in every delay slot, and here it counts as part of its branch.
type mips struct{ *output }

const (
	mipsK0, mipsK1, mipsRA = 26, 27, 31
	mipsNop                = 0
)

func (m mips) decode(code []byte, pc uint32) inst {
	w := m.order.Uint32(code)
	in := inst{pc: pc, bytes: code[:4], flow: onward}
	relative := pc + 4 + signed(w, 16)<<2
	switch op, rs, rt := w>>26, w>>21&31, w>>16&31; {
	case op == 2 || op == 3: // j, jal
		in.flow, in.target = [...]flow{jump, call}[op&1], w<<6>>4
	case op == 4 && rs == rt: // b
		in.flow, in.target = jump, relative
	case op>>2 == 1, op == 1 && rt < 2, op == 17 && rs == 8: // beq, bne, blez, bgtz; bltz, bgez; bc1f, bc1t
		in.flow, in.conditional, in.target = jump, true, relative
	case op == 0 && w&63 == 8: // jr
		if in.flow = computedJump; rs == mipsRA {
			in.flow = back
		}
	case op == 0 && w&63 == 9: // jalr
		in.flow = computedCall
	case op == 1, op>>2 == 5: // branches that link, or that annul their slot
		in.flow = unknown
	}
	if in.flow > onward {
		if len(code) < 8 || m.order.Uint32(code[4:]) != mipsNop {
			return inst{pc: pc, bytes: code[:4]}
		}
		in.bytes = code[:8]
	}
	return in
}

// set writes lui and ori.
func (m mips) set(register, value uint32) {
	m.words(0x3c000000|register<<16|value>>16, 0x34000000|register<<21|register<<16|value&0xffff)
}

func (m mips) move(in inst, _ []byte) { m.bytes(in.bytes...) }

func (m mips) branch(opcode, to uint32) { m.words(opcode|(to-m.pc()-4)>>2, mipsNop) }

func (m mips) unless(in inst, to uint32) {
	if w := m.order.Uint32(in.bytes) &^ 0xffff; w>>28 == 1 {
		m.branch(w^1<<26, to)
	} else {
		m.branch(w^1<<16, to)
	}
}

func (m mips) transfer(f flow, to uint32) {
	w := 2<<26 | to>>2
	if f == call {
		w |= 1 << 26
	}
	m.words(w, mipsNop)
}

// store records what load puts in k0.
func (m mips) store(load func()) {
	m.set(mipsK0, cursorAt)
	m.words(0x8f5b0000, 0x277b0004, 0xaf5b0000) // lw k1, (k0); addiu k1, k1, 4; sw k1, (k0)
	load()
	m.words(0xaf7afffc) // sw k0, -4(k1)
}

func (m mips) record(word uint32) { m.store(func() { m.set(mipsK0, word) }) }

func (m mips) recordArgument(i int) {
	m.store(func() { m.words(0x8fba0000 | uint32(4+4*i)) }) // lw k0, offset(sp)
}

func (m mips) computed(in inst) {
	w := m.order.Uint32(in.bytes)
	const rs = 31 << 21
	m.store(func() { m.words(0x0000d025 | w&rs) }) // move k0, target
	m.set(mipsK1, textAt-tableAt)
	m.words(
		0x035bd023,       // subu k0, k0, k1
		0x8f5a0000,       // lw k0, (k0)
		w&^rs|mipsK0<<21, // jr or jalr k0
		mipsNop,
	)
}

// send saves nothing: on mips, Go passes arguments on the stack.
func (m mips) send(limit, skip uint32) {
	m.set(5, cursorAt)
	m.set(mipsK0, limit)
	m.words(0x8ca60000, 0x00dad02b) // lw a2, (a1); sltu k0, a2, k0
	m.branch(0x17400000, skip)      // bnez k0, skip
	m.set(2, 4004)                  // SYS_write
	m.set(4, 1)
	m.words(
		0x00c53023, // subu a2, a2, a1
		0x0000000c, // syscall
		0x24a60004, // addiu a2, a1, 4
		0xaca60000, // sw a2, (a1)
	)
}

func (m mips) trap() { m.words(0x0000000d) } // break
