package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A vector is one limb of eight numbers. A product is made in strips: a block
// of one operand stays in registers, the other streams past it a row at a time,
// and the columns that a row touches stay in a window of registers that slides
// along the sum t. A row is 20 multiplications for two loads and a store, and
// two that add to the same column are at least nine apart, which hides their latency.
const (
	limbBits   = 52
	laneBlock  = 10 // divides 20, 30, 40 and 60 limbs
	vectorSize = 64
	blockSize  = laneBlock * vectorSize
)

var (
	zBlock  = [laneBlock]reg.VecPhysical{reg.Z0, reg.Z1, reg.Z2, reg.Z3, reg.Z4, reg.Z5, reg.Z6, reg.Z7, reg.Z8, reg.Z9}
	zWindow = [laneBlock]reg.VecPhysical{reg.Z16, reg.Z17, reg.Z18, reg.Z19, reg.Z20, reg.Z21, reg.Z22, reg.Z23, reg.Z24, reg.Z25}

	zRow, zCarry, zMask, zZero = reg.Z10, reg.Z11, reg.Z12, reg.Z13
	zInverse, zKeep, zTemp     = reg.Z26, reg.Z27, reg.Z28

	// Where the strip starts in t, where its block is, and how many limbs remain.
	rStrip, rBlock, rLeft = reg.RDI, reg.RSI, reg.RCX
	// Where the window starts in t, where the next rows are, and how many remain.
	rWindow, rRows, rRowsLeft = reg.RAX, reg.RBX, reg.RDX
	rOut                      = reg.R8
)

type ifma struct{ *amd64 }

func buildIFMA() (unit, error) {
	a := ifma{newAMD64()}
	a.mulAdd(routine{"mulAddLanes", "(t, x, y *uint, n int)", []string{
		"mulAddLanes adds x·y to the 2n columns of t, with no carries. Here and below,",
		"a number is n vectors of 52-bit limbs, and n is a multiple of 10, at least 20.",
	}}, a.loadBlock)
	a.mulAdd(routine{"mulAddTwiceLanes", "(t, x, y *uint, n int)", []string{
		"mulAddTwiceLanes adds 2·x·y to t, for an x whose top bit is clear.",
	}}, a.loadBlockTwice)
	a.square()
	a.reduce()
	a.scan()
	a.pick()
	return a.unit("kernels_ifma_amd64")
}

func vector(base reg.Register, i int) operand.Mem {
	return operand.Mem{Base: base, Disp: i * vectorSize}
}

// column returns the register of column c, counted from the window's start.
func column(c int) reg.VecPhysical { return zWindow[c%laneBlock] }

func (a ifma) zero(z reg.VecPhysical) { a.VPXORQ(z, z, z) }

func (a ifma) end() {
	a.VZEROUPPER()
	a.RET()
}

func (a ifma) loadBlock() {
	for i, z := range zBlock {
		a.VMOVDQU64(vector(rBlock, i), z)
	}
}

// loadBlockTwice loads a block of 2x. The multiplier ignores the bit that moves
// out of each limb, and zCarry takes it to the next.
func (a ifma) loadBlockTwice() {
	a.loadBlock()
	for _, z := range zBlock {
		a.VPADDQ(z, z, zTemp)
		a.VPSRLQ(operand.U8(limbBits-1), z, zRow)
		a.VPORQ(zCarry, zTemp, z)
		a.VMOVDQA64(zRow, zCarry)
	}
}

func (a ifma) openWindow() {
	a.MOVQ(rStrip, rWindow)
	for c := range laneBlock {
		a.VMOVDQU64(vector(rWindow, c), column(c))
	}
}

// A retirement disposes of column c once the strip has added all it has for it.
type retirement func(c int)

func (a ifma) storeColumn(c int) { a.VMOVDQU64(column(c), vector(rWindow, c)) }

// slide gives the register of a retired column to the next one.
func (a ifma) slide(c int) { a.VMOVDQU64(vector(rWindow, c+laneBlock), column(c)) }

func (a ifma) closeWindow(retire retirement) {
	for c := range laneBlock {
		retire(c)
	}
}

// row adds y times the first width limbs of the block at column c, and retires c.
func (a ifma) row(c, width int, y reg.VecPhysical, retire retirement) {
	for i, x := range zBlock[:width] {
		a.VPMADD52LUQ(x, y, column(c+i))
	}
	retire(c)
	a.slide(c)
	for i, x := range zBlock[:width] {
		a.VPMADD52HUQ(x, y, column(c+i+1))
	}
}

// rows runs a block of rows, after which the window's registers are in order again.
func (a ifma) rows(retire retirement) {
	for c := range laneBlock {
		a.VMOVDQU64(vector(rRows, c), zRow)
		a.row(c, laneBlock, zRow, retire)
	}
	a.nextRows()
}

// nextRows steps past a block of rows, and sets the zero flag if none remain.
func (a ifma) nextRows() {
	a.ADDQ(operand.U32(blockSize), rWindow)
	a.ADDQ(operand.U32(blockSize), rRows)
	a.SUBQ(operand.U8(laneBlock), rRowsLeft)
}

func (a ifma) mulAdd(r routine, loadBlock func()) {
	a.begin(r)
	a.loadArgs([]string{"t", "x", "n"}, rStrip, rBlock, rLeft)
	a.zero(zCarry)
	a.Label("strip")
	loadBlock()
	a.openWindow()
	a.loadArgs([]string{"y", "n"}, rRows, rRowsLeft)
	a.Label("rows")
	a.rows(a.storeColumn)
	a.JNE(ref("rows"))
	a.closeWindow(a.storeColumn)
	a.ADDQ(operand.U32(blockSize), rStrip)
	a.ADDQ(operand.U32(blockSize), rBlock)
	a.SUBQ(operand.U8(laneBlock), rLeft)
	a.JNE(ref("strip"))
	a.end()
}

// square multiplies each limb only by those above it. No later strip reaches a
// strip's first two blocks of columns, so as these retire they are doubled and
// get the squares of the block's limbs.
func (a ifma) square() {
	a.begin(routine{"squareLanes", "(t, x *uint, n int)", []string{
		"squareLanes sets the 2n columns of t, which are zero, to x².",
	}})
	finish := func(first int) retirement {
		return func(c int) {
			x, addHalf := zBlock[(first+c)/2], a.VPMADD52LUQ
			if (first+c)%2 == 1 {
				addHalf = a.VPMADD52HUQ
			}
			a.VPADDQ(column(c), column(c), column(c))
			addHalf(x, x, column(c))
			a.storeColumn(c)
		}
	}
	a.loadArgs([]string{"t", "x", "n"}, rStrip, rBlock, rLeft)
	a.Label("strip")
	a.loadBlock()
	a.openWindow()
	a.MOVQ(rBlock, rRows)
	a.MOVQ(rLeft, rRowsLeft)
	for c, y := range zBlock {
		a.row(c, c, y, finish(0))
	}
	a.nextRows()
	a.JEQ(ref("last"))
	a.rows(finish(laneBlock))
	a.JEQ(ref("close"))
	a.Label("rows")
	a.rows(a.storeColumn)
	a.JNE(ref("rows"))
	a.Label("close")
	a.closeWindow(a.storeColumn)
	a.ADDQ(operand.U32(2*blockSize), rStrip)
	a.ADDQ(operand.U32(blockSize), rBlock)
	a.SUBQ(operand.U8(laneBlock), rLeft)
	a.JMP(ref("strip"))
	a.Label("last")
	a.closeWindow(finish(laneBlock))
	a.end()
}

// reduce finds a block of q against the first block of the modulus, and then
// streams the rest of the modulus past it. The last strip retires the result.
func (a ifma) reduce() {
	a.begin(routine{"reduceLanes", "(z, t, m, inverse *uint, n int, keep uint)", []string{
		"reduceLanes sets z = (t + q·m)/R, which must be below R = 2^(52n), for the",
		"q < R that makes it exact. inverse is one vector of −1/m mod 2^52. It leaves",
		"q in t if keep is all ones, and 0 if keep is 0.",
	}})
	output := func(c int) {
		a.VPADDQ(zCarry, column(c), zTemp)
		a.VPSRLQ(operand.U8(limbBits), zTemp, zCarry)
		a.VPANDQ(zMask, zTemp, zTemp)
		a.VMOVDQU64(zTemp, vector(rOut, c))
		a.VMOVDQU64(zZero, vector(rWindow, c))
	}
	a.loadArgs([]string{"z", "t", "inverse", "n", "keep"}, rOut, rStrip, rBlock, rLeft, reg.RAX)
	a.VMOVDQU64(vector(rBlock, 0), zInverse)
	a.VPBROADCASTQ(reg.RAX, zKeep)
	a.MOVQ(operand.U64(1<<limbBits-1), reg.RAX)
	a.VPBROADCASTQ(reg.RAX, zMask)
	a.zero(zZero)

	a.Label("strip")
	a.openWindow()
	a.loadArgs([]string{"m", "n"}, rRows, rRowsLeft)
	a.quotientLimb(0)
	for c := range laneBlock {
		a.quotientRow(c)
	}
	a.nextRows()
	a.SUBQ(operand.U8(laneBlock), rLeft)
	a.JEQ(ref("last"))
	a.Label("rows")
	a.rows(a.storeColumn)
	a.JNE(ref("rows"))
	a.closeWindow(a.storeColumn)
	a.ADDQ(operand.U32(blockSize), rStrip)
	a.JMP(ref("strip"))

	a.Label("last")
	a.zero(zCarry)
	a.Label("output")
	a.rows(output)
	a.LEAQ(vector(rOut, laneBlock), rOut)
	a.JNE(ref("output"))
	a.closeWindow(output)
	a.end()
}

// quotientLimb finds the limb of q that cancels column c, and puts it in the
// block. The low half of q·m[0] only rounds the column up to a multiple of 2^52,
// so the carry is known without it.
func (a ifma) quotientLimb(c int) {
	a.zero(zBlock[c])
	a.VPMADD52LUQ(zInverse, column(c), zBlock[c])
	a.VPADDQ(zMask, column(c), zCarry)
	a.VPSRLQ(operand.U8(limbBits), zCarry, zCarry)
}

// quotientRow adds limb c of q times the first block of the modulus. Each limb
// of q waits for the one before, so the row completes column c + 1 first, and
// starts on the next limb as soon as that column has had time to settle.
func (a ifma) quotientRow(c int) {
	const settled = 4
	q := zBlock[c]
	a.slide(c)
	a.VPMADD52HUQ(vector(rRows, 0), q, zCarry)
	for i := 1; i < laneBlock; i++ {
		a.VMOVDQU64(vector(rRows, i), zRow)
		a.VPMADD52LUQ(zRow, q, column(c+i))
		if i == 1 {
			a.VPADDQ(zCarry, column(c+1), column(c+1))
		}
		if i == settled && c+1 < laneBlock {
			a.quotientLimb(c + 1)
		}
		a.VPMADD52HUQ(zRow, q, column(c+i+1))
	}
	a.VPANDQ(zKeep, q, zTemp)
	a.VMOVDQU64(zTemp, vector(rWindow, c))
}

// scan gathers two blocks of z at a time. Its loads are not masked, because a
// CPU may skip a load whose mask is empty.
func (a ifma) scan() {
	a.begin(routine{"scanLanes", "(z, table, index *uint, n, entries int)", []string{
		"scanLanes sets each lane of z to that lane of the entry that the vector index",
		"names. z and the entries are n vectors long, a multiple of 20. It reads them all.",
	}})
	const orMasked = 0xf8 // a | b&c
	sums := append(zBlock[:], zWindow[:]...)
	zIndex, zEntry, zOne, rStride := zInverse, zKeep, zTemp, reg.R9
	a.loadArgs([]string{"z", "table", "index", "n"}, rOut, rStrip, rBlock, rLeft)
	a.VMOVDQU64(vector(rBlock, 0), zIndex)
	a.MOVQ(operand.U32(1), reg.RAX)
	a.VPBROADCASTQ(reg.RAX, zOne)
	a.MOVQ(rLeft, rStride)
	a.SHLQ(operand.U8(6), rStride)

	a.Label("part")
	for _, z := range sums {
		a.zero(z)
	}
	a.zero(zEntry)
	a.MOVQ(rStrip, rRows)
	a.MOVQ(a.arg("entries"), rRowsLeft)
	a.Label("entry")
	a.VPCMPEQQ(zIndex, zEntry, reg.K1)
	a.VPMOVM2Q(reg.K1, zMask)
	a.VPADDQ(zOne, zEntry, zEntry)
	for i, z := range sums {
		a.VPTERNLOGQ(operand.U8(orMasked), vector(rRows, i), zMask, z)
	}
	a.ADDQ(rStride, rRows)
	a.DECQ(rRowsLeft)
	a.JNE(ref("entry"))
	for i, z := range sums {
		a.VMOVDQU64(z, vector(rOut, i))
	}
	a.ADDQ(operand.U32(2*blockSize), rOut)
	a.ADDQ(operand.U32(2*blockSize), rStrip)
	a.SUBQ(operand.U8(2*laneBlock), rLeft)
	a.JNE(ref("part"))
	a.end()
}

// pick is for public indexes, and so takes them as an argument.
func (a ifma) pick() {
	a.begin(routine{"pickLanesVarTime", "(z, table *uint, n int, index uint64)", []string{
		"pickLanesVarTime sets lane i of z to that lane of the entry that byte i of index",
		"names. z and the entries are n vectors long. It reads only those entries.",
	}})
	entries := []reg.GPPhysical{reg.RBX, reg.RSI, reg.R8, reg.R9, reg.R10, reg.R11, reg.R12, reg.R13}
	masks := []reg.Register{nil, reg.K1, reg.K2, reg.K3, reg.K4, reg.K5, reg.K6, reg.K7}
	z, size, index, at := reg.RDI, reg.RCX, reg.RDX, reg.RAX
	a.loadArgs([]string{"z", "n", "index"}, z, size, index)
	a.SHLQ(operand.U8(6), size)
	for lane, entry := range entries {
		a.MOVBQZX(index.As8(), entry)
		a.SHRQ(operand.U8(8), index)
		a.IMULQ(size, entry)
		a.ADDQ(a.arg("table"), entry)
		if lane > 0 {
			a.MOVL(operand.U32(1<<lane), at.As32())
			a.KMOVW(at.As32(), masks[lane])
		}
	}
	a.XORL(at.As32(), at.As32())
	a.Label("vector")
	a.VMOVDQU64(vector(entries[0], 0).Idx(at, 1), zTemp)
	for lane := 1; lane < len(entries); lane++ {
		a.VMOVDQU64(vector(entries[lane], 0).Idx(at, 1), masks[lane], zTemp)
	}
	a.VMOVDQU64(zTemp, vector(z, 0).Idx(at, 1))
	a.ADDQ(operand.U8(vectorSize), at)
	a.CMPQ(at, size)
	a.JNE(ref("vector"))
	a.end()
}
