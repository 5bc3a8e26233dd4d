package simd

import "github.com/acecore/acecore/asm/internal/code"

// A Unit is a vector instruction set.
type Unit interface {
	// Lanes is the number of 64-bit lanes.
	Lanes() int

	traits() traits
	// constant returns a place from which r can load c into every lane.
	constant(r *code.Routine, c uint64, narrow bool) code.Addr
	load(dst int, v *Value, at code.Addr)
	store(at code.Addr, v *Value, src int)
	move(dst, src int)
	// compute writes the instruction for v. If the operation is tied, args[0] is dst.
	// Only the last of args may be in memory.
	compute(v *Value, dst int, args []operand)
}

// traits describe a unit to the scheduler and the allocator.
type traits struct {
	registers int
	// halves says that narrow values lie in 32-bit lanes, and not in 64-bit ones.
	halves bool
	// fused says that there is a 32-bit multiply-add and a shift-add.
	fused bool
	// memoryOperands says that an instruction's last operand may be in memory.
	memoryOperands bool
	// broadcasts says that such an operand may be one word for all lanes. Constants then are.
	broadcasts bool
	// wideTimes says that [Block.Times] also takes wide values.
	wideTimes bool
	// tiedSelect says that a select or a permutation overwrites an operand.
	tiedSelect bool
	// picks is how many words a permutation chooses among, or 0 if the unit has none.
	picks int
	// floatsInSum is the most products, 1 or 2, that [Block.SumFloats] takes.
	floatsInSum int

	// The model of the pipeline: multiplications and other operations a cycle, and latencies.
	multipliers, adders        int
	latency, multiplierLatency int
	// window is how far ahead the scheduler looks. More hides latency and costs spills.
	window int
	// fillerWindow is that for fillers. They keep their place if it is 0, or if a block
	// has fewer than fewestFillers.
	fillerWindow, fewestFillers int
	// reserve is the number of registers that loads leave to results.
	reserve int
}

// tied reports whether op overwrites its first operand.
func (t traits) tied(op opcode) bool {
	switch op {
	case opShrAdd, opMulAdd32, opMulAdd52Low, opMulAdd52High, opMulAddFloat, opMulSubFloat:
		return true
	}
	return (op == opSelect || op == opPermute) && t.tiedSelect
}

func (op opcode) multiplies() bool { return op >= opMul32 && op <= opMulSubFloat }

// commutes reports whether the last two operands may change places.
func (op opcode) commutes() bool {
	return op.multiplies() || op == opAdd || op == opAddFloat || op == opAnd || op == opOr || op == opXor
}

// An operand is a register, or a place in memory if reg is negative.
type operand struct {
	reg       int
	at        code.Addr
	broadcast bool
}
