package lanes

import (
	"unsafe"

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

// digit reads n signs, stride bits apart from the top of word. The first is the
// digit's sign. The others give an index: a bit is set where they agree with it.
func digit(word uint64, n, stride int) (index uint, positive ct.Choice) {
	top := uint32(word >> 32)
	sign := top >> 31
	var bits uint32
	for range n - 1 {
		top <<= stride
		bits = bits<<1 | (top>>31 ^ sign ^ 1)
	}
	return uint(bits), ct.Choice(sign)
}

// scan sets dst to table[index], and reads every entry. Their number is a multiple of 8.
// It sees entries as machine words, so that one mask fills one register on any CPU.
func scan[T [nielsWords]uint64 | edwards.Cached](dst *T, table []T, index uint) {
	n := int(unsafe.Sizeof(*dst) / unsafe.Sizeof(uint(0)))
	out := unsafe.Slice((*uint)(unsafe.Pointer(dst)), n)
	clear(out)
	for first := 0; first < len(table); first += 8 {
		var m [8]uint
		for i := range m {
			m[i] = uint(ct.Mask(ct.IsZero(uint64(index ^ uint(first+i)))))
		}
		t := unsafe.Slice((*uint)(unsafe.Pointer((*[8]T)(table[first:]))), 8*n)
		for j := range n {
			out[j] |= t[j]&m[0] | t[n+j]&m[1] | t[2*n+j]&m[2] | t[3*n+j]&m[3] |
				t[4*n+j]&m[4] | t[5*n+j]&m[5] | t[6*n+j]&m[6] | t[7*n+j]&m[7]
		}
	}
}

// addEntry adds to p the table entry that a digit names. It reads every entry.
func addEntry(p *edwards.Completed, table []uint64, word uint64, n, stride int) {
	index, positive := digit(word, n, stride)
	var entry [nielsWords]uint64
	table = table[:nielsWords<<(n-1)]
	scan(&entry, unsafe.Slice((*[nielsWords]uint64)(table), len(table)/nielsWords), index)
	var q edwards.Niels
	load(entry[:], &q.Sum, &q.Diff, &q.T2d)
	q.NegateUnless(positive)
	p.AddNiels(new(edwards.Extended).Set(p), &q)
}

func strausGeneric(p, q, window, signs []uint64, bases int) {
	k, l := signs[:elementWords], signs[elementWords:]
	var x, y field.Element
	var base edwards.Extended
	load(q, &x, &y)
	acc := loadCompleted(p)
	acc.AddNiels(base.Set(&acc), new(edwards.Niels).SetAffine(&x, &y))

	var table [windowEntries]edwards.Cached
	twice := new(edwards.Cached).Set(base.Set(new(edwards.Completed).Double(&acc)))
	for i := range table {
		table[i].Set(base.Set(&acc))
		acc.Add(&base, twice)
	}

	acc = loadCompleted(completedIdentity[:])
	for i := range 256 / windowBits {
		for range min(i, 1) * windowBits {
			acc.Double(&acc)
		}
		at := 3 - i*windowBits/64
		index, positive := digit(k[at], windowBits, 1)
		k[at] <<= windowBits
		var entry edwards.Cached
		scan(&entry, table[:], index)
		entry.NegateUnless(positive)
		acc.Add(base.Set(&acc), &entry)
		if bases == 2 {
			addEntry(&acc, window, l[at], windowBits, 1)
			l[at] <<= windowBits
		}
	}
	storeCompleted(p, &acc)
}

var completedIdentity = [completedWords]uint64{4: 1, 8: 1, 12: 1}

func combGeneric(p, combs, digits []uint64) {
	acc := loadCompleted(completedIdentity[:])
	for round := range combRounds {
		if round > 0 {
			acc.Double(&acc)
		}
		for i := range combCount {
			addEntry(&acc, combs[i*combEntries*nielsWords:], digits[i], combTeeth, combRounds)
			digits[i] <<= 1
		}
	}
	storeCompleted(p, &acc)
}

func addTableGeneric(p, table, digits []uint64) {
	acc := loadCompleted(p)
	for i := range tableWindows {
		addEntry(&acc, table[i*combEntries*nielsWords:], digits[i], combTeeth, 1)
	}
	storeCompleted(p, &acc)
}
