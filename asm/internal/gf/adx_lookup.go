package gf

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/acecore/acecore/asm/internal/code"
)

// lookup scans the table with SSE2, two words at a time, on ports that the
// multiplications leave idle.
func (u adx) lookup(entry []code.Addr, positive code.Addr, table Table, d Digit) {
	signs, sign, index := t[0], t[1], t[2]
	u.load(d.At, 1)
	if d.Consume > 0 {
		u.SHLQ(operand.U8(d.Consume), u.Mem(d.At))
	}
	u.MOVQ(signs, sign)
	u.SARQ(operand.U8(63), sign)
	u.MOVQ(sign, u.Mem(positive))
	u.XORQ(sign, signs)
	u.XORL(index.As32(), index.As32())
	for i := 1; i < d.Signs; i++ {
		u.BTQ(operand.U8(63-i*d.Stride), signs)
		u.ADCQ(index, index)
	}

	// The index is now counted from the last entry. X8 counts it down to each entry's 0.
	acc := []reg.VecPhysical{reg.X0, reg.X1, reg.X2, reg.X3, reg.X4, reg.X5, reg.X6, reg.X7}[:2*len(entry)]
	count, minusOne, mask, part := reg.X8, reg.X9, reg.X10, reg.X11
	u.MOVQ(index, count)
	u.PSHUFD(operand.U8(0), count, count)
	u.PCMPEQL(minusOne, minusOne)
	for _, r := range acc {
		u.PXOR(r, r)
	}
	from := u.Mem(table.At) // arithmetic reads only the frame, so it leaves this register alone
	for e := 1<<(d.Signs-1) - 1; e >= 0; e-- {
		u.scan.add(func() {
			u.PXOR(mask, mask)
			u.PCMPEQL(count, mask)
			u.PADDL(minusOne, count)
		})
		for i, r := range acc {
			u.scan.add(func() {
				u.MOVOU(from.Offset(16*(e*len(acc)+i)), part)
				u.PAND(mask, part)
				u.POR(part, r)
			})
		}
	}
	for i, r := range acc {
		u.scan.add(func() { u.MOVOU(r, u.word(entry[i/2], 2*(i%2))) })
	}
	u.scan.total, u.scan.products = len(u.scan.steps), 0
}

// A scan is the part of a lookup that has yet to be written. Its steps change no flags.
type scan struct {
	steps           []func()
	total, products int
}

func (s *scan) add(step func()) { s.steps = append(s.steps, step) }

// leave writes all steps but the last n.
func (s *scan) leave(n int) {
	for ; len(s.steps) > max(n, 0); s.steps = s.steps[1:] {
		s.steps[0]()
	}
}

// MULXQ also writes a share of the scan, so that three multiplications hide all of it.
// A core looks too few instructions ahead to overlap the two by itself.
func (u adx) MULXQ(x, low, high operand.Op) {
	const products = 3 * 20
	u.AMD64.MULXQ(x, low, high)
	u.scan.products++
	u.scan.leave(u.scan.total * (products - u.scan.products) / products)
}

func (u adx) finishLookup() { u.scan.leave(0) }
