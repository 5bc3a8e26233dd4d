package main

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A stream is the registers of one message, as the SHA instructions take them.
type stream struct {
	abef, cdgh reg.VecPhysical
	w          [4]reg.VecPhysical // the last 16 words of the schedule
}

// writeSHANI hashes two messages with the SHA instructions. Each round waits for the one
// before, and the other message's round fills that time. It also uses SSSE3.
func writeSHANI() *file {
	f := newFile()
	streams := [...]stream{
		{reg.X1, reg.X2, [...]reg.VecPhysical{reg.X3, reg.X4, reg.X5, reg.X6}},
		{reg.X7, reg.X8, [...]reg.VecPhysical{reg.X9, reg.X10, reg.X11, reg.X12}},
	}
	input, temp, swap := reg.X0, reg.X13, reg.X14 // SHA256RNDS2 reads W + K only from X0
	eachHalf := func(use func(half reg.VecPhysical, at operand.Mem)) {
		for i, s := range streams {
			use(s.abef, state(32*i))
			use(s.cdgh, state(32*i+16))
		}
	}

	f.begin("blocksSHANI", len(streams))
	for i, half := range []reg.VecPhysical{swap, temp} {
		f.MOVQ(byteSwap[i], reg.RAX)
		f.MOVQ(reg.RAX, half)
	}
	f.PUNPCKLQDQ(temp, swap)
	eachHalf(func(half reg.VecPhysical, at operand.Mem) { f.MOVOU(at, half) })
	f.eachBlock(func() {
		for i, s := range streams {
			for j, w := range s.w {
				f.MOVOU(f.block(i, 16*j), w)
				f.PSHUFB(swap, w)
			}
		}
		for t := 0; t < 64; t += 4 {
			for _, s := range streams {
				w := func(i int) reg.VecPhysical { return s.w[(t/4+i)%4] }
				f.MOVOU(constant(t), input)
				f.PADDL(w(0), input)
				f.SHA256RNDS2(input, s.abef, s.cdgh)
				f.PSHUFD(operand.U8(0x0e), input, input) // the upper two words
				f.SHA256RNDS2(input, s.cdgh, s.abef)
				if t < 48 { // These four words make way for the ones 16 later.
					f.SHA256MSG1(w(1), w(0))
					f.MOVO(w(3), temp)
					f.PALIGNR(operand.U8(4), w(2), temp)
					f.PADDL(temp, w(0))
					f.SHA256MSG2(w(3), w(0))
				}
			}
		}
		eachHalf(func(half reg.VecPhysical, at operand.Mem) {
			f.MOVOU(at, temp)
			f.PADDL(temp, half)
			f.MOVOU(half, at)
		})
	})
	f.RET()

	f.routine("extendedFeatures", "returns EBX of CPUID's leaf 7, which the CPU must have.", "() uint32")
	f.MOVL(operand.U32(7), reg.EAX)
	f.XORL(reg.ECX, reg.ECX)
	f.CPUID()
	f.Store(reg.EBX, f.ReturnIndex(0))
	f.RET()
	return f
}
