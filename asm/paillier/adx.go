package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// adx runs two carry chains at once: ADCX for the low halves of a row, and ADOX
// for the high ones. The window and MULX leave one register over, for j, so the
// block lives in the frame and each row fetches its pointers from the arguments.
type adx struct {
	*amd64
	block operand.Mem
	rows  string // the argument that holds the rows
}

var (
	adxWindow           = [stripWords]reg.GPPhysical{reg.RSI, reg.RDI, reg.R8, reg.R9, reg.R10, reg.R11, reg.R12, reg.R13}
	adxLow, adxBottom   = reg.RAX, reg.RBX
	adxFactor, adxIndex = reg.RDX, reg.RCX
)

func buildADX() (unit, error) {
	a := &adx{amd64: newAMD64()}
	emitScalar(a)
	return a.unit("kernels_adx_amd64")
}

func word(base reg.Register, i int) operand.Mem { return operand.Mem{Base: base, Disp: 8 * i} }

// at returns word j + k of an argument, whose pointer it loads into via.
func (a *adx) at(name string, k int, via reg.Register) operand.Mem {
	a.MOVQ(a.arg(name), via)
	return word(via, k).Idx(adxIndex, 8)
}

// zero also clears both carry flags.
func (a *adx) zero(r reg.GPPhysical) { a.XORL(r.As32(), r.As32()) }

func (a *adx) beginStrip(r routine, rows string) {
	a.begin(r)
	a.block, a.rows = a.AllocLocal(8*stripWords), rows
}

func (a *adx) open(r routine, rows string) {
	a.beginStrip(r, rows)
	a.MOVQ(a.arg("x"), adxLow)
	for i, w := range adxWindow {
		a.MOVQ(word(adxLow, i), w)
		a.MOVQ(w, a.block.Offset(8*i))
		a.zero(w)
	}
	a.zero(adxIndex)
}

func (a *adx) openQuotient(r routine) {
	a.beginStrip(r, "y")
	a.loadArgs([]string{"t", "y"}, adxLow, adxIndex)
	for i, w := range adxWindow {
		a.MOVQ(word(adxLow, i), w)
	}
	for k := range stripWords {
		a.MOVQ(adxWindow[0], adxFactor)
		a.IMULQ(a.arg("inverse"), adxFactor)
		a.MOVQ(adxFactor, a.block.Offset(8*k))
		a.products(word(adxIndex, 0), stripWords, func() {
			a.MOVQ(a.arg("t"), adxLow)
			a.MOVQ(adxFactor, word(adxLow, k))
		})
	}
	a.zero(adxIndex)
}

func (a *adx) row(k, width int) {
	a.MOVQ(a.at(a.rows, k, adxFactor), adxFactor)
	a.products(a.block, width, func() {
		t := a.at("t", k, adxLow)
		a.ADOXQ(t, adxBottom)
		a.MOVQ(adxBottom, t)
	})
}

// products adds DX times width words at x to the window, and shifts the window
// down: each high half lands in the register that has just been read. retire
// takes the word that drops out, in adxBottom, and may start the ADOX chain.
func (a *adx) products(x operand.Mem, width int, retire func()) {
	w := adxWindow[:width]
	a.zero(adxLow)
	a.MOVQ(w[0], adxBottom)
	a.MULXQ(x, adxLow, w[0])
	a.ADCXQ(adxLow, adxBottom)
	retire()
	for i := 1; i < width; i++ {
		a.ADOXQ(w[i], w[i-1])
		a.MULXQ(x.Offset(8*i), adxLow, w[i])
		a.ADCXQ(adxLow, w[i-1])
	}
	a.absorbCarries(w[width-1])
}

// absorbCarries ends both chains in top.
func (a *adx) absorbCarries(top reg.Register) {
	a.MOVL(operand.U32(0), adxLow.As32())
	a.ADOXQ(adxLow, top)
	a.ADCXQ(adxLow, top)
}

func (a *adx) advance() { a.ADDQ(operand.U8(stripWords), adxIndex) }

func (a *adx) repeat(body func()) {
	a.CMPQ(adxIndex, a.arg("n"))
	a.JEQ(ref("done"))
	a.Label("loop")
	body()
	a.CMPQ(adxIndex, a.arg("n"))
	a.JNE(ref("loop"))
	a.Label("done")
}

func (a *adx) close() {
	t := a.at("t", 0, adxLow)
	a.MOVQ(a.arg("carry"), adxBottom)
	a.zero(adxFactor)
	a.NEGQ(adxBottom)
	for i, w := range adxWindow {
		a.ADCQ(t.Offset(8*i), w)
		a.MOVQ(w, t.Offset(8*i))
	}
	a.ADCQ(adxFactor, adxFactor)
	a.Store(adxFactor, a.ReturnIndex(0))
	a.RET()
}

// addSquares doubles on the ADCX chain and adds on the ADOX chain. The loop's
// test spoils the flags, so between rounds each rests in a register.
func (a *adx) addSquares(r routine) {
	a.begin(r)
	t, x, high, sum := reg.RDI, reg.RSI, reg.RBX, reg.R8
	shifted, carried, ones := reg.R9, reg.R10, reg.R11
	a.loadArgs([]string{"t", "x"}, t, x)
	a.MOVQ(operand.I32(-1), ones)
	for _, r := range []reg.GPPhysical{shifted, carried, adxIndex} {
		a.zero(r)
	}
	a.repeat(func() {
		a.zero(adxLow)
		a.ADCXQ(ones, shifted)
		a.ADOXQ(ones, carried)
		for k := range stripWords {
			a.MOVQ(word(x, k).Idx(adxIndex, 8), adxFactor)
			a.MULXQ(adxFactor, adxLow, high)
			for i, half := range []reg.Register{adxLow, high} {
				a.MOVQ(word(t, 2*k+i), sum)
				a.ADCXQ(sum, sum)
				a.ADOXQ(half, sum)
				a.MOVQ(sum, word(t, 2*k+i))
			}
		}
		a.MOVL(operand.U32(0), shifted.As32())
		a.MOVL(operand.U32(0), carried.As32())
		a.ADCXQ(shifted, shifted)
		a.ADOXQ(carried, carried)
		a.ADDQ(operand.U32(2*8*stripWords), t)
		a.advance()
	})
	a.RET()
}

func (a *adx) mulAddWord(r routine) {
	a.begin(r)
	z, t, x := reg.RDI, reg.RSI, reg.RBX
	high := [2]reg.GPPhysical{reg.R8, reg.R9}
	a.loadArgs([]string{"z", "t", "x", "word"}, z, t, x, adxFactor)
	a.zero(high[0])
	a.zero(adxIndex)
	a.repeat(func() {
		a.zero(adxLow)
		for k := range stripWords {
			a.MULXQ(word(x, k).Idx(adxIndex, 8), adxLow, high[(k+1)%2])
			a.ADCXQ(high[k%2], adxLow)
			a.ADOXQ(word(t, k).Idx(adxIndex, 8), adxLow)
			a.MOVQ(adxLow, word(z, k).Idx(adxIndex, 8))
		}
		a.absorbCarries(high[0])
		a.advance()
	})
	a.Store(high[0], a.ReturnIndex(0))
	a.RET()
}
