package main

import (
	"fmt"
	"strings"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/acecore/acecore/asm/internal/code"
)

const blockSize = 64

// The general registers. They hold only arguments and counts, never data.
var (
	statePointer, constants, message = reg.RDI, reg.RSI, reg.RAX
	offset, blocksLeft, passesLeft   = reg.RBX, reg.RCX, reg.RDX
)

// A file is one kernel's assembly, and the Go declarations that go with it.
type file struct {
	*code.AMD64
	declarations string
}

func newFile() *file { return &file{AMD64: code.NewAMD64(true)} }

func (f *file) routine(name, comment, signature string) {
	f.declarations += fmt.Sprintf("\n// %s %s\n//\n//go:noescape\nfunc %[1]s%[3]s\n", name, comment, signature)
	f.Function(name)
	f.Attributes(attr.NOSPLIT)
	f.SignatureExpr("func" + signature)
}

// begin starts a kernel. It has an argument for each message, because the static check
// takes a pointer that is loaded from an array for a secret, as it does all memory.
func (f *file) begin(name string, lanes int) {
	messages := make([]string, lanes)
	for i := range messages {
		messages[i] = fmt.Sprint("m", i)
	}
	f.routine(name, "hashes n blocks of each message into p. k is roundConstants.",
		"(p *[192]uint32, k *[64]uint32, n int, "+strings.Join(messages, ", ")+" *byte)")
	f.Load(f.Param("p"), statePointer)
}

// eachBlock repeats body n times, which may be none.
func (f *file) eachBlock(body func()) {
	f.Load(f.Param("n"), blocksLeft)
	f.XORQ(offset, offset)
	f.TESTQ(blocksLeft, blocksLeft)
	f.JEQ(operand.LabelRef("done"))
	f.loop("block", blocksLeft, func() {
		f.Load(f.Param("k"), constants)
		body()
		f.ADDQ(operand.I8(blockSize), offset)
	})
	f.Label("done")
}

// loop repeats body until count, which is not 0, has counted down.
func (f *file) loop(label string, count reg.Register, body func()) {
	f.Label(label)
	body()
	f.DECQ(count)
	f.JNE(operand.LabelRef(label))
}

// rounds writes the 64 rounds of a vector kernel as four passes, and t is a round's place
// in its pass. After a pass each working variable is back in its register.
func (f *file) rounds(round, schedule func(t int)) {
	f.MOVQ(operand.I32(3), passesLeft)
	f.loop("rounds", passesLeft, func() {
		for t := range 16 {
			round(t)
			schedule(t)
		}
		f.ADDQ(operand.I8(16*4), constants)
	})
	for t := range 16 {
		round(t)
	}
}

// block returns a place in the present block of message i. It lasts until the next call.
func (f *file) block(i, at int) operand.Mem {
	f.Load(f.Param(fmt.Sprint("m", i)), message)
	return operand.Mem{Base: message, Index: offset, Scale: 1, Disp: at}
}

func state(at int) operand.Mem   { return operand.Mem{Base: statePointer, Disp: at} }
func constant(t int) operand.Mem { return operand.Mem{Base: constants, Disp: 4 * t} }

// byteSwap is the two halves of the PSHUFB pattern that reads big-endian words.
var byteSwap = [2]operand.U64{0x0405060700010203, 0x0c0d0e0f08090a0b}
