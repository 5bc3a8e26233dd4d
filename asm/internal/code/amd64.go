package code

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/ir"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/printer"
	"github.com/mmcloughlin/avo/reg"
	"github.com/mmcloughlin/avo/x86"
)

// AMD64 writes amd64 code through avo. BP and R15 are never used.
//
// A vector routine keeps pointers and counters in registers, points DI at its aligned
// frame, and leaves R13 free. Its subroutines point R14 at theirs. A scalar routine keeps
// pointers and counters at the bottom of its frame, and leaves all registers free but
// R14, which [AMD64.Mem] uses. Its subroutines have no frame.
type AMD64 struct {
	*build.Context
	// Floats says that the file's routines compute with doubles.
	Floats bool
	// LongestRun is the most instructions between two jumps, if it is not the usual: see addJumps.
	LongestRun int

	constants []uint64
	mxcsr     Addr // where the routine saves its caller's
	vector    bool
	frame     reg.Register
	body      int // the first node after the routine's entry code
}

var (
	vectorHolders = []reg.Register{reg.RBX, reg.RCX, reg.RDX, reg.RSI, reg.R8, reg.R9, reg.R10}
	vectorArgs    = []reg.Register{reg.RAX, reg.R11, reg.R12}
	scalarArgs    = []reg.Register{reg.R14, reg.RDI}
)

// amd64Holders is the length of vectorHolders.
const amd64Holders = 7

// NewAMD64 returns a machine for vector or scalar routines.
func NewAMD64(vector bool) *AMD64 { return &AMD64{Context: build.NewContext(), vector: vector} }

// Text implements [Machine].
func (m *AMD64) Text(header string) ([]byte, error) {
	if m.constants != nil {
		m.StaticGlobal(constants.Name)
		m.DataAttributes(attr.RODATA | attr.NOPTR)
		for _, c := range m.constants {
			m.AppendDatum(operand.U64(c))
		}
	}
	file, err := m.Result()
	if err != nil {
		return nil, err
	}
	for _, fn := range file.Functions() {
		addJumps(fn, cmp.Or(m.LongestRun, 150))
	}
	// Registers are already chosen, and avo's other passes would take those jumps out.
	passes := pass.Concat(pass.Verify, pass.Func(pass.IncludeTextFlagHeader), pass.FunctionPass(pass.RequiredISAExtensions))
	if err := passes.Execute(file); err != nil {
		return nil, err
	}
	text, err := printer.NewGoAsm(printer.Config{}).Print(file)
	_, text, _ = bytes.Cut(text, []byte("\n")) // avo's own header names the command line
	return append([]byte(header), text...), err
}

// addJumps cuts long runs of code with a jump to the next instruction. After a miss in
// its cache of decoded instructions, Zen behaves as if it went back to that cache only
// at a taken branch: without the jumps, the AVX2 window loop takes a seventh longer.
func addJumps(fn *ir.Function, longest int) {
	var nodes []ir.Node
	run := 0
	for i, node := range fn.Nodes {
		if instruction, ok := node.(*ir.Instruction); !ok || instruction.Opcode == "CALL" {
			run = 0
		} else if run++; run > longest {
			label := fmt.Sprint("on", i)
			jump, _ := x86.JMP(operand.LabelRef(label)) // a valid form
			nodes, run = append(nodes, jump, ir.Label(label)), 0
		}
		nodes = append(nodes, node)
	}
	fn.Nodes = nodes
}

var constants = operand.NewStaticSymbol("constants")

// Constant returns a place that holds c four times.
func (m *AMD64) Constant(c uint64) Addr {
	if !slices.Contains(m.constants, c) {
		m.constants = append(m.constants, c, c, c, c)
	}
	return Addr{offset: 8 * slices.Index(m.constants, c), constant: true}
}

// Broadcast makes the last instruction read one word from memory, for all its lanes.
func (m *AMD64) Broadcast() {
	nodes := m.function().Nodes
	nodes[len(nodes)-1].(*ir.Instruction).Suffixes = []string{"BCST"}
}

// Mem returns the operand for a. In a scalar routine it lasts until the next call.
func (m *AMD64) Mem(a Addr) operand.Mem {
	switch {
	case a.constant:
		return operand.NewDataAddr(constants, a.offset)
	case a.base == nil && m.vector:
		return operand.Mem{Base: m.frame, Disp: a.offset}
	case a.base == nil:
		return operand.NewStackAddr(8*amd64Holders + a.offset)
	}
	if r, ok := m.holder(a.base.holder).(reg.Register); ok {
		return operand.Mem{Base: r, Disp: a.offset}
	}
	m.MOVQ(m.holder(a.base.holder), reg.R14)
	return operand.Mem{Base: reg.R14, Disp: a.offset}
}

func (m *AMD64) holders() int { return amd64Holders }

func (m *AMD64) holder(h int) operand.Op {
	switch {
	case h >= amd64Holders && m.vector:
		return vectorArgs[h-amd64Holders]
	case h >= amd64Holders:
		return scalarArgs[h-amd64Holders]
	case m.vector:
		return vectorHolders[h]
	}
	return operand.NewStackAddr(8 * h)
}

func (m *AMD64) function() *ir.Function {
	file, _ := m.Result() // Text reports errors
	functions := file.Functions()
	return functions[len(functions)-1]
}

func (m *AMD64) begin(r *Routine) {
	if r.subroutine {
		// The stack must not move while registers point into it.
		m.Function(r.Name + "<>")
		m.Attributes(attr.NOSPLIT)
		m.frame = reg.R14
	} else {
		m.Function(r.Name)
		m.SignatureExpr("func" + r.Signature())
		m.frame = reg.RDI
	}
	if m.vector {
		m.LEAQ(operand.NewStackAddr(63), m.frame)
		m.ANDQ(operand.I8(-64), m.frame)
	}
	if m.Floats && !r.subroutine {
		m.mxcsr = r.Local(8)
		m.VSTMXCSR(m.Mem(m.mxcsr))
		m.VLDMXCSR(m.Mem(m.Constant(floatMode)))
	}
	m.body = len(m.function().Nodes)
}

// floatMode is MXCSR with rounding to nearest, whatever a host program has set. All
// exceptions are masked, and their flags are already up, so no value can change the
// register. It is also the value that Intel names for data-independent timing.
const floatMode = 0x1fbf

func (m *AMD64) end(r *Routine) {
	switch {
	case m.vector:
		m.AllocLocal(r.frame + 64)
	case !r.subroutine:
		m.AllocLocal(r.frame + 8*amd64Holders)
	}
	if m.Floats && !r.subroutine {
		m.VLDMXCSR(m.Mem(m.mxcsr))
	}
	if m.vector && !r.subroutine {
		m.VZEROUPPER()
	}
	m.RET()
}

func (m *AMD64) prologue(f func()) {
	fn := m.function()
	end := len(fn.Nodes)
	f()
	fn.Nodes = slices.Concat(fn.Nodes[:m.body], fn.Nodes[end:], fn.Nodes[m.body:end])
}

// through has f write a holder's new value to a register.
func (m *AMD64) through(h int, f func(reg.Register)) {
	if r, ok := m.holder(h).(reg.Register); ok {
		f(r)
		return
	}
	f(reg.R14)
	m.MOVQ(reg.R14, m.holder(h))
}

func (m *AMD64) loadParam(h int, p Param) {
	c := m.Param(p.Name)
	if p.Slice {
		c = c.Base()
	}
	m.through(h, func(r reg.Register) { m.Load(c, r) })
}

func (m *AMD64) set(h, n int)     { m.MOVQ(operand.I32(n), m.holder(h)) }
func (m *AMD64) advance(h, n int) { m.ADDQ(operand.I32(n), m.holder(h)) }

func (m *AMD64) point(h int, at Addr) {
	m.through(h, func(r reg.Register) { m.LEAQ(m.Mem(at), r) })
}

func (m *AMD64) call(name string) { m.CALL(operand.LabelRef("·" + name + "<>(SB)")) }

func (m *AMD64) countDown(h int, label string, body func()) {
	m.CMPQ(m.holder(h), operand.I8(0))
	m.JEQ(operand.LabelRef(label + "_end"))
	m.Label(label)
	body()
	m.DECQ(m.holder(h))
	m.JNE(operand.LabelRef(label))
	m.Label(label + "_end")
}
