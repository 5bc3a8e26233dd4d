package mirror

// arm64 uses x18, which Go leaves alone, and the stack below Go's saved frame pointer.
type arm64 struct{ *output }

const x18 = 18

func (a arm64) decode(code []byte, pc uint32) inst {
	w := a.order.Uint32(code)
	in := inst{pc: pc, bytes: code[:4], flow: onward}
	switch {
	case w&0x7c000000 == 0x14000000: // b, bl
		in.flow, in.target = [...]flow{jump, call}[w>>31], pc+signed(w, 26)<<2
	case w&0xff000010 == 0x54000000, w&0x7e000000 == 0x34000000: // b.cond; cbz, cbnz
		in.flow, in.conditional, in.target = jump, true, pc+signed(w>>5, 19)<<2
	case w&0x7e000000 == 0x36000000: // tbz, tbnz
		in.flow, in.conditional, in.target = jump, true, pc+signed(w>>5, 14)<<2
	case w&0xff9ffc1f == 0xd61f0000: // br, blr, ret
		in.flow = [4]flow{computedJump, computedCall, back}[w>>21&3]
	case w&0xbf000000 == 0x18000000: // ldr from a pool
		in.pool, in.poolSize = pc+signed(w>>5, 19)<<2, 4<<(w>>30)
	case w&0x3b000000 == 0x18000000, w&0xfe000000 == 0xd6000000: // other loads from pools, and other branches
		in.flow = unknown
	}
	return in
}

// set writes movz and movk.
func (a arm64) set(register, value uint32) {
	a.words(0xd2800000|value&0xffff<<5|register, 0xf2a00000|value>>16<<5|register)
}

func (a arm64) move(in inst, constant []byte) {
	w := a.order.Uint32(in.bytes)
	register, distance := w&31, signed(w>>5, 19)<<2|w>>29&3
	switch {
	case constant != nil:
		a.set(register, in.pool)
		a.words(0xb9400000 | w&(1<<30) | register<<5 | register) // ldr r, [r]
	case w&0x9f000000 == 0x10000000: // adr
		a.set(register, in.pc+distance)
	case w&0x9f000000 == 0x90000000: // adrp
		a.set(register, in.pc&^0xfff+distance<<12)
	default:
		a.words(w)
	}
}

func (a arm64) unless(in inst, to uint32) {
	w, distance := a.order.Uint32(in.bytes), (to-a.pc())>>2<<5
	switch {
	case w>>24 == 0x54: // b.cond
		a.words(w&0xff00001f ^ 1 | distance)
	case w>>25&1 == 0: // cbz, cbnz
		a.words(w&0xff00001f ^ 1<<24 | distance)
	default:
		a.words(w&0xfff8001f ^ 1<<24 | distance)
	}
}

func (a arm64) transfer(f flow, to uint32) {
	w := 0x14000000 | (to-a.pc())>>2&(1<<26-1)
	if f == call {
		w |= 1 << 31
	}
	a.words(w)
}

// store records x18.
func (a arm64) store() {
	a.words(0xa93c07e0) // stp x0, x1, [sp, #-64]
	a.set(0, cursorAt)
	a.words(
		0xb9400001, // ldr w1, [x0]
		0xb8004432, // str w18, [x1], #4
		0xb9000001, // str w1, [x0]
		0xa97c07e0, // ldp x0, x1, [sp, #-64]
	)
}

func (a arm64) record(word uint32) {
	a.set(x18, word)
	a.store()
}

// recordArgument takes any register: argument i is in register i.
func (a arm64) recordArgument(i int) {
	a.words(0xaa0003f2 | uint32(i)<<16) // mov x18, xi
	a.store()
}

func (a arm64) computed(in inst) {
	w := a.order.Uint32(in.bytes)
	register := w >> 5 & 31
	a.recordArgument(int(register))
	a.set(x18, textAt-tableAt)
	a.words(
		0xcb120012|register<<5, // sub x18, target, x18
		0xb9400252,             // ldr w18, [x18]
		w&^(31<<5)|x18<<5,      // br or blr x18
	)
}

func (a arm64) send(limit, skip uint32) {
	a.set(x18, cursorAt)
	a.words(0xb9400252, 0x7140025f|limit>>12<<10) // ldr w18, [x18]; cmp w18, #limit
	a.words(0x54000003 | (skip-a.pc())>>2<<5)     // b.lo skip
	a.words(0xa93c07e0, 0xa93d23e2)               // stp x0, x1, [sp, #-64]; stp x2, x8, [sp, #-48]
	a.set(8, 64)                                  // SYS_write
	a.set(0, 1)
	a.set(1, cursorAt)
	a.words(
		0xcb010242, // sub x2, x18, x1
		0xd4000001, // svc #0
		0x91001022, // add x2, x1, #4
		0xb9000022, // str w2, [x1]
		0xa97c07e0, // ldp x0, x1, [sp, #-64]
		0xa97d23e2, // ldp x2, x8, [sp, #-48]
	)
}

func (a arm64) trap() { a.words(0) } // udf
