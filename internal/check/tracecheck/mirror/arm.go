package mirror

// arm needs ARMv7. It uses the stack below SP, and at calls r11, the linker's scratch register.
type arm struct{ *output }

const (
	armSP, armLR, armPC = 13, 14, 15
	armAlways           = 0xe << 28
)

func (a arm) decode(code []byte, pc uint32) inst {
	w := a.order.Uint32(code)
	in := inst{pc: pc, bytes: code[:4], flow: onward}
	rn, rd, rm := w>>16&15, w>>12&15, w&15
	arithmetic := w>>26&3 == 0 && w&0x02000090 != 0x90 && w&0x01900000 != 0x01000000
	loadOrStore := w>>26&3 == 1 && w&0x02000010 != 0x02000010
	switch {
	case w>>28 == 15: // barriers and hints
	case w>>25&7 == 5: // b, bl
		in.flow, in.target = [...]flow{jump, call}[w>>24&1], pc+8+signed(w, 24)<<2
	case w&0x0ffffff0 == 0x012fff30: // blx rm
		in.flow = computedCall
	case w&0x0ff0ffff == 0x0280f000: // add pc, rn, #0
		if in.flow = computedJump; rn == armLR {
			in.flow = back
		}
	case loadOrStore && rd == armPC && rn == armSP:
		in.flow = back
	case w&0x0fff0000 == 0x059f0000 && rd != armPC: // ldr rd, [pc, #offset]
		in.pool, in.poolSize = pc+8+w&0xfff, 4
	case (arithmetic || loadOrStore) && (rn == armPC || rd == armPC),
		arithmetic && w>>25&1 == 0 && rm == armPC,
		w&0x0ffffff0 == 0x012fff10, // bx
		w&0x0e108000 == 0x08108000, // ldm with pc
		w&0x0f3f0e00 == 0x0d1f0a00: // vldr from a pool
		in.flow = unknown
	}
	in.conditional = in.flow > onward && w < armAlways
	return in
}

// set writes movw and movt.
func (a arm) set(condition, register, value uint32) {
	half := func(h uint32) uint32 { return condition | h>>12<<16 | register<<12 | h&0xfff }
	a.words(0x03000000|half(value&0xffff), 0x03400000|half(value>>16))
}

func (a arm) move(in inst, constant []byte) {
	if w := a.order.Uint32(in.bytes); constant != nil {
		a.set(w&(15<<28), w>>12&15, a.order.Uint32(constant))
	} else {
		a.words(w)
	}
}

func (a arm) branch(opcode, to uint32) { a.words(opcode | (to-a.pc()-8)>>2&(1<<24-1)) }

func (a arm) unless(in inst, to uint32) {
	a.branch(a.order.Uint32(in.bytes)&(15<<28)^1<<28|0x0a000000, to)
}

func (a arm) transfer(f flow, to uint32) {
	if f == call {
		a.branch(0xeb000000, to)
	} else {
		a.branch(0xea000000, to)
	}
}

// store records what load puts in r2, while SP is 12 lower.
func (a arm) store(load func()) {
	a.words(0xe92d0007) // push {r0, r1, r2}
	load()
	a.set(armAlways, 0, cursorAt)
	a.words(
		0xe5901000, // ldr r1, [r0]
		0xe4812004, // str r2, [r1], #4
		0xe5801000, // str r1, [r0]
		0xe8bd0007, // pop {r0, r1, r2}
	)
}

func (a arm) record(word uint32) { a.store(func() { a.set(armAlways, 2, word) }) }

func (a arm) recordArgument(i int) {
	a.store(func() { a.words(0xe59d2000 | uint32(12+4+4*i)) }) // ldr r2, [sp, #offset]
}

func (a arm) computed(in inst) {
	w := a.order.Uint32(in.bytes)
	register, leave := w>>16&15, uint32(0xe12fff1b) // bx r11
	if in.flow == computedCall {
		register, leave = w&15, 0xe12fff3b // blx r11
	}
	a.store(func() { a.words(0xe1a02000 | register) }) // mov r2, target
	a.words(
		0xe240b600|register<<16|(textAt-tableAt)>>20, // sub r11, target, #distance
		0xe59bb000, // ldr r11, [r11]
		leave,
	)
}

func (a arm) send(limit, skip uint32) {
	a.words(0xe92d0087) // push {r0, r1, r2, r7}
	a.set(armAlways, 1, cursorAt)
	a.words(0xe5912000, 0xe3520800|limit>>16) // ldr r2, [r1]; cmp r2, #limit
	a.branch(0x3a000000, skip-4)              // blo to the pop
	a.words(
		0xe3a07004, // mov r7, #SYS_write
		0xe3a00001, // mov r0, #1
		0xe0422001, // sub r2, r2, r1
		0xef000000, // svc #0
		0xe2812004, // add r2, r1, #4
		0xe5812000, // str r2, [r1]
		0xe8bd0087, // pop {r0, r1, r2, r7}
	)
}

func (a arm) trap() { a.words(0xe7f000f0) } // udf
