package ace_test

import (
	"encoding/binary"
	"math"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/internal/check/spec"
	"github.com/acecore/acecore/internal/flat"
)

func TestReplayFilter(t *testing.T) {
	start := time.Unix(29500000*60, 0)
	now := start
	f := ace.NewReplayFilter(4, func() time.Time { return now })
	const second, minute = time.Second, time.Minute
	for i, step := range []struct {
		clock time.Duration
		id    byte
		sent  time.Duration
		want  bool
	}{
		{0, 1, 6 * minute, false},
		{0, 1, -6 * minute, false},
		{0, 1, 5 * minute, true}, // a refusal is not remembered
		{0, 1, 0, false},
		{59 * second, 2, -5 * minute, true},
		{59 * second, 3, 0, true},
		{59 * second, 4, 0, true},
		{59 * second, 5, 0, false},                 // full
		{11*minute - second, 1, 5 * minute, false}, // its last second in time
		{11 * minute, 5, 11 * minute, false},       // still full: nothing goes early
		{11*minute + second, 1, 5 * minute, false}, // forgotten, but now too old
		{11*minute + second, 5, 11 * minute, true},
		{11*minute + second, 6, 11 * minute, false}, // only one had gone
		{30 * minute, 6, 30 * minute, true},
		{5 * minute, 1, 5 * minute, false}, // the clock is set back
		{12 * minute, 7, 12 * minute, true},
	} {
		now = start.Add(step.clock)
		if got := f.Admit([32]byte{step.id}, start.Add(step.sent)); got != step.want {
			t.Errorf("step %d: got %v", i, got)
		}
	}
	if ace.NewReplayFilter(0, nil).Admit([32]byte{}, time.Now()) {
		t.Error("a filter with no room admitted a cell")
	}
}

func TestReplayFilterMemory(t *testing.T) {
	const capacity = 20000
	now, before := time.Now(), liveHeap()
	f := ace.NewReplayFilter(capacity, func() time.Time { return now })
	admitted := 0
	for i := range 2 * capacity {
		if f.Admit([32]byte{byte(i), byte(i >> 8)}, now) {
			admitted++
		}
	}
	if perCell := (liveHeap() - before) / capacity; admitted != capacity || perCell >= 200 {
		t.Errorf("%d cells were admitted, at %d bytes each", admitted, perCell)
	}
	runtime.KeepAlive(f)
}

// Steady traffic takes more than a first fill, since the map and the queue keep slack.
func TestReplayFilterMemoryAsCellsExpire(t *testing.T) {
	const rate, capacity = 11, 11 * 660
	now, before := time.Now(), liveHeap()
	f := ace.NewReplayFilter(capacity, func() time.Time { return now })
	for i := range 30 * capacity {
		now = now.Add(time.Second/rate + time.Millisecond)
		if !f.Admit([32]byte{byte(i), byte(i >> 8), byte(i >> 16)}, now) {
			t.Fatalf("cell %d was refused", i)
		}
		if i%capacity == 0 && (liveHeap()-before)/capacity >= 300 {
			t.Fatalf("after %d cells, each takes 300 bytes or more", i)
		}
	}
}

func TestReloadedKeyKeepsItsFilter(t *testing.T) {
	w := newWorld(ace.Ristretto255, 64)
	key, cell := w.sanitizer.WithFilter(ace.NewReplayFilter(9, nil)), w.seal(public, fixtureShort)
	for want := range 2 {
		if _, rejected := key.Sanitize(nil, cell); rejected != want {
			t.Errorf("after %d reloads, %d cells were rejected", want, rejected)
		}
		if err := key.UnmarshalText(sure(w.sanitizer.MarshalText())); err != nil {
			t.Fatal(err)
		}
	}
}

type filterFunc func(id [32]byte, sent time.Time) bool

func (f filterFunc) Admit(id [32]byte, sent time.Time) bool { return f(id, sent) }

func TestFilterSeesOpenedCells(t *testing.T) {
	eachSuiteOnce(t, 64, func(t *testing.T, w *world) {
		before := time.Now().Add(-time.Minute)
		cell := w.seal(public, fixtureShort)
		inside, reseal := w.unsealed(cell)
		binary.BigEndian.PutUint64(inside, math.MaxUint64)
		var times []time.Time
		key := w.sanitizer.WithFilter(filterFunc(func(id [32]byte, sent time.Time) bool {
			times = append(times, sent)
			return len(times) == 1 && id == sure(spec.Split(w.sanitizer).Unseal(cell)).ReplayID()
		}))
		out, rejected := key.Sanitize(nil, slices.Concat(withBitFlipped(cell, 99), cell, reseal()))
		if rejected != 2 || len(times) != 2 || times[0].Before(before) || times[0].After(time.Now()) || times[1].UTC().Year() != 9999 {
			t.Fatalf("%d rejected; the filter saw %v", rejected, times)
		}
		for i := range 3 {
			if w.reads(public, flat.At(out, i, w.sanitizedSize()), fixtureShort) != (i == 1) {
				t.Errorf("cell %d has the wrong outcome", i)
			}
		}
		for _, unfiltered := range []*ace.SanitizerKey{w.sanitizer, key.WithFilter(nil)} {
			if _, rejected := unfiltered.Sanitize(nil, reseal()); rejected != 0 {
				t.Error("a key with no filter looked at the minute")
			}
		}
	})
}
