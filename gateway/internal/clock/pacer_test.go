package clock

import (
	"testing"
	"testing/synctest"
	"time"
)

func TestPacer(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var p Pacer
		time.Sleep(time.Hour) // earns no credit
		for i := range time.Duration(11) {
			start, ok := p.Reserve(time.Now(), 100*time.Millisecond, time.Second)
			if got := time.Until(start); !ok || got != i*100*time.Millisecond-slack {
				t.Fatalf("turn %d begins in %v, %v", i, got, ok)
			}
		}
		if _, ok := p.Reserve(time.Now(), time.Hour, time.Second); ok {
			t.Error("got a turn too far ahead")
		}
		time.Sleep(time.Second)
		if _, ok := p.Reserve(time.Now(), 0, time.Second); !ok {
			t.Error("a turn that was refused has used up time")
		}
	})
}

func TestDitherFillsItsWidth(t *testing.T) {
	const width, draws = 10 * time.Millisecond, 100_000
	var quarters [4]float64
	for range draws {
		quarters[Dither(width)*4/width] += 1.0 / draws
	}
	for i, want := range []float64{0.125, 0.375, 0.375, 0.125} {
		if quarters[i] < want-0.02 || quarters[i] > want+0.02 {
			t.Fatalf("the quarters get %.3f", quarters)
		}
	}
}
