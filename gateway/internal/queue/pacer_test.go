package queue

import (
	"errors"
	"testing"
	"testing/synctest"
	"time"
)

func TestPacer(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var p pacer
		time.Sleep(time.Hour) // earns no credit
		start := time.Now()
		for range 11 {
			if err := p.wait(t.Context(), 100*time.Millisecond); err != nil {
				t.Fatal(err)
			}
		}
		if got := time.Since(start); got != time.Second-slack {
			t.Errorf("the eleventh turn began after %v", got)
		}
		if err := p.wait(t.Context(), 2*longestWait); err != nil {
			t.Fatal(err)
		}
		if err := p.wait(t.Context(), 0); !errors.Is(err, ErrFull) {
			t.Errorf("got %v for a turn too far ahead", err)
		}
	})
}
