package lanes

import (
	"fmt"
	"testing"

	"github.com/acecore/acecore/internal/backend/backendtest"
)

func TestWindowKernels(t *testing.T) {
	const entryElements = cachedWords / elementWords
	trials(t, 20, func(c trial) {
		window, p, doublings := c.elements(entryElements*windowEntries), c.elements(4), c.r.IntN(4)
		c.makeWindow(window.words, p.words, doublings)
		c.expect("window", window.words, func(i int) (want ints) {
			for multiple := p.lane[i]; len(want) < entryElements*windowEntries; multiple = addBig(multiple, prepareBig(doubleBig(p.lane[i]))) {
				want = append(want, prepareBig(multiple)...)
			}
			return want
		})
		c.expect("p", p.words, func(i int) ints {
			want := ints{mul(p.lane[i][0]), mul(p.lane[i][1]), mul(p.lane[i][2]), mul(p.lane[i][3])}
			for range doublings {
				want = doubleBig(want)
			}
			return want
		})

		n, rounds := 1+c.r.IntN(3), 1+c.r.IntN(3)
		windows, digits := c.elements(n*entryElements*windowEntries), c.signs(n*rounds, 1)
		for range 2 { // the digits last
			c.sumWindows(p.words, windows.words, digits.words, n, rounds)
		}
		c.expect("sum", p.words, func(i int) ints {
			acc := ints{big0, big1, big1, big1}
			for at, signs := range digits.lane[i] {
				for j := 0; j < windowBits && at > 0 && at%n == 0; j++ {
					acc = doubleBig(acc)
				}
				acc = addDigitBig(acc, windows.lane[i][at%n*entryElements*windowEntries:], entryElements, signs, 63, windowBits, 1)
			}
			return acc
		})
	})
}

// BenchmarkWindows times one block. Being constant time, the kernels can run on zeros.
func BenchmarkWindows(b *testing.B) {
	for _, id := range backendtest.List(b) {
		for _, pieces := range []int{1, 4, 8, 16} {
			w := newWindowRoom().block(kernelsFor(id), pieces, exponentDigits/pieces)
			b.Run(fmt.Sprint(id, "/fill/", pieces), func(b *testing.B) {
				for b.Loop() {
					for i := range pieces {
						w.fill(i, min(pieces-1-i, 1)*exponentBits/pieces)
					}
				}
			})
			b.Run(fmt.Sprint(id, "/sum/", pieces), func(b *testing.B) {
				for b.Loop() {
					w.sum()
				}
			})
		}
	}
}
