package main

import (
	"github.com/acecore/acecore/asm/internal/code"
	"github.com/acecore/acecore/asm/internal/gf"
)

// A kernel is one routine of one back end, while it is being written.
type kernel struct {
	gf.Field
	*code.Routine
}

// words returns the size in bytes of n words a lane, and elements that of n elements.
func (k *kernel) words(n int) int    { return 8 * k.Lanes() * n }
func (k *kernel) elements(n int) int { return k.words(4 * n) }

// load returns element i of a block.
func (k *kernel) load(block *code.Cursor, i int) gf.Element { return k.Load(block.At(k.elements(i))) }

// store writes a block's elements from i on.
func (k *kernel) store(block *code.Cursor, i int, elements ...gf.Element) {
	for j, e := range elements {
		k.Store(block.At(k.elements(i+j)), e)
	}
}

func (k *kernel) loadCompleted(block *code.Cursor) completed {
	return completed{k.load(block, 0), k.load(block, 1), k.load(block, 2), k.load(block, 3)}
}

// run repeats body as often as the counter says.
func (k *kernel) run(c *code.Counter, body func()) {
	k.Flush()
	c.Run(func() {
		body()
		k.Flush()
	})
}

// repeat repeats body n times.
func (k *kernel) repeat(n int, body func()) {
	c := k.Counter(n)
	defer c.Free()
	k.run(c, body)
}

// hot marks the body of an inner loop.
func (k *kernel) hot(body func()) func() {
	return func() {
		k.Hot(true)
		body()
		k.Hot(false)
	}
}

// variables keep elements across loops. They lie in a row.
type variables struct {
	k      *kernel
	places []code.Addr
}

func (k *kernel) variables(n int) variables {
	v, first := variables{k, make([]code.Addr, n)}, k.Local(n*k.VariableSize())
	for i := range v.places {
		v.places[i] = first.Plus(i * k.VariableSize())
	}
	return v
}

func (v variables) get() []gf.Element {
	elements := make([]gf.Element, len(v.places))
	for i, at := range v.places {
		elements[i] = v.k.Get(at)
	}
	return elements
}

// set ends the straight-line code before it.
func (v variables) set(elements ...gf.Element) {
	for i, e := range elements {
		v.k.Set(v.places[i], e)
	}
	v.k.Flush()
}

// An accumulator is a completed point in variables.
type accumulator struct{ variables }

func (k *kernel) accumulator(start completed) accumulator {
	acc := accumulator{k.variables(4)}
	acc.set(start)
	return acc
}

func (acc accumulator) get() completed {
	v := acc.variables.get()
	return completed{v[0], v[1], v[2], v[3]}
}

func (acc accumulator) set(p completed) { acc.variables.set(p.e, p.f, p.g, p.h) }
