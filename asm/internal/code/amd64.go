package code

import (
	"bytes"
	"slices"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/ir"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/printer"
	"github.com/mmcloughlin/avo/reg"
)

// AMD64 writes amd64 code through avo. BP and R15 are never used, and no global is read.
//
// A vector routine keeps pointers and counters in registers and its aligned frame in
// DI, or a subroutine's in R14, and leaves R13 free. A scalar routine keeps them at the bottom of its stack frame
// and leaves all registers free but R14, which [AMD64.Mem] uses. A scalar subroutine has no
// frame, and two arguments, in R14 and DI.
type AMD64 struct {
	*build.Context
	vector bool
	frame  reg.Register
	body   int // the first node after the routine's entry code
}

var amd64Holders = []reg.Register{reg.RBX, reg.RCX, reg.RDX, reg.RSI, reg.R8, reg.R9, reg.R10, reg.RAX, reg.R11, reg.R12}

// NewAMD64 returns a machine for vector or scalar routines.
func NewAMD64(vector bool) *AMD64 { return &AMD64{Context: build.NewContext(), vector: vector} }

// Text implements [Machine].
func (m *AMD64) Text(header string) ([]byte, error) {
	file, err := m.Result()
	if err != nil {
		return nil, err
	}
	if err := pass.Compile.Execute(file); err != nil {
		return nil, err
	}
	text, err := printer.NewGoAsm(printer.Config{}).Print(file)
	_, text, _ = bytes.Cut(text, []byte("\n")) // avo's own header names the command line
	return append([]byte(header), text...), err
}

// Mem returns the operand for a. In a scalar routine it lasts until the next call.
func (m *AMD64) Mem(a Addr) operand.Mem {
	switch {
	case a.base == nil && m.vector:
		return operand.Mem{Base: m.frame, Disp: a.offset}
	case a.base == nil:
		return operand.NewStackAddr(8*m.holders() + a.offset)
	}
	if r, ok := m.holder(a.base.holder).(reg.Register); ok {
		return operand.Mem{Base: r, Disp: a.offset}
	}
	m.MOVQ(m.holder(a.base.holder), reg.R14)
	return operand.Mem{Base: reg.R14, Disp: a.offset}
}

func (m *AMD64) holders() int { return len(amd64Holders) - 3 }

func (m *AMD64) holder(h int) operand.Op {
	switch {
	case m.vector:
		return amd64Holders[h]
	case h >= m.holders():
		return []reg.Register{reg.R14, reg.RDI}[h-m.holders()]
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
	m.body = len(m.function().Nodes)
}

func (m *AMD64) end(r *Routine) {
	if m.vector {
		m.AllocLocal(r.frame + 64)
		m.VZEROUPPER()
	} else if !r.subroutine {
		m.AllocLocal(r.frame + 8*m.holders())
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
