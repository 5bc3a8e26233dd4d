package gf

import (
	"math"

	"github.com/acecore/acecore/asm/internal/code"
	"github.com/acecore/acecore/asm/internal/simd"
)

// word returns the place of vector i after at.
func (f *vectorField) word(at code.Addr, i int) code.Addr { return at.Plus(8 * f.lanes * i) }

// unpack cuts four words into limbs.
func (f *vectorField) unpack(words [4]*simd.Value) Element {
	b, bit := f.b, 0
	return f.each(func(i int) *simd.Value {
		w, shift, width := bit/64, bit%64, f.widths[i]
		bit += width
		v := b.Shr(words[w], shift)
		if shift+width > 64 {
			v = b.Or(v, b.ShlWrap(words[w+1], 64-shift))
		}
		if v = b.Low(v, width); f.narrowSums() {
			return b.Narrowed(v)
		}
		return v
	})
}

func (f *vectorField) Load(at code.Addr) (a Element) {
	var words [4]*simd.Value
	for i := range words {
		words[i] = f.b.Load(f.word(at, i), math.MaxUint64, false)
	}
	f.b.Step(func() { a = f.unpack(words) })
	return a
}

func (f *vectorField) Store(at code.Addr, a Element) {
	if !f.hot {
		f.b.Call("store", at, f.placed(f.factor(a)))
		return
	}
	var word *simd.Value
	b, bit := f.b, 0
	for i, v := range f.canonical(a) {
		w, shift := bit/64, bit%64
		if bit += f.widths[i]; word == nil {
			word = v
		} else {
			word = b.Or(word, b.ShlWrap(v, shift))
		}
		if bit/64 > w || bit == 255 {
			b.Store(f.word(at, w), word)
			word = b.Shr(v, 64-shift)
		}
	}
}

func (f *vectorField) StoreMask(at code.Addr, m Mask) { f.b.Store(at, f.masks.get(m)) }

// VariableSize is that of carried limbs.
func (f *vectorField) VariableSize() int { return 8 * f.lanes * len(f.widths) }

func (f *vectorField) Get(variable code.Addr) Element {
	return f.read(variable, f.carriedLimit)
}

// read returns the limbs at a place, which are known to be within a limit.
func (f *vectorField) read(place code.Addr, limit func(width int) uint64) Element {
	a := f.each(func(i int) *simd.Value { return f.b.Load(f.word(place, i), limit(f.widths[i]), f.narrow) })
	f.elements.get(a).place = &place
	return a
}

func (f *vectorField) Set(variable code.Addr, a Element) {
	for i, v := range f.carried(f.elements.get(a)).v {
		if v.Max > f.carriedLimit(f.widths[i]) {
			panic("gf: a carried limb may exceed its slack")
		}
		f.b.Store(f.word(variable, i), v)
	}
}

func (f *vectorField) Permutes() bool { return f.b.Permutes() }

func (f *vectorField) Lookup(t Table, d Digit) (entry []Element, positive Mask) {
	b := f.b
	b.Fill(func() {
		signs := b.Load(d.At, math.MaxUint64, false)
		sign := b.Sign(signs)
		word := f.scanner(t, d, b.Xor(signs, sign))
		if d.Consume > 0 {
			b.Store(d.At, b.ShlWrap(signs, d.Consume))
		}
		for e := range t.Elements {
			entry = append(entry, f.unpack([4]*simd.Value{word(4 * e), word(4*e + 1), word(4*e + 2), word(4*e + 3)}))
		}
		positive = f.masks.add(sign)
	})
	return entry, positive
}

// scanner returns a function that gives a word of the entry that a digit names.
// differences has a bit set for each of the digit's signs that differs from the first.
func (f *vectorField) scanner(t Table, d Digit, differences *simd.Value) func(word int) *simd.Value {
	b, n := f.b, d.Signs-1
	if t.Shared && f.Permutes() {
		pick := b.Picker(b.Xor(b.Shr(differences, 63-n), b.Const(1<<n-1, false)), n)
		return func(word int) *simd.Value { return pick(t.At.Plus(8 * word << n)) }
	}

	// Halve the table once for each bit of the index, from the top.
	lower := make([]*simd.Value, n)
	for i := range lower {
		lower[i] = b.Sign(b.ShlWrap(differences, (i+1)*d.Stride))
	}
	var choose func(word int, lower []*simd.Value) *simd.Value
	choose = func(word int, lower []*simd.Value) *simd.Value {
		switch {
		case len(lower) > 0:
			return b.Select(lower[0], choose(word, lower[1:]), choose(word+4*t.Elements<<(len(lower)-1), lower[1:]))
		case t.Shared:
			return b.Broadcast(t.At.Plus(8 * word))
		}
		return b.Load(f.word(t.At, word), math.MaxUint64, false)
	}
	return func(word int) *simd.Value { return choose(word, lower) }
}
