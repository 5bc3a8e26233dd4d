package ace

import (
	"bytes"
	"fmt"
	"math/big"
	"slices"
	"testing"
)

// A badCoins is a sanitizer that spoils the coins of each value i after drawing them.
type badCoins struct {
	sanitizer
	width int
	spoil func(i int, s1, s2, firstS1 []byte)
}

func (b badCoins) draw(s1, s2 []byte) {
	b.sanitizer.draw(s1, s2)
	for i := range len(s1) / b.width {
		b.spoil(i, at(s1, i, b.width), at(s2, i, b.width), at(s1, 0, b.width))
	}
}

// faultySanitizers take the shortcuts that would each open a channel.
var faultySanitizers = []struct {
	name, caughtBy string
	applies        func(w *world) bool
	spoil          func(a algebra, j int, s1, s2, firstS1 []byte)
}{
	{"shares s1", "forbidden public keys", nil, func(a algebra, _ int, s1, _, firstS1 []byte) {
		if _, ok := a.(residueAlgebra); ok {
			firstS1[0] &= 0x7f // below every slot's N
		}
		copy(s1, firstS1)
	}},
	{"cuts s1 to a byte", "identity elements", nil, func(a algebra, _ int, s1, _, _ []byte) {
		copy(s1, a.coin(big.NewInt(1+int64(int(s1[5])%255/stride()*stride()))))
	}},
	{"cuts s1 to 128 bits", "identity elements", func(w *world) bool { return w.suite != Ristretto255 && w.bare() }, func(_ algebra, _ int, s1, _, _ []byte) {
		clear(s1[:len(s1)-16])
	}},
	{"leaves out s2", "chosen coins", nil, func(a algebra, _ int, _, s2, _ []byte) {
		if clear(s2); a != (pointAlgebra{}) {
			s2[len(s2)-1] = 1
		}
	}},
	{"takes s2 from a subgroup", "chosen coins", func(w *world) bool { return w.suite != Ristretto255 }, func(a algebra, j int, _, s2, _ []byte) {
		copy(s2, a.coin(bigMod(bigMul(a.number(s2), a.number(s2)), a.(residueAlgebra).modulus(j))))
	}},
	{"passes the body through", "chosen bytes", func(w *world) bool { return !w.bare() }, nil},
}

func TestNoWriteGameCatchesFaultySanitizers(t *testing.T) {
	eachGame(t, func(t *testing.T, w *world) {
		for _, fault := range faultySanitizers {
			if fault.applies != nil && !fault.applies(w) {
				continue
			}
			sanitize := w.passingTheBody
			if fault.spoil != nil {
				g, a := *w.sanitizer.get(), algebraOf(w)
				g.san = badCoins{g.san, w.width, func(i int, s1, s2, firstS1 []byte) { fault.spoil(a, i%w.n, s1, s2, firstS1) }}
				sanitize = func(sealed []byte) []byte {
					out, _ := (&SanitizerKey{hide(&g)}).Sanitize(nil, sealed)
					return out
				}
			}
			if _, wins := winsNoWrite(w, fault.caughtBy, sanitize); !wins {
				t.Errorf("%q did not win against a sanitizer that %s", fault.caughtBy, fault.name)
			}
		}
	})
}

// passingTheBody sanitizes one cell as ordinary hybrid encryption would: the slots, but not the body.
func (w *world) passingTheBody(sealed []byte) []byte {
	inside, _ := w.unsealed(sealed)
	cell, body := w.pass(sealed), inside[len(inside)-w.frameSize()-tagSize:]
	copy(cell[w.signedSize()-tagSize-len(body):], body)
	w.sanitizer.get().stamp(cell)
	return cell
}

// TestSanitizerCoins covers what the games cannot search: in ristretto255, an s1 of
// 128 bits takes 2^64 steps to find. So it looks at the coins themselves.
func TestSanitizerCoins(t *testing.T) {
	eachMode(t, Ristretto255, func(t *testing.T, w *world) {
		if err := w.checkCoins(func(_, _ []byte) {}); err != nil {
			t.Error(err)
		}
		for fault, spoil := range map[string]func(s1, s2 []byte){
			"an s1 of 128 bits": func(s1, _ []byte) { clear(s1[16:]) },
			"an s2 of 248 bits": func(_, s2 []byte) { clear(s2[31:]) },
			"s2 equal to s1":    func(s1, s2 []byte) { copy(s2, s1) },
		} {
			if w.checkCoins(spoil) == nil {
				t.Errorf("%s passes", fault)
			}
		}
	})
}

// checkCoins watches Sanitize: no coin may repeat, and each of the low 252 bits must take both values.
func (w *world) checkCoins(spoil func(s1, s2 []byte)) error {
	var coins [][]byte
	g := *w.sanitizer.get()
	g.san = badCoins{g.san, w.width, func(_ int, s1, s2, _ []byte) {
		spoil(s1, s2)
		coins = append(coins, slices.Clone(s1), slices.Clone(s2))
	}}
	const count = 45 // more than one chunk
	(&SanitizerKey{hide(&g)}).Sanitize(nil, bytes.Repeat(w.seal(public, w.message()), count))
	for bit := range 252 {
		var ones [2]int // in s1 and in s2
		for i, c := range coins {
			ones[i%2] += int(c[bit/8] >> (bit % 8) & 1)
		}
		if min(ones[0], ones[1]) == 0 || max(ones[0], ones[1]) == len(coins)/2 {
			return fmt.Errorf("bit %d is fixed", bit)
		}
	}
	slices.SortFunc(coins, bytes.Compare)
	if got := len(slices.CompactFunc(coins, bytes.Equal)); got != 2*count*w.n {
		return fmt.Errorf("%d distinct coins for %d slots", got, count*w.n)
	}
	return nil
}
