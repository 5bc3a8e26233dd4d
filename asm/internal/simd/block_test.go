package simd

import (
	"fmt"
	"strings"
	"testing"

	"github.com/acecore/acecore/asm/internal/code"
)

// Each operation takes the largest operands that are safe, and stops the generator at the next.
func TestBoundsStopOverflow(t *testing.T) {
	var b *Block
	upTo := func(high uint64, narrow bool) *Value { return b.Load(code.Addr{}, high, narrow) }
	for name, op := range map[string]func(excess uint64){
		"Add":             func(e uint64) { b.Add(upTo(1<<63, false), upTo(1<<63-1+e, false)) },
		"narrow Add":      func(e uint64) { b.Add(upTo(1<<31, true), upTo(1<<31-1+e, true)) },
		"Sub":             func(e uint64) { b.Sub(b.Add(upTo(99, false), b.Const(7, false)), upTo(7+e, false)) },
		"Shl":             func(e uint64) { b.Shl(upTo(1<<60-1+e, false), 4) },
		"ShrAdd":          func(e uint64) { b.ShrAdd(upTo(1<<64-2, false), upTo(31+e, false), 4) },
		"IsZero":          func(e uint64) { b.IsZero(upTo(1<<63-1+e, false)) },
		"Narrowed":        func(e uint64) { b.Narrowed(upTo(1<<32-1+e, false)) },
		"Times":           func(e uint64) { b.Times(upTo((1<<32-1)/19+e, true), 19) },
		"Mul32":           func(e uint64) { b.Mul32(upTo(1<<33-2+e, false), upTo(1<<32-1, true), upTo(1<<32-1, true)) },
		"a 53rd bit":      func(e uint64) { b.MulAdd52(b.Zero(), upTo(1<<52-1+e, false), upTo(1, false), false) },
		"low half":        func(e uint64) { b.MulAdd52(upTo(1<<64-1<<52+e, false), upTo(1<<51, false), upTo(3, false), false) },
		"high half":       func(e uint64) { b.MulAdd52(upTo(1<<64-1<<50-1+e, false), upTo(1<<51, false), upTo(1<<51, false), true) },
		"Mantissa":        func(e uint64) { b.Mantissa(b.Add(upTo(Two-1+e, false), b.Const(Two, false))) },
		"Float":           func(e uint64) { b.Float(b.Add(upTo(1<<52+e, false), b.Const(Two, false)), three) },
		"a float below 2": func(e uint64) { b.Float(b.Add(upTo(1<<52, false), b.Const(Two-e, false)), three) },
		"Integer":         func(e uint64) { b.Integer(upTo(2*(1<<50+e), true), 1<<50) },
		"SumFloats": func(e uint64) {
			b.unit = AVX2(code.NewAMD64(true))
			b.SumFloats([]Product{{upTo(2*(1<<51-2+e), true), upTo(2<<51, true)}})
		},
	} {
		for excess := range uint64(2) {
			m := new(code.ARM64)
			b = NewBlock(NEON(m), code.Begin(m, "test", nil, nil))
			func() {
				defer func() {
					if stopped := strings.HasPrefix(fmt.Sprint(recover()), "simd: "); stopped != (excess == 1) {
						t.Errorf("%s with an excess of %d: stopped is %t", name, excess, stopped)
					}
				}()
				op(excess)
			}()
		}
	}
}
