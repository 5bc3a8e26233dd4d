package gf

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/acecore/acecore/asm/internal/code"
)

// ADX returns the field on four words, with MULX and the two carry chains of ADCX and ADOX.
func ADX() Backend {
	m := code.NewAMD64(false)
	// The subroutine works in place, for want of a third register. The second pointer
	// is in t[7], which mul writes only after it has read all of b.
	r, args := code.BeginSubroutine(m, "mul", 2)
	u := adx{m, new(scan)}
	u.mul(args[0], args[0], args[1])
	r.End()
	return wordBackend(m, u)
}

// adx keeps a product in t, and the halves of one word product in lo and hi.
type adx struct {
	*code.AMD64
	scan *scan
}

var (
	t      = []reg.GPPhysical{reg.R8, reg.R9, reg.R10, reg.R11, reg.R12, reg.R13, reg.RSI, reg.RDI}
	lo, hi = reg.RAX, reg.RBX
	zero   = reg.RCX
)

// word returns word i of an element in the frame.
func (u adx) word(a code.Addr, i int) operand.Mem { return u.Mem(a.Plus(8 * i)) }

func (u adx) load(a code.Addr, words int) {
	from := u.Mem(a)
	for i := range words {
		u.MOVQ(from.Offset(8*i), t[i])
	}
}

func (u adx) store(dst code.Addr, words int) {
	to := u.Mem(dst)
	for i := range words {
		u.MOVQ(t[i], to.Offset(8*i))
	}
}

// clearFlags clears both carries, and the register zero.
func (u adx) clearFlags() { u.XORL(zero.As32(), zero.As32()) }

// ripple applies first to t[0], and carries with rest through the next words.
func (u adx) ripple(first, rest func(x, y operand.Op), x operand.Op, words int) {
	first(x, t[0])
	for _, r := range t[1:words] {
		rest(operand.I8(0), r)
	}
}

func (u adx) constant(dst code.Addr, words [4]uint64) {
	for i, w := range words {
		if w < 1<<31 {
			u.MOVQ(operand.I32(w), u.word(dst, i))
			continue
		}
		u.MOVQ(operand.U64(w), lo)
		u.MOVQ(lo, u.word(dst, i))
	}
}

func (u adx) copy(dst, a code.Addr, words int) {
	u.load(a, words)
	u.store(dst, words)
}

func (u adx) mul(dst, a, b code.Addr) {
	u.MOVQ(u.word(b, 0), reg.RDX)
	u.MULXQ(u.word(a, 0), t[0], t[1])
	for j, add := range []func(x, y operand.Op){u.ADDQ, u.ADCQ, u.ADCQ} {
		u.MULXQ(u.word(a, j+1), lo, t[j+2])
		add(lo, t[j+1])
	}
	u.ADCQ(operand.I8(0), t[4])
	for i := 1; i < 4; i++ {
		u.MOVQ(u.word(b, i), reg.RDX)
		u.row(t[i:i+5], u.word(a, 0), u.word(a, 1), u.word(a, 2), u.word(a, 3))
	}
	u.reduce(dst)
}

func (u adx) smallMul(r *code.Routine, dst, a, b code.Addr) {
	if dst == b {
		a, b = b, a
	}
	if dst != a {
		u.copy(dst, a, 4)
	}
	r.Call("mul", dst, b)
}

// row adds DX times the factors to acc, whose last word it only writes.
func (u adx) row(acc []reg.GPPhysical, factors ...operand.Op) {
	u.clearFlags()
	last := len(factors) - 1
	for j, x := range factors[:last] {
		u.MULXQ(x, lo, hi)
		u.ADCXQ(lo, acc[j])
		u.ADOXQ(hi, acc[j+1])
	}
	top := acc[last+1]
	u.MULXQ(factors[last], lo, top)
	u.ADCXQ(lo, acc[last])
	u.ADOXQ(zero, top)
	u.ADCQ(operand.I8(0), top)
}

func (u adx) square(dst, a code.Addr) {
	// The six products of different words, in t[1] to t[6].
	u.MOVQ(u.word(a, 0), reg.RDX)
	u.MULXQ(u.word(a, 1), t[1], t[2])
	u.MULXQ(u.word(a, 2), lo, t[3])
	u.MULXQ(u.word(a, 3), hi, t[4])
	u.ADDQ(lo, t[2])
	u.ADCQ(hi, t[3])
	u.MOVQ(u.word(a, 3), reg.RDX)
	u.MULXQ(u.word(a, 1), lo, t[5])
	u.MULXQ(u.word(a, 2), hi, t[6])
	u.ADCQ(lo, t[4])
	u.ADCQ(hi, t[5])
	u.ADCQ(operand.I8(0), t[6])
	u.MOVQ(u.word(a, 1), reg.RDX)
	u.MULXQ(u.word(a, 2), lo, hi)
	u.ADDQ(lo, t[3])
	u.ADCQ(hi, t[4])
	u.ADCQ(operand.I8(0), t[5])
	u.ADCQ(operand.I8(0), t[6])

	// One chain doubles them while the other adds the squares.
	u.XORL(t[7].As32(), t[7].As32())
	for i := range 4 {
		u.MOVQ(u.word(a, i), reg.RDX)
		if i == 0 {
			u.MULXQ(reg.RDX, t[0], hi)
		} else {
			u.MULXQ(reg.RDX, lo, hi)
			u.ADCXQ(t[2*i], t[2*i])
			u.ADOXQ(lo, t[2*i])
		}
		u.ADCXQ(t[2*i+1], t[2*i+1])
		u.ADOXQ(hi, t[2*i+1])
	}
	u.reduce(dst)
}

// reduce folds the eight words of t with 2^256 = 38, and then with 2^255 = 19.
func (u adx) reduce(dst code.Addr) {
	u.MOVL(operand.U32(38), reg.EDX)
	u.row(t[:5], t[4], t[5], t[6], t[7])
	u.ADDQ(t[3], t[3])
	u.ADCQ(t[4], t[4])
	u.SHRQ(operand.U8(1), t[3])
	u.IMUL3Q(operand.U8(19), t[4], t[4])
	u.ripple(u.ADDQ, u.ADCQ, t[4], 4)
	u.store(dst, 4)
}

func (u adx) add(dst, a, b code.Addr, folds []int) { u.linear(u.ADDQ, u.ADCQ, dst, a, b, folds) }
func (u adx) sub(dst, a, b code.Addr, folds []int) { u.linear(u.SUBQ, u.SBBQ, dst, a, b, folds) }

func (u adx) linear(first, rest func(x, y operand.Op), dst, a, b code.Addr, folds []int) {
	u.load(a, 4)
	u.clearFlags()
	u.MOVL(operand.U32(38), reg.EDX)
	first(u.word(b, 0), t[0])
	for i := 1; i < 4; i++ {
		rest(u.word(b, i), t[i])
	}
	for _, words := range folds {
		u.CMOVQCC(zero, reg.RDX) // a fold of 0 carries nothing, so DX may stay 0
		u.ripple(first, rest, reg.RDX, words)
	}
	u.store(dst, 4)
}

func (u adx) canonical(dst, a code.Addr) {
	// Fold bit 255 and add 19. If bit 255 is then clear, the value was below p: take the 19 back.
	u.load(a, 4)
	u.clearFlags()
	u.MOVL(operand.U32(19), reg.EAX)
	u.MOVL(operand.U32(38), reg.EDX)
	u.BTRQ(operand.U8(63), t[3])
	u.CMOVQCC(reg.RAX, reg.RDX)
	u.ripple(u.ADDQ, u.ADCQ, reg.RDX, 4)
	u.BTRQ(operand.U8(63), t[3])
	u.CMOVQCS(zero, reg.RAX)
	u.ripple(u.SUBQ, u.SBBQ, reg.RAX, 4)
	u.store(dst, 4)
}

func (u adx) isZero(dst, a code.Addr) {
	u.load(a, 1)
	for i := 1; i < 4; i++ {
		u.ORQ(u.word(a, i), t[0])
	}
	u.SUBQ(operand.I8(1), t[0])
	u.SBBQ(t[0], t[0])
	u.store(dst, 1)
}

func (u adx) isOdd(dst, a code.Addr) {
	u.load(a, 1)
	u.ANDQ(operand.I8(1), t[0])
	u.NEGQ(t[0])
	u.store(dst, 1)
}

func (u adx) or(dst, a, b code.Addr) {
	u.load(a, 1)
	u.ORQ(u.Mem(b), t[0])
	u.store(dst, 1)
}

func (u adx) andNot(dst, a, b code.Addr) {
	u.load(b, 1)
	u.NOTQ(t[0])
	u.ANDQ(u.Mem(a), t[0])
	u.store(dst, 1)
}

func (u adx) choose(dst, mask, a, b code.Addr) {
	u.load(b, 4)
	u.CMPQ(u.Mem(mask), operand.I8(0))
	for i := range 4 {
		u.CMOVQNE(u.word(a, i), t[i]) // reads memory either way
	}
	u.store(dst, 4)
}
