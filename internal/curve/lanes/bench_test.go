package lanes

import (
	"fmt"
	"testing"

	"github.com/acecore/acecore/internal/backend/backendtest"
	"github.com/acecore/acecore/internal/chain"
)

// BenchmarkKernels times one block in each kernel. Being constant time, they can run on zeros.
func BenchmarkKernels(b *testing.B) {
	for _, id := range backendtest.List(b) {
		k := kernelsFor(id)
		block := func(words int) []uint64 { return aligned(words * k.lanes) }
		p, q, state, digits := block(completedWords), block(completedWords), block(pendingWords), block(tableWindows)
		x, y, table := block(elementWords), block(elementWords), block(combWords)
		squareMul, ways := k.widestSquareMul(4)
		registers := block(ways * chain.Registers * elementWords)
		for _, c := range []struct {
			name string
			run  func()
		}{
			{"straus", func() { k.straus(p, q, table, state, 2) }},
			{"comb", func() { k.comb(p, table, digits) }},
			{"addTable", func() { k.addTable(p, GeneratorTable().entries(k), digits) }},
			{fmt.Sprint(ways, "roots"), func() { raise(squareMul, registers, chain.Root()) }},
			{"inverse", func() { raise(k.squareMul, registers[:len(registers)/ways], chain.Inverse()) }},
			{"decode", func() { k.decodeStart(state, x); k.decodeFinish(p, digits, state, x, y) }},
			{"encode", func() { k.encodeStart(state, x, p, q); k.encodeFinish(y, state, x) }},
		} {
			b.Run(id.String()+"/"+c.name, func(b *testing.B) {
				for b.Loop() {
					c.run()
				}
			})
		}
	}
}
