package gf

import (
	"fmt"
	"slices"

	"github.com/acecore/acecore/asm/internal/code"
)

// ARM64 returns the field on four words, with MUL and UMULH.
func ARM64() Backend {
	m := new(code.ARM64)
	return wordBackend(m, arm64{m})
}

// arm64 keeps a product in z, a factor in x, word products in y, and one more word in w.
type arm64 struct{ *code.ARM64 }

var (
	z = []string{"R0", "R1", "R2", "R3", "R4", "R5", "R6", "R7"}
	x = []string{"R8", "R9", "R10", "R11"}
	y = []string{"R12", "R13", "R14", "R15"}

	zeros = []string{"ZR", "ZR", "ZR"}
)

const w = "R16"

func pair(regs []string, i int) string { return fmt.Sprintf("(%s, %s)", regs[i], regs[i+1]) }

func (u arm64) load(regs []string, a code.Addr) {
	if len(regs) == 1 {
		u.Op("MOVD", u.Mem(a), regs[0])
	}
	for i := 0; i+1 < len(regs); i += 2 {
		u.Op("LDP", u.Mem(a.Plus(8*i)), pair(regs, i))
	}
}

func (u arm64) store(dst code.Addr, regs []string) {
	if len(regs) == 1 {
		u.Op("MOVD", regs[0], u.Mem(dst))
	}
	for i := 0; i+1 < len(regs); i += 2 {
		u.Op("STP", pair(regs, i), u.Mem(dst.Plus(8*i)))
	}
}

// The two kinds of carry chain: the first instruction and the others.
type carries struct{ first, rest string }

var plus, minus = carries{"ADDS", "ADCS"}, carries{"SUBS", "SBCS"}

// chain adds terms to acc, or takes them from it, and leaves the carry in the flags.
func (u arm64) chain(c carries, acc []string, terms ...string) {
	op := c.first
	for i, r := range acc {
		u.Op(op, terms[i], r, r)
		op = c.rest
	}
}

// ripple is chain with one word.
func (u arm64) ripple(c carries, acc []string, term string) {
	u.chain(c, acc, append([]string{term}, zeros...)...)
}

// row adds w times the factors to acc, whose last word it only writes, and may be a
// factor. Additions stand between the multiplications, for cores that issue in order.
func (u arm64) row(acc, factors []string) {
	n, op := len(factors), plus.first
	for i, f := range factors {
		u.Op("MUL", w, f, y[i])
	}
	for i, f := range factors {
		u.Op(op, y[i], acc[i], acc[i])
		u.Op("UMULH", w, f, y[i])
		op = plus.rest
	}
	u.Op("ADC", "ZR", "ZR", acc[n])
	u.chain(plus, acc[1:n+1], y...)
}

// firstRow sets acc to w times the factors.
func (u arm64) firstRow(acc, factors []string) {
	n, low := len(factors), slices.Concat(acc[:1], y)
	for i, f := range factors {
		u.Op("MUL", w, f, low[i])
		u.Op("UMULH", w, f, acc[i+1])
	}
	u.chain(plus, acc[1:n+1], append(y[:n-1:n-1], "ZR")...)
}

func (u arm64) constant(dst code.Addr, words [4]uint64) {
	for i, word := range words {
		u.Op("MOVD", code.Imm(word), z[i])
	}
	u.store(dst, z[:4])
}

func (u arm64) copy(dst, a code.Addr, words int) {
	u.load(z[:words], a)
	u.store(dst, z[:words])
}

func (u arm64) mul(dst, a, b code.Addr) {
	u.load(x, a)
	u.load([]string{w}, b)
	u.firstRow(z[:5], x)
	for i := 1; i < 4; i++ {
		u.load([]string{w}, b.Plus(8*i))
		u.row(z[i:i+5], x)
	}
	u.reduce(dst)
}

func (u arm64) smallMul(_ *code.Routine, dst, a, b code.Addr) { u.mul(dst, a, b) }

func (u arm64) square(dst, a code.Addr) {
	// The six products of different words, doubled, and then the squares.
	u.load(x, a)
	u.Op("MOVD", x[0], w)
	u.firstRow(z[1:5], x[1:])
	u.Op("MOVD", x[1], w)
	u.row(z[3:6], x[2:])
	u.Op("MUL", x[2], x[3], y[0])
	u.Op("UMULH", x[2], x[3], z[6])
	u.ripple(plus, z[5:7], y[0])

	u.Op("MUL", x[0], x[0], z[0])
	squares := []string{x[0], y[1], x[1], y[2], x[2], y[3], x[3]}
	for i := range 4 {
		if i > 0 {
			u.Op("MUL", x[i], x[i], y[i])
		}
		u.Op("UMULH", x[i], x[i], x[i])
	}
	u.chain(plus, z[1:7], z[1:7]...)
	u.Op("ADC", "ZR", "ZR", z[7])
	u.chain(plus, z[1:], squares...)
	u.reduce(dst)
}

// reduce folds the eight words of z with 2^256 = 38, and then with 2^255 = 19.
func (u arm64) reduce(dst code.Addr) {
	u.Op("MOVD", "$38", w)
	u.row(z[:5], z[4:])
	u.Op("EXTR", "$63", z[3], z[4], z[4])
	u.Op("AND", code.Imm(uint64(1<<63-1)), z[3])
	u.Op("ADD", z[4]+"<<1", z[4], w)
	u.Op("ADD", z[4]+"<<4", w, w)
	u.ripple(plus, z[:4], w)
	u.store(dst, z[:4])
}

// On arm64 a carry sets the flag C, and a borrow clears it.
func (u arm64) add(dst, a, b code.Addr, folds []int) { u.linear(plus, "CS", dst, a, b, folds) }
func (u arm64) sub(dst, a, b code.Addr, folds []int) { u.linear(minus, "CC", dst, a, b, folds) }

func (u arm64) linear(c carries, overflowed string, dst, a, b code.Addr, folds []int) {
	u.load(z[:4], a)
	u.load(x, b)
	u.Op("MOVD", "$38", w)
	u.chain(c, z[:4], x...)
	for _, words := range folds {
		u.Op("CSEL", overflowed, w, "ZR", y[0])
		u.ripple(c, z[:words], y[0])
	}
	u.store(dst, z[:4])
}

func (u arm64) canonical(dst, a code.Addr) {
	// Fold bit 255 and add 19. If bit 255 is then clear, the value was below p: take the 19 back.
	low255 := code.Imm(uint64(1<<63 - 1))
	u.load(z[:4], a)
	u.Op("MOVD", "$19", w)
	u.Op("AND", z[3]+"->63", w, y[0])
	u.Op("ADD", w, y[0])
	u.Op("AND", low255, z[3])
	u.ripple(plus, z[:4], y[0])
	u.Op("BIC", z[3]+"->63", w, y[0])
	u.Op("AND", low255, z[3])
	u.ripple(minus, z[:4], y[0])
	u.store(dst, z[:4])
}

func (u arm64) isZero(dst, a code.Addr) {
	u.load(z[:4], a)
	for _, r := range z[1:4] {
		u.Op("ORR", r, z[0])
	}
	u.Op("CMP", "$0", z[0])
	u.Op("CSETM", "EQ", z[0])
	u.store(dst, z[:1])
}

func (u arm64) isOdd(dst, a code.Addr) {
	u.load(z[:1], a)
	u.Op("SBFX", "$0", z[0], "$1", z[0])
	u.store(dst, z[:1])
}

func (u arm64) or(dst, a, b code.Addr)     { u.logic("ORR", dst, a, b) }
func (u arm64) andNot(dst, a, b code.Addr) { u.logic("BIC", dst, a, b) }

func (u arm64) logic(op string, dst, a, b code.Addr) {
	u.load(z[:1], a)
	u.load(x[:1], b)
	u.Op(op, x[0], z[0])
	u.store(dst, z[:1])
}

func (u arm64) choose(dst, mask, a, b code.Addr) {
	u.load(y[:1], mask)
	u.load(z[:4], a)
	u.load(x, b)
	u.Op("CMP", "$0", y[0])
	for i := range 4 {
		u.Op("CSEL", "NE", z[i], x[i], z[i])
	}
	u.store(dst, z[:4])
}

// lookup scans the table two words at a time in the vector unit, which Go requires
// on arm64 and the multiplications leave idle.
func (u arm64) lookup(entry []code.Addr, positive code.Addr, table Table, d Digit) {
	signs, sign, index, bit, from := z[0], z[1], z[2], z[3], z[4]
	u.load(z[:1], d.At)
	if d.Consume > 0 {
		u.Op("LSL", code.Imm(d.Consume), signs, bit)
		u.store(d.At, []string{bit})
	}
	u.Op("ASR", "$63", signs, sign)
	u.store(positive, []string{sign})
	u.Op("EON", sign, signs)
	u.Op("MOVD", "ZR", index)
	for i := 1; i < d.Signs; i++ {
		u.Op("UBFX", code.Imm(63-i*d.Stride), signs, "$1", bit)
		u.Op("ADD", index+"<<1", bit, index)
	}

	// V0 to V7 hold the entry so far, and V8 to V15 the next one.
	u.Point(from, table.At)
	vectors := 2 * len(entry)
	for e := range 1 << (d.Signs - 1) {
		first := 8 * min(e, 1)
		for i := first; i < first+vectors; i += 2 {
			u.Op("FLDPQ.P", "32("+from+")", fmt.Sprintf("(F%d, F%d)", i, i+1))
		}
		if e == 0 {
			continue
		}
		u.Op("CMP", code.Imm(e), index)
		u.Op("CSETM", "EQ", bit)
		u.Op("VDUP", bit, "V16.D2")
		for i := range vectors {
			u.Op("VBIT", "V16.B16", fmt.Sprintf("V%d.B16", 8+i), fmt.Sprintf("V%d.B16", i))
		}
	}
	for i, dst := range entry {
		u.Op("FSTPQ", fmt.Sprintf("(F%d, F%d)", 2*i, 2*i+1), u.Mem(dst))
	}
}

func (arm64) finishLookup() {}
