package gf

import "github.com/acecore/acecore/asm/internal/code"

// A product or a store takes up to 300 vector instructions. Outside the inner loops
// they are subroutines, which more than halves the code.

func writeSubroutines(m code.Machine, field func(*code.Routine) *vectorField) {
	write := func(name string, pointers int, body func(f *vectorField, args []code.Addr)) {
		r, args := code.BeginSubroutine(m, name, pointers)
		f := field(r)
		f.Hot(true)
		body(f, args)
		f.Flush()
		r.End()
	}
	write("mul", 3, func(f *vectorField, args []code.Addr) {
		f.Set(args[0], f.Mul(f.read(args[1], f.limit), f.read(args[2], f.carriedLimit)))
	})
	write("store", 2, func(f *vectorField, args []code.Addr) { f.Store(args[0], f.read(args[1], f.limit)) })
}

func (f *vectorField) Hot(hot bool) { f.hot = hot }

// newPlace returns room for an element, until the next Flush.
func (f *vectorField) newPlace() code.Addr {
	if f.placesUsed == len(f.places) {
		f.places = append(f.places, f.routine.Local(f.VariableSize()))
	}
	f.placesUsed++
	return f.places[f.placesUsed-1]
}

// placed returns a place that holds x.
func (f *vectorField) placed(x *limbs) code.Addr {
	if x.place == nil {
		x.place = new(f.newPlace())
		for i, v := range x.v {
			f.b.Store(f.word(*x.place, i), v)
		}
	}
	return *x.place
}

func (f *vectorField) callMul(a, b Element) Element {
	product := f.newPlace()
	f.b.Call("mul", product, f.placed(f.factor(a)), f.placed(f.carried(f.factor(b))))
	return f.Get(product)
}
