package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// avx2 hashes 8 messages. Each register holds one word of every message. There are too
// few registers for the schedule, so its last 16 words lie behind the state in p.
type avx2 struct {
	*file
	v [8]reg.VecPhysical // the working variables a to h
	t [8]reg.VecPhysical // temporaries
}

func (*avx2) w(t int) operand.Mem { return operand.Mem{Base: reg.R8, Disp: 32 * (t % 16)} }

func writeAVX2() *file {
	k := &avx2{
		file: newFile(),
		v:    [...]reg.VecPhysical{reg.Y0, reg.Y1, reg.Y2, reg.Y3, reg.Y4, reg.Y5, reg.Y6, reg.Y7},
		t:    [...]reg.VecPhysical{reg.Y8, reg.Y9, reg.Y10, reg.Y11, reg.Y12, reg.Y13, reg.Y14, reg.Y15},
	}
	k.begin("blocksAVX2", len(k.v))
	k.LEAQ(state(32*len(k.v)), reg.R8)
	k.eachBlock(func() {
		k.loadBlock()
		for j, v := range k.v {
			k.VMOVDQU(state(32*j), v)
		}
		k.rounds(k.round, k.schedule)
		for j, v := range k.v {
			k.VPADDD(state(32*j), v, v)
			k.VMOVDQU(v, state(32*j))
		}
	})
	k.VZEROUPPER()
	k.RET()
	return k.file
}

// loadBlock reads a block of each message, and turns those 8 rows into 16 columns, 4 at a time.
func (k *avx2) loadBlock() {
	rows, pairs, swap, high := k.v[:4], k.v[4:], k.t[0], k.t[1]
	for i, half := range []reg.VecPhysical{swap, high} {
		k.MOVQ(byteSwap[i], reg.RAX)
		k.VMOVQ(reg.RAX, half.AsX())
		k.VPBROADCASTQ(half.AsX(), half)
	}
	k.VPUNPCKLQDQ(high, swap, swap)
	for t := 0; t < 16; t += 4 {
		for i, row := range rows { // message i below, and message i + 4 above
			k.VMOVDQU(k.block(i, 4*t), row.AsX())
			k.VBROADCASTI128(k.block(i+4, 4*t), high)
			k.VPBLENDD(operand.U8(0xf0), high, row, row)
			k.VPSHUFB(swap, row, row)
		}
		for i := range 2 {
			k.VPUNPCKLDQ(rows[2*i+1], rows[2*i], pairs[i])
			k.VPUNPCKHDQ(rows[2*i+1], rows[2*i], pairs[2+i])
		}
		for i := range 2 {
			k.VPUNPCKLQDQ(pairs[2*i+1], pairs[2*i], rows[2*i])
			k.VPUNPCKHQDQ(pairs[2*i+1], pairs[2*i], rows[2*i+1])
		}
		for i, column := range rows {
			k.VMOVDQU(column, k.w(t+i))
		}
	}
}

// addSigma adds to sum the exclusive or of x rotated right by each of rotations, and of x
// shifted right by each of shifts. A rotation is two shifts. It uses t[0] to t[2].
func (k *avx2) addSigma(sum, x reg.VecPhysical, rotations []operand.U8, shifts ...operand.U8) {
	right, left, temp := k.t[0], k.t[1], k.t[2]
	k.VPSRLD(rotations[0], x, right)
	k.VPSLLD(32-rotations[0], x, left)
	for _, n := range rotations[1:] {
		k.VPSLLD(32-n, x, temp)
		k.VPXOR(temp, left, left)
	}
	for _, n := range append(shifts, rotations[1:]...) {
		k.VPSRLD(n, x, temp)
		k.VPXOR(temp, right, right)
	}
	k.VPXOR(left, right, right)
	k.VPADDD(right, sum, sum)
}

func (k *avx2) round(t int) {
	a, b, c, d, e, f, g, h := k.v[0], k.v[1], k.v[2], k.v[3], k.v[4], k.v[5], k.v[6], k.v[7]
	bits, other := k.t[3], k.t[4]
	k.VPBROADCASTD(constant(t), bits)
	k.VPADDD(k.w(t), bits, bits)
	k.VPADDD(bits, h, h)
	k.VPXOR(f, g, bits) // Ch = g ^ e & (f ^ g)
	k.VPAND(e, bits, bits)
	k.VPXOR(g, bits, bits)
	k.VPADDD(bits, h, h)
	k.addSigma(h, e, []operand.U8{6, 11, 25}) // T1
	k.VPADDD(h, d, d)

	k.VPXOR(a, b, bits) // Maj = b ^ (a ^ b) & (b ^ c)
	k.VPXOR(b, c, other)
	k.VPAND(other, bits, bits)
	k.VPXOR(b, bits, bits)
	k.VPADDD(bits, h, h)
	k.addSigma(h, a, []operand.U8{2, 13, 22})
	k.v = [...]reg.VecPhysical{h, a, b, c, d, e, f, g}
}

// schedule replaces W(t) with W(t + 16).
func (k *avx2) schedule(t int) {
	sum, x := k.t[5], k.t[6]
	k.VMOVDQU(k.w(t), sum)
	k.VPADDD(k.w(t+9), sum, sum)
	k.VMOVDQU(k.w(t+1), x)
	k.addSigma(sum, x, []operand.U8{7, 18}, 3)
	k.VMOVDQU(k.w(t+14), x)
	k.addSigma(sum, x, []operand.U8{17, 19}, 10)
	k.VMOVDQU(sum, k.w(t))
}
