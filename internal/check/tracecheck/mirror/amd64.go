package mirror

import "encoding/binary"

// amd64 uses the stack below SP, where Go keeps nothing.
type amd64 struct{ *output }

// What follows each opcode, sixteen to a row:
//
//	.  nothing        b  a byte                  B  ModRM and a byte
//	m  ModRM          z  2 or 4 bytes            Z  ModRM and 2 or 4 bytes
//	x  not known      v  2, 4 or 8 bytes         g  ModRM, and for TEST an immediate
const (
	plainOpcodes = "" +
		"mmmmbzxxmmmmbzxx" + "mmmmbzxxmmmmbzxx" + "mmmmbzxxmmmmbzxx" + "mmmmbzxxmmmmbzxx" +
		"xxxxxxxxxxxxxxxx" + "................" + "xxxmxxxxzZbBxxxx" + "bbbbbbbbbbbbbbbb" +
		"BZxBmmmmmmmmmmmm" + "..........x....." + "xxxx....bz......" + "bbbbbbbbvvvvvvvv" +
		"BBx.xxBZx.xx.bxx" + "mmmmxxx.mmmmmmmm" + "xxxxxxxxzzxbxxxx" + "x.xx..gg......mm"
	escapedOpcodes = "" + // after 0F
		"mmxxx.xxxxx.xmxx" + "mmmmmmmmmmmmmmmm" + "xxxxxxxxmmmmmmmm" + "x.xxxxxxxxxxxxxx" +
		"mmmmmmmmmmmmmmmm" + "mmmmmmmmmmmmmmmm" + "mmmmmmmmmmmmmmmm" + "BBBBmmm.mmmmmmmm" +
		"zzzzzzzzzzzzzzzz" + "mmmmmmmmmmmmmmmm" + "xx.mBmxxxxxmBmmm" + "mmmmmmmmmmBmmmmm" +
		"mmBmBBBm........" + "mmmmmmmmmmmmmmmm" + "mmmmmmmmmmmmmmmm" + "mmmmmmmmmmmmmmmm"
)

// An encoding is the layout of one instruction.
type encoding struct {
	rex, opcode byte
	escape      byte // 0 for none, and 1, 2 and 3 for 0F, 0F 38 and 0F 3A
	operandAt   int  // the offset of ModRM, or else of the immediate
	relative    bool // ModRM is followed by a distance from the next instruction
	operandEnd  int  // where the address ends, or 0 without ModRM
	size        int  // 0 if the instruction is not known
}

func parse(code []byte) (e encoding) {
	const longest = 15
	var b [2 * longest]byte
	copy(b[:longest], code)
	i, wordSize := 0, 4
	for ; b[i] == 0x66 || b[i] == 0xf0 || b[i] == 0xf2 || b[i] == 0xf3 || b[i] == 0x64; i++ {
		if b[i] == 0x66 {
			wordSize = 2
		}
	}
	if b[i]&0xf0 == 0x40 {
		e.rex, i = b[i], i+1
	}
	wide := e.rex&8 != 0
	if wide {
		wordSize = 4
	}
	switch {
	case b[i] == 0xc5: // VEX
		e.escape, i = 1, i+2
	case b[i] == 0xc4: // VEX
		e.rex, e.escape, i = ^b[i+1]>>5, b[i+1]&3, i+3
	case b[i] == 0x62: // EVEX
		e.rex, e.escape, i = ^b[i+1]>>5, b[i+1]&3, i+4
	case b[i] == 0x0f && b[i+1]&^2 == 0x38:
		e.escape, i = 2+b[i+1]>>1&1, i+2
	case b[i] == 0x0f:
		e.escape, i = 1, i+1
	}
	e.opcode, e.operandAt = b[i], i+1
	i++

	form := [...]byte{plainOpcodes[e.opcode], escapedOpcodes[e.opcode], 'm', 'B'}[e.escape]
	if form == 'g' {
		if form = 'm'; b[i]>>3&7 == 0 {
			form = "BZ"[e.opcode&1]
		}
	}
	if form == 'm' || form == 'B' || form == 'Z' {
		mod, base := b[i]>>6, b[i]&7
		e.relative = mod == 0 && base == 5
		if i++; mod != 3 && base == 4 { // SIB
			base, i = b[i]&7, i+1
		}
		if mod == 1 {
			i++
		} else if mod == 2 || mod == 0 && base == 5 {
			i += 4
		}
		e.operandEnd = i
	}
	switch {
	case form == 'b' || form == 'B':
		i++
	case form == 'v' && wide:
		i += 8
	case form == 'v' || form == 'z' || form == 'Z':
		i += wordSize
	}
	if form != 'x' && i <= min(len(code), longest) {
		e.size = i
	}
	return e
}

// fixed reports whether the operand is a global, or a constant distance from SP.
func (e encoding) fixed(code []byte) bool {
	operand := code[e.operandAt:e.operandEnd]
	return e.relative || len(operand) > 1 && operand[0]&7 == 4 && operand[1]&0x3f == 0x24 && e.rex&3 == 0
}

func (amd64) decode(code []byte, pc uint32) inst {
	e := parse(code)
	if e.size == 0 {
		return inst{}
	}
	in := inst{pc: pc, bytes: code[:e.size], flow: onward}
	operand := in.bytes[e.operandAt:]
	switch op := int(e.escape)<<8 | int(e.opcode); {
	case op&^15 == 0x70 || op == 0xeb:
		in.flow, in.conditional, in.target = jump, op != 0xeb, in.next()+signed(uint32(operand[0]), 8)
	case op&^15 == 0x180 || op == 0xe9:
		in.flow, in.conditional, in.target = jump, op != 0xe9, in.next()+binary.LittleEndian.Uint32(operand)
	case op == 0xe8:
		in.flow, in.target = call, in.next()+binary.LittleEndian.Uint32(operand)
	case op == 0xc3:
		in.flow = back
	case op == 0xff:
		in.flow = [8]flow{0: onward, 1: onward, 2: computedCall, 4: computedJump, 6: onward}[operand[0]>>3&7]
		if in.flow != onward && e.fixed(code) {
			in.flow = unknown
		}
	}
	return in
}

func (a amd64) move(in inst, _ []byte) {
	shift := in.pc - a.pc()
	a.bytes(in.bytes...)
	if e := parse(in.bytes); e.relative {
		distance := a.code[len(a.code)-e.size+e.operandAt+1:]
		a.order.PutUint32(distance, a.order.Uint32(distance)+shift)
	}
}

// op writes an instruction that ends in 32 bits.
func (a amd64) op(start string, word uint32) {
	a.bytes([]byte(start)...)
	a.words(word)
}

func (a amd64) unless(in inst, to uint32) {
	a.bytes(0x0f, 0x80|(parse(in.bytes).opcode&15^1))
	a.words(to - a.pc() - 4)
}

func (a amd64) transfer(f flow, to uint32) {
	if f == call {
		a.op("\xe8", to-a.pc()-5)
	} else {
		a.op("\xe9", to-a.pc()-5)
	}
}

// store records what an instruction writes to (%rsi).
func (a amd64) store(write func()) {
	a.op("\x56\x8b\x34\x25", cursorAt) // push %rsi; mov cursor, %esi
	write()
	a.op("\x8d\x76\x04\x89\x34\x25", cursorAt) // lea 4(%rsi), %esi; mov %esi, cursor
	a.bytes(0x5e)                              // pop %rsi
}

func (a amd64) record(word uint32) { a.store(func() { a.op("\xc7\x06", word) }) }

// recordArgument stores %eax, %ebx or %ecx.
func (a amd64) recordArgument(i int) { a.store(func() { a.bytes(0x89, "\x06\x1e\x0e"[i]) }) }

const opMov, opLea = 0x8b, 0x8d

// fetch pushes %rax, and sets it to in's operand or to its address.
func (a amd64) fetch(opcode byte, in inst) {
	e := parse(in.bytes)
	a.bytes(0x50, 0x48|e.rex&3, opcode, in.bytes[e.operandAt]&^0x38)
	a.bytes(in.bytes[e.operandAt+1 : e.operandEnd]...)
}

// watch records the address that in uses, what it divides, or if it copies or
// clears, its first two arguments. Of each it keeps 24 bits, which no site is mistaken for.
func (a amd64) watch(in inst, copies bool) {
	low := func(register int) {
		a.record(in.pc << 1)
		a.store(func() { a.bytes(0x89, "\x06\x1e"[register], 0xc6, 0x46, 3, 0) }) // mov %eax or %ebx, (%rsi); movb $0, 3(%rsi)
	}
	operand := func(opcode byte) {
		a.fetch(opcode, in)
		low(0)
		a.bytes(0x58) // pop %rax
	}
	e := parse(in.bytes)
	if copies {
		low(0)
		low(1)
	}
	if e.operandEnd == 0 {
		return
	}
	op, modRM := int(e.escape)<<8|int(e.opcode), in.bytes[e.operandAt]
	const nop = 0x11f
	if modRM>>6 != 3 && op != opLea && op != nop && !e.fixed(in.bytes) {
		operand(opLea)
	}
	if op&^1 == 0xf6 && modRM>>3&6 == 6 { // div, idiv
		if low(0); modRM>>6 == 3 { // Go always puts the divisor in a register.
			operand(opMov)
		}
	}
}

func (a amd64) computed(in inst) {
	const slot = tableAt // the entry for the file's header is free
	e := parse(in.bytes)
	modRM := in.bytes[e.operandAt]
	a.fetch(opMov, in)
	a.recordArgument(0)
	a.op("\x8b\x04\x85", 1<<32+tableAt-4*textAt) // mov table(,%rax,4), %eax
	a.op("\x48\x89\x04\x25", slot)               // mov %rax, slot
	a.bytes(0x58, 0xff, modRM&0x38|4, 0x25)      // pop %rax; call or jmp *slot
	a.words(slot)
}

func (a amd64) send(limit, skip uint32) {
	a.op("\x81\x3c\x25", cursorAt) // cmpl $limit, cursor
	a.words(limit)
	a.op("\x0f\x82", skip-a.pc()-6)                   // jb skip
	a.bytes(0x50, 0x51, 0x52, 0x56, 0x57, 0x41, 0x53) // push %rax, %rcx, %rdx, %rsi, %rdi, %r11
	a.op("\xb8", 1)                                   // mov $SYS_write, %eax
	a.op("\xbf", 1)                                   // mov $1, %edi
	a.op("\xbe", cursorAt)                            // mov $cursor, %esi
	a.bytes(0x8b, 0x16, 0x29, 0xf2, 0x0f, 0x05)       // mov (%rsi), %edx; sub %esi, %edx; syscall
	a.op("\xc7\x06", cursorAt+4)                      // movl $records, (%rsi)
	a.bytes(0x41, 0x5b, 0x5f, 0x5e, 0x5a, 0x59, 0x58) // pop them
}

func (a amd64) trap() { a.bytes(0x0f, 0x0b) } // ud2
