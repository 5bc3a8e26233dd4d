package simd

// The bits of a double are an integer plus a large constant. Rather than take that
// constant away at once, sums and multiples carry it along, mod 2^64. The first
// other operation then pays one addition for all the constants that went before.

// withOffset returns raw + c mod 2^64, which the caller knows to lie from low to high.
func (b *Block) withOffset(raw *Value, c, low, high uint64) *Value {
	v := b.add(opAdd, low, high, raw, b.Const(c, false))
	v.offset = true
	return v
}

// split undoes withOffset.
func (v *Value) split() (raw *Value, c uint64) {
	if v.offset {
		return v.args[0], v.args[1].Min
	}
	return v, 0
}

func (v *Value) isConstant() bool { return v.op == opMemory && v.Min == v.Max }

// linear returns x + y or x − y, whose range the caller has checked.
func (b *Block) linear(op opcode, low, high uint64, x, y *Value) *Value {
	if !x.offset && !y.offset {
		return b.same(op, low, high, x, y)
	}
	require(!x.Narrow && !y.Narrow, "narrow and wide operands are mixed")
	raw, c := x.split()
	other, d := y.split()
	if y.isConstant() {
		d = y.Min
	} else {
		raw = b.anyBits(op, raw, other)
	}
	if op == opSub {
		d = -d
	}
	return b.withOffset(raw, c+d, low, high)
}

// scaled returns x·n. multiply writes the instruction, for a result of at most high.
func (b *Block) scaled(x *Value, n uint64, multiply func(x *Value, high uint64) *Value) *Value {
	high := product(x.Max, n)
	if raw, c := x.split(); x.offset {
		return b.withOffset(multiply(raw, 1<<64-1), c*n, x.Min*n, high)
	}
	return multiply(x, high)
}

// anyBits adds an operation with no known range.
func (b *Block) anyBits(op opcode, args ...*Value) *Value { return b.add(op, 0, 1<<64-1, args...) }
