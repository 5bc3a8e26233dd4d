package lanes

import (
	"github.com/acecore/acecore/field"
	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/ct"
	"github.com/acecore/acecore/internal/curve/edwards"
)

// generic is the portable back end: the kernels in Go, with one lane.
var generic = kernels{
	id: backend.Generic, lanes: 1,
	squareMul: squareMulGeneric, squareMul2: squareMul2Generic,
	decodeStart: decodeStartGeneric, decodeFinish: decodeFinishGeneric,
	straus: strausGeneric, comb: combGeneric, addTable: addTableGeneric,
	makeWindow: makeWindowGeneric, sumWindows: sumWindowsGeneric,
	encodeStart: encodeStartGeneric, encodeFinish: encodeFinishGeneric,
}

func load(block []uint64, elements ...*field.Element) {
	for i, e := range elements {
		(*words)(block[elementWords*i:]).Into(e)
	}
}

func store(block []uint64, elements ...*field.Element) {
	for i, e := range elements {
		*(*words)(block[elementWords*i:]) = edwards.ToWords(e)
	}
}

func loadCompleted(block []uint64) (p edwards.Completed) {
	load(block, &p.E, &p.F, &p.G, &p.H)
	return p
}

func storeCompleted(block []uint64, p *edwards.Completed) { store(block, &p.E, &p.F, &p.G, &p.H) }

func squareMulGeneric(out, a, b []uint64, n int) {
	x, y := words(a).Element(), words(b).Element()
	for range n {
		x.Square(&x)
	}
	store(out, x.Multiply(&x, &y))
}

func squareMul2Generic(out, a, b []uint64, n int) {
	squareMulGeneric(out, a, b, n)
	squareMulGeneric(out[elementWords:], a[elementWords:], b[elementWords:], n)
}

func decodeStartGeneric(state, radicand []uint64) {
	var v edwards.Decoding
	s := words(state).Element()
	v.Start(&s)
	store(state[elementWords:], &v.U1, &v.U2, &v.V)
	store(radicand, &v.Radicand)
}

func decodeFinishGeneric(point, valid, state, radicand, power []uint64) {
	var p edwards.Decoded
	v := edwards.Decoding{Radicand: words(radicand).Element()}
	load(state, &v.S, &v.U1, &v.U2, &v.V)
	r := words(power).Element()
	valid[0] = ct.Mask(v.Finish(&p, &r))
	store(point, &p.X, &p.Y, &p.W)
}

func encodeStartGeneric(state, den, a, half []uint64) {
	var addend edwards.Decoded
	var v edwards.Pending
	load(a, &addend.X, &addend.Y, &addend.W)
	p := loadCompleted(half)
	v.Set(&addend, &p)
	store(state, &v.X, &v.Y, &v.Z, &v.T, &v.Num)
	store(den, &v.Den)
}

func encodeFinishGeneric(s, state, inverse []uint64) {
	var v edwards.Pending
	load(state, &v.X, &v.Y, &v.Z, &v.T, &v.Num)
	r := words(inverse).Element()
	r = v.EncodeWith(r.Multiply(&r, &v.Num))
	store(s, &r)
}

func strausGeneric(p, q, window, signs []uint64, bases int) {
	k, l := signs[:elementWords], signs[elementWords:]
	var x, y field.Element
	var base edwards.Extended
	var acc runningSum
	load(q, &x, &y)
	acc.load(p)
	acc.AddNiels(base.Set(&acc.Completed), new(edwards.Niels).SetAffine(&x, &y))

	var table [windowEntries]edwards.Cached
	twice := new(edwards.Cached).Set(base.Set(new(edwards.Completed).Double(&acc.Completed)))
	for i := range table {
		table[i].Set(base.Set(&acc.Completed))
		acc.Add(&base, twice)
	}

	acc.load(completedIdentity[:])
	for i := range 256 / windowBits {
		acc.double(min(i, 1) * windowBits)
		at := 3 - i*windowBits/64
		acc.addCached(&table, k[at])
		k[at] <<= windowBits
		if bases == 2 {
			acc.addEntry(window, l[at], windowBits, 1)
			l[at] <<= windowBits
		}
	}
	storeCompleted(p, &acc.Completed)
}

var completedIdentity = [completedWords]uint64{4: 1, 8: 1, 12: 1}

func combGeneric(p, combs, digits []uint64) {
	var acc runningSum
	acc.load(completedIdentity[:])
	for round := range combRounds {
		acc.double(min(round, 1))
		for i := range combCount {
			acc.addEntry(combs[i*combEntries*nielsWords:], digits[i], combTeeth, combRounds)
			digits[i] <<= 1
		}
	}
	storeCompleted(p, &acc.Completed)
}

func addTableGeneric(p, table, digits []uint64) {
	var acc runningSum
	acc.load(p)
	for i := range tableWindows {
		acc.addEntry(table[i*combEntries*nielsWords:], digits[i], combTeeth, 1)
	}
	storeCompleted(p, &acc.Completed)
}
