package simd

import (
	avo "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/acecore/acecore/asm/internal/code"
)

// avx is AVX2 on 4 lanes, or AVX-512 on 8. Neither uses a mask register.
type avx struct {
	*code.AMD64
	wide  bool
	model traits
}

// AVX2 returns the 4-lane unit, which has FMA. With only 16 registers, looking ahead
// costs more in spills than it hides.
func AVX2(m *code.AMD64) Unit {
	m.LongestRun = 64 // its window loop is the one that overflows the cache of decoded instructions
	return avx{m, false, traits{
		registers: 16, memoryOperands: true, picks: 4, floatsInSum: 2,
		multipliers: 2, adders: 2, latency: 2, multiplierLatency: 4, window: 1, fillerWindow: 1, fewestFillers: 250,
	}}
}

// AVX512 returns the 8-lane unit, for code without IFMA.
//
// It sums no two products as doubles, which would save an instruction. The second one's low
// part can be tiny, and Bochs 2.7, on which CI runs this code, rounds such a result to 0.
func AVX512(m *code.AMD64) Unit {
	return avx{m, true, traits{
		registers: 32, memoryOperands: true, broadcasts: true, wideTimes: true, tiedSelect: true, picks: 16, floatsInSum: 1,
		multipliers: 2, adders: 2, latency: 2, multiplierLatency: 4, window: 40, reserve: 3,
	}}
}

// IFMA returns the 8-lane unit, tuned on Zen 5. Its latencies are a cycle longer than that
// core's, which measures faster.
func IFMA(m *code.AMD64) Unit {
	return avx{m, true, traits{
		registers: 32, memoryOperands: true, broadcasts: true, wideTimes: true, tiedSelect: true, picks: 16,
		multipliers: 2, adders: 2, latency: 3, multiplierLatency: 5, window: 160, fillerWindow: 8, reserve: 3,
	}}
}

func (u avx) traits() traits { return u.model }

func (u avx) Lanes() int {
	if u.wide {
		return 8
	}
	return 4
}

func (u avx) reg(n int) avo.Op {
	size := reg.S256
	if u.wide {
		size = reg.S512
	}
	return reg.Vector.Lookup(reg.Index(n), size)
}

// copy moves a whole vector. The VEX form cannot name all of AVX-512's registers.
func (u avx) copy(src, dst avo.Op) {
	if u.wide {
		u.VMOVDQU64(src, dst)
	} else {
		u.VMOVDQU(src, dst)
	}
}

func (u avx) constant(_ *code.Routine, c uint64, _ bool) code.Addr { return u.Constant(c) }

func (u avx) load(dst int, v *Value, at code.Addr) {
	if v.broadcast {
		u.VPBROADCASTQ(u.Mem(at), u.reg(dst))
	} else {
		u.copy(u.Mem(at), u.reg(dst))
	}
}

func (u avx) store(at code.Addr, _ *Value, src int) { u.copy(u.reg(src), u.Mem(at)) }
func (u avx) move(dst, src int)                     { u.copy(u.reg(src), u.reg(dst)) }

func (u avx) compute(v *Value, dst int, args []operand) {
	var in [3]avo.Op
	for i, a := range args {
		if a.reg < 0 {
			in[i] = u.Mem(a.at)
		} else {
			in[i] = u.reg(a.reg)
		}
	}
	x, y, z, out := in[0], in[1], in[2], u.reg(dst)
	switch v.op {
	case opAdd:
		u.VPADDQ(y, x, out)
	case opSub:
		u.VPSUBQ(y, x, out)
	case opShl:
		u.VPSLLQ(avo.U8(v.shift), x, out)
	case opShr:
		u.VPSRLQ(avo.U8(v.shift), x, out)
	case opMul32:
		u.VPMULUDQ(y, x, out)
	case opAddFloat:
		u.VADDPD(y, x, out)
	case opSubFloat:
		u.VSUBPD(y, x, out)
	case opMulAddFloat:
		u.VFMADD231PD(z, y, out)
	case opMulSubFloat:
		u.VFMSUB231PD(z, y, out)
	default:
		if u.wide {
			u.compute512(v.op, x, y, z, out)
		} else {
			u.compute256(v.op, x, y, z, out)
		}
	}
	if len(args) > 0 && args[len(args)-1].broadcast {
		u.Broadcast()
	}
}

func (u avx) compute256(op opcode, x, y, z, out avo.Op) {
	switch op {
	case opAnd:
		u.VPAND(y, x, out)
	case opOr:
		u.VPOR(y, x, out)
	case opXor:
		u.VPXOR(y, x, out)
	case opSign:
		u.VPSRAD(avo.U8(31), x, out)
		u.VPSHUFD(avo.U8(0xf5), out, out)
	case opSelect:
		u.VPBLENDVB(y, z, x, out)
	case opPermute:
		u.VPERMILPS(y, x, out)
	case opSplit:
		u.VPSHUFD(avo.U8(0xd8), x, out)
		u.VPERMQ(avo.U8(0xd8), out, out)
	case opJoin:
		u.VPERMQ(avo.U8(0xd8), x, out)
		u.VPSHUFD(avo.U8(0xd8), out, out)
	default:
		panic("simd: AVX2 lacks an operation")
	}
}

func (u avx) compute512(op opcode, x, y, z, out avo.Op) {
	switch op {
	case opZero:
		u.VPXORQ(out, out, out)
	case opAnd:
		u.VPANDQ(y, x, out)
	case opOr:
		u.VPORQ(y, x, out)
	case opXor:
		u.VPXORQ(y, x, out)
	case opSign:
		u.VPSRAQ(avo.U8(63), x, out)
	case opSelect:
		u.VPTERNLOGQ(avo.U8(0xb8), z, y, out)
	case opPermute:
		u.VPERMT2Q(z, y, out)
	case opMulLow:
		u.VPMULLQ(y, x, out)
	case opMulAdd52Low:
		u.VPMADD52LUQ(z, y, out)
	case opMulAdd52High:
		u.VPMADD52HUQ(z, y, out)
	default:
		panic("simd: AVX-512 lacks an operation")
	}
}
