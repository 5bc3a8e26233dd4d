package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Truth tables for VPTERNLOGD, where x is its destination and the last of its operands.
const (
	parity   = operand.U8(0x96) // x ^ y ^ z
	choose   = operand.U8(0xca) // y where x is set, else z
	majority = operand.U8(0xe8)
)

// avx512 hashes 16 messages, with only AVX-512 F. Each register holds one word of every message.
type avx512 struct {
	*file
	v [8]reg.VecPhysical  // the working variables a to h
	w [16]reg.VecPhysical // the last 16 words of the schedule: W(t) is in w[t mod 16]
	t [7]reg.VecPhysical  // temporaries

	evenBytes reg.VecPhysical // 0x00ff00ff
}

func writeAVX512() *file {
	k := &avx512{
		file: newFile(),
		v:    [...]reg.VecPhysical{reg.Z0, reg.Z1, reg.Z2, reg.Z3, reg.Z4, reg.Z5, reg.Z6, reg.Z7},
		t:    [...]reg.VecPhysical{reg.Z8, reg.Z9, reg.Z10, reg.Z11, reg.Z12, reg.Z13, reg.Z14},
		w: [...]reg.VecPhysical{
			reg.Z16, reg.Z17, reg.Z18, reg.Z19, reg.Z20, reg.Z21, reg.Z22, reg.Z23,
			reg.Z24, reg.Z25, reg.Z26, reg.Z27, reg.Z28, reg.Z29, reg.Z30, reg.Z31,
		},
		evenBytes: reg.Z15,
	}
	k.begin("blocksAVX512", len(k.w))
	k.MOVL(operand.U32(0x00ff00ff), reg.EAX)
	k.VPBROADCASTD(reg.EAX, k.evenBytes)
	for j, v := range k.v {
		k.VMOVDQU32(state(64*j), v)
	}
	k.eachBlock(func() {
		k.loadBlock()
		k.rounds(k.round, k.schedule)
		for j, v := range k.v {
			k.VPADDD(state(64*j), v, v)
			k.VMOVDQU32(v, state(64*j))
		}
	})
	k.VZEROUPPER()
	k.RET()
	return k.file
}

// loadBlock reads a block of each message, and turns those 16 rows into 16 columns.
func (k *avx512) loadBlock() {
	for i := range k.w {
		k.VMOVDQU32(k.block(i, 0), k.w[i])
	}
	// mix replaces each two rows that are a distance apart with a low and a high blend of them.
	mix := func(distance int, low, high func(...operand.Op)) {
		for i := range k.w {
			if j := i + distance; i&distance == 0 {
				low(k.w[j], k.w[i], k.t[0])
				high(k.w[j], k.w[i], k.w[j])
				k.w[i], k.t[0] = k.t[0], k.w[i]
			}
		}
	}
	quarters := func(which operand.U8) func(...operand.Op) {
		return func(ops ...operand.Op) { k.VSHUFI64X2(append([]operand.Op{which}, ops...)...) }
	}
	mix(1, k.VPUNPCKLDQ, k.VPUNPCKHDQ)
	mix(2, k.VPUNPCKLQDQ, k.VPUNPCKHQDQ)
	mix(4, quarters(0x88), quarters(0xdd)) // the even quarters of both, and the odd
	mix(8, quarters(0x88), quarters(0xdd))
	for i := 0; i < len(k.w); i += 4 { // The first two steps leave words 1 and 2 of each four swapped.
		k.w[i+1], k.w[i+2] = k.w[i+2], k.w[i+1]
	}

	// Words are big-endian. A shuffle of bytes would need AVX-512 BW.
	for _, w := range k.w {
		k.VPRORD(operand.U8(24), w, k.t[0])
		k.VPRORD(operand.U8(8), w, w)
		k.VPTERNLOGD(operand.U8(0xb8), k.t[0], k.evenBytes, w) // z where y is set, else x
	}
}

// sigma sets t[0] to the exclusive or of x rotated right twice, and of x moved right by last.
func (k *avx512) sigma(t []reg.VecPhysical, x reg.VecPhysical, first, second, third operand.U8, last func(...operand.Op)) {
	k.VPRORD(first, x, t[0])
	k.VPRORD(second, x, t[1])
	last(third, x, t[2])
	k.VPTERNLOGD(parity, t[2], t[1], t[0])
}

// round finds the new e first, as d + T1, and takes T1 back out of it for the new a. That
// costs one more addition, but each of the two is then only three steps behind its old value.
func (k *avx512) round(t int) {
	a, b, c, d, e, f, g, h := k.v[0], k.v[1], k.v[2], k.v[3], k.v[4], k.v[5], k.v[6], k.v[7]
	sigma, bits := k.t[0], k.t[3]
	k.VPADDD_BCST(constant(t), h, h)
	k.VPADDD(k.w[t], h, h)
	k.VPADDD(d, h, h)
	k.VMOVDQA32(e, bits)
	k.VPTERNLOGD(choose, g, f, bits)
	k.sigma(k.t[:3], e, 6, 11, 25, k.VPRORD)
	k.VPADDD(bits, h, h)
	k.VPADDD(sigma, h, h)

	k.VPSUBD(d, h, d) // T1
	k.VMOVDQA32(a, bits)
	k.VPTERNLOGD(majority, c, b, bits)
	k.sigma(k.t[:3], a, 2, 13, 22, k.VPRORD)
	k.VPADDD(bits, d, d)
	k.VPADDD(sigma, d, d)
	k.v = [...]reg.VecPhysical{d, a, b, c, h, e, f, g}
}

// schedule replaces W(t) with W(t + 16).
func (k *avx512) schedule(t int) {
	w := func(i int) reg.VecPhysical { return k.w[(t+i)%16] }
	k.VPADDD(w(9), w(0), w(0))
	k.sigma(k.t[4:], w(1), 7, 18, 3, k.VPSRLD)
	k.VPADDD(k.t[4], w(0), w(0))
	k.sigma(k.t[4:], w(14), 17, 19, 10, k.VPSRLD)
	k.VPADDD(k.t[4], w(0), w(0))
}
