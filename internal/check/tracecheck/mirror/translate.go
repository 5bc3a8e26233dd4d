package mirror

import (
	"encoding/binary"
	"errors"
	"slices"
	"strings"
)

// A flow is what an instruction does to the program counter.
type flow uint8

const (
	unknown flow = iota // the mirror stops the program here
	onward
	jump
	call
	computedJump
	computedCall
	back // a return, which needs no change: the caller left an address in the mirror
)

// An inst is one instruction of the original code.
type inst struct {
	pc          uint32
	bytes       []byte
	flow        flow
	conditional bool   // the flow may also be onward
	target      uint32 // of a jump or a call
	pool        uint32 // the address of a constant that it loads from among the code, or 0
	poolSize    uint32
}

func (in inst) next() uint32 { return in.pc + uint32(len(in.bytes)) }

// An isa reads one architecture's instructions, and writes the mirror's. What it
// adds keeps the flags and all of Go's registers, and its size depends on no address.
type isa interface {
	// decode takes the code from pc to the end of the text. With no bytes in the result, it lost its way.
	decode(code []byte, pc uint32) inst
	// move writes an instruction that goes onward or back. constant is what it loads from a pool.
	move(in inst, constant []byte)
	// unless writes a short branch to an address, taken when in's condition fails.
	unless(in inst, to uint32)
	// transfer writes a jump or a call.
	transfer(f flow, to uint32)
	// computed records in's target, and goes where the table sends it.
	computed(in inst)
	record(word uint32)
	// recordArgument records argument i of the call that follows.
	recordArgument(i int)
	// send writes the cursor and the records to standard output, unless the cursor
	// is below limit, when it goes to skip. It starts a function, where flags are dead.
	send(limit, skip uint32)
	trap()
}

// An output is machine code that will lie at start.
type output struct {
	order binary.ByteOrder
	start uint32
	code  []byte
}

func (o *output) pc() uint32 { return o.start + uint32(len(o.code)) }

func (o *output) bytes(b ...byte) { o.code = append(o.code, b...) }

func (o *output) words(words ...uint32) {
	for _, w := range words {
		o.bytes(0, 0, 0, 0)
		o.order.PutUint32(o.code[len(o.code)-4:], w)
	}
}

// over writes a branch, and then the code that it passes over.
func (o *output) over(branch func(to uint32), passed func()) {
	at := len(o.code)
	branch(o.pc())
	passed()
	end := o.pc()
	o.code = o.code[:at]
	branch(end)
	o.code = o.code[:end-o.start]
}

// signed extends the low bits of w.
func signed(w uint32, bits int) uint32 { return uint32(int32(w<<(32-bits)) >> (32 - bits)) }

// sizeArguments are the skipped functions whose time goes by one argument, which is recorded.
var sizeArguments = map[string]int{
	"runtime.memmove":              2,
	"runtime.memclrNoHeapPointers": 1,
	"runtime.makeslice":            2,
	"runtime.growslice":            1,
}

type translator struct {
	*Image
	Policy
	isa    isa
	stride uint32 // bytes of the table for a byte of code
	out    *output
	table  []byte
}

// translate returns the table and the mirror, and sends the original Enter to the mirror's.
func (t *translator) translate() (table, code []byte, err error) {
	textEnd := t.textStart + uint32(len(t.text))
	t.table = make([]byte, (textEnd-textAt+4)*t.stride)
	t.callees = map[uint32]uint32{}
	redirect := func(from, to uint32, with func(pc uint32) uint32) {
		for pc := from; pc < to; pc += 4 / t.stride {
			t.order.PutUint32(t.entry(pc), with(pc))
		}
	}
	redirect(t.textStart, textEnd, func(pc uint32) uint32 { return pc })

	bodies := map[Function][]inst{}
	for _, f := range t.functions {
		if t.Treat(f) != Skip {
			// No way into the middle of an instruction may escape the trace.
			redirect(f.start, f.end, func(uint32) uint32 { return codeAt })
			bodies[f] = t.sweep(f)
		}
	}
	for range 2 { // The first pass finds the addresses.
		t.out.code = t.out.code[:0]
		t.isa.trap()
		for _, f := range t.functions {
			if body, ok := bodies[f]; ok {
				t.writeFunction(f, body)
			}
		}
	}

	enter := slices.IndexFunc(t.functions, func(f Function) bool { return f.Name == Enter })
	if enter < 0 {
		return nil, nil, errors.New("mirror: the program has no function " + Enter)
	}
	code, start := t.out.code, t.functions[enter].start
	t.out.start, t.out.code = start, nil
	t.isa.transfer(jump, t.mirrored(start))
	copy(t.text[start-t.textStart:], t.out.code)
	return t.table, code, nil
}

func (t *translator) entry(pc uint32) []byte    { return t.table[(pc-textAt)*t.stride:] }
func (t *translator) mirrored(pc uint32) uint32 { return t.order.Uint32(t.entry(pc)) }

// decode takes any address. What leads out of the text is unknown.
func (t *translator) decode(pc uint32) inst {
	inText := func(pc uint32) bool { return pc-t.textStart < uint32(len(t.text)) }
	if !inText(pc) {
		return inst{}
	}
	in := t.isa.decode(t.text[pc-t.textStart:], pc)
	if (in.flow == jump || in.flow == call) && !inText(in.target) || in.pool != 0 && !inText(in.pool) {
		return inst{pc: pc, bytes: in.bytes}
	}
	return in
}

// sweep decodes a function. Go puts each pool of constants after the loads from it.
func (t *translator) sweep(f Function) (body []inst) {
	pools := map[uint32]uint32{}
	for pc := f.start; pc < f.end; {
		if size := pools[pc]; size > 0 {
			pc += size
			continue
		}
		in := t.decode(pc)
		if len(in.bytes) == 0 {
			break
		}
		pools[in.pool] = max(pools[in.pool], in.poolSize)
		body, pc = append(body, in), in.next()
	}
	return body
}

func (t *translator) writeFunction(f Function, body []inst) {
	traced, limit := t.Treat(f) == Trace, uint32(fullAt)
	watcher, watched := t.isa.(amd64)
	watched = watched && traced && t.Watch(f)
	if f.Name == Leave {
		limit = 0
	}
	for _, in := range body {
		t.order.PutUint32(t.entry(in.pc), t.out.pc())
		if in.pc == f.start {
			t.out.over(func(skip uint32) { t.isa.send(limit, skip) }, func() {})
		}
		if watched {
			_, sized := sizeArguments[t.function(in.target).Name]
			watcher.watch(in, sized)
		}
		if !in.conditional {
			t.write(in, traced)
			continue
		}
		recorded := traced && !t.isGuard(in.next()) && (in.flow != jump || !t.isGuard(in.target))
		t.out.over(func(to uint32) { t.isa.unless(in, to) }, func() {
			if recorded {
				t.isa.record(in.pc<<1 | 1)
			}
			t.write(in, traced)
		})
		if recorded {
			t.isa.record(in.pc << 1)
		}
	}
	t.isa.trap()
}

// write writes in as if its condition held.
func (t *translator) write(in inst, traced bool) {
	switch in.flow {
	case onward, back:
		var constant []byte
		if in.pool != 0 {
			constant = t.text[in.pool-t.textStart:][:in.poolSize]
		}
		t.isa.move(in, constant)
	case jump:
		t.isa.transfer(jump, t.mirrored(in.target))
	case call:
		if traced && !t.isGuard(in.pc) {
			t.callees[in.pc] = in.target
			t.isa.record(in.pc << 1)
			if i, ok := sizeArguments[t.function(in.target).Name]; ok {
				t.isa.recordArgument(i)
			}
		}
		if t.SkipCall(t.function(in.pc), t.function(in.target)) {
			t.isa.transfer(call, in.target)
		} else {
			t.isa.transfer(call, t.mirrored(in.target))
		}
	case computedJump, computedCall:
		t.isa.record(in.pc << 1)
		t.isa.computed(in)
	default:
		t.isa.trap()
	}
}

// isGuard reports whether the code at pc runs straight into a failed bounds check,
// which ends the program, or into the scheduler's hook at the start of a function,
// which then starts again. Branches to such code are not recorded.
func (t *translator) isGuard(pc uint32) bool {
	const longest = 32 // the hook saves each argument first
	for range longest {
		switch in := t.decode(pc); {
		case in.conditional:
			return false
		case in.flow == onward:
			pc = in.next()
		case in.flow == jump:
			pc = in.target
		case in.flow == call:
			name := t.function(in.target).Name
			return strings.HasPrefix(name, "runtime.morestack") || name == "runtime.panicBounds"
		default:
			return false
		}
	}
	return false
}
