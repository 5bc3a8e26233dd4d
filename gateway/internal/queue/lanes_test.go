package queue

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"
)

// wantPage takes a page whose ticks belong to the lanes in a text such as "a b a".
func (w *world) wantPage(q *Queue, by time.Time, lanes, want string) {
	w.Helper()
	if got := strings.Join(w.page(q, by, strings.Fields(lanes)...), " "); got != want {
		w.Errorf("the ticks %q took %q, want %q", lanes, got, want)
	}
}

func TestLanesOvertakeEachOther(t *testing.T) {
	w := newWorld(t)
	q := w.open(3, 100, "a", "b")
	a, b := q.Lane("a"), q.Lane("b")
	w.check(w.submitTo(a, w.seal("a1"), w.seal("a2"), w.seal("a3")))
	if err := w.submitTo(a, w.seal("a4")); !errors.Is(err, ErrFull) || b.Room() != 3 {
		t.Errorf("a full lane gave %v, and left the other room for %d", err, b.Room())
	}
	w.check(w.submitTo(b, w.seal("b1")))
	w.check(w.submitTo(b, w.seal("b2")))
	w.wantPage(q, w.now, "b a b b", "b1 a1 b2 .")
	if a.Room() != 1 || b.Room() != 3 {
		t.Errorf("there is room for %d and %d", a.Room(), b.Room())
	}

	// The waiting cells outlast tidying, the filter's memory of them, and their lane.
	w.check(q.tidy(t.Context()))
	w.check(w.submitTo(b, w.seal("b3")))
	w.check(q.tidy(t.Context()))
	w.now = w.now.Add(time.Hour)
	w.check(q.tidy(t.Context()))
	restarted := w.open(3, 100, "b")
	restarted.Advance(*q.cursor.Load(), 0)
	if got := restarted.Waiting(*q.cursor.Load()); !slices.Equal(got, []string{"a", "b"}) {
		t.Errorf("the lanes %q have cells", got)
	}
	w.wantPage(restarted, w.now, "a b b a a", "a2 b3 . a3 .")
	if c := restarted.cursor.Load(); c.Seq != 5 || c.Taken != 6 || len(c.Lanes) != 0 {
		t.Errorf("the cursor of an empty queue is %+v", c)
	}
}

func TestEachLaneHasItsOwnRoomInTheFilter(t *testing.T) {
	w := newWorld(t)
	q := w.open(10, 2, "a", "b")
	cell := w.seal("once")
	w.check(w.submitTo(q.Lane("a"), cell, w.seal("a2")))
	if err := w.submitTo(q.Lane("a"), w.seal("a3")); !errors.Is(err, ErrFull) {
		t.Errorf("got %v, want a full filter", err)
	}
	w.check(w.submitTo(q.Lane("b"), cell, w.seal("b2")))
	w.wantPage(q, w.now, "a a b b", "once a2 - b2")
}

// TestStorageSpeedDoesNotShow lets a later batch be sanitized first, and both be stored early.
func TestStorageSpeedDoesNotShow(t *testing.T) {
	w := newWorld(t)
	q := w.open(10, 100, "a")
	l, arrived := q.Lane("a"), time.Now()
	l.config.Hold, l.config.Intake = 10*time.Second, 1
	first, err := l.enter(1, 0, arrived)
	w.check(err)
	second, err := l.enter(1, 0, arrived)
	w.check(err)
	if l.sanitize(t.Context(), second, w.seal("second")); len(l.gather()) != 0 || l.Room() != 8 {
		t.Fatal("a batch overtook another, or has no room kept for it")
	}
	l.sanitize(t.Context(), first, w.seal("first"))
	l.commit(t.Context(), l.gather())
	w.wantPage(q, arrived.Add(10500*time.Millisecond), "a a", ". .")
	w.wantPage(q, arrived.Add(11500*time.Millisecond), "a a", "first .")
	w.wantPage(q, arrived.Add(12500*time.Millisecond), "a a", "second .")
}

func TestWrongClockCountsAsStale(t *testing.T) {
	w := newWorld(t)
	q, start, cell := w.open(10, 100), w.now, w.seal("a")
	for _, skew := range []time.Duration{-7 * time.Minute, 7 * time.Minute} {
		w.now = start.Add(skew)
		w.check(w.submit(q, cell))
	}
	w.now = start
	w.check(w.submit(q, cell))
	// The cell is forgotten, and then the clock is set back.
	w.now = start.Add(time.Hour)
	w.check(q.tidy(t.Context()))
	w.now = start
	w.check(w.submit(q, cell))
	if w.drain(q, "-", "-", "a", "-"); q.Lane("").Count(Stale) != 3 {
		t.Errorf("%d cells count as stale", q.Lane("").Count(Stale))
	}
}

func TestIDsOfFormat1AreLookedUpAndNeverStored(t *testing.T) {
	w := newWorld(t)
	before, after := w.seal("before"), w.seal("after")
	formerID := func(cell []byte) []byte {
		sum := sha256.Sum256(append([]byte("acegate/v1 replay"), cell[16:48]...))
		return sum[:16]
	}
	record, err := binary.Append(nil, binary.BigEndian, struct {
		Seq, Total, Time int64
		Cells            uint32
	}{1, 1, w.now.Unix(), 1})
	w.check(err)
	record, _ = w.master.SanitizerKey().Sanitize(append(record, formerID(before)...), before)
	w.check(w.journal.Queue.Append(t.Context(), 1, record))

	q := w.open(10, 100)
	w.check(w.submit(q, before, after))
	w.drain(q, "before", "-", "after")
	w.check(q.tidy(t.Context()))
	restarted := w.open(10, 100)
	w.check(w.submit(restarted, before, after))
	w.drain(q, "-", "-")
	// Were it stored, whoever chose the same E could tell that this cell was sent.
	if _, stored := restarted.ledger.ids[id(formerID(after))]; stored {
		t.Error("the filter knows a new cell by its E alone")
	}
}

func TestVanishedRecordsDoNotStopTheQueue(t *testing.T) {
	w := newWorld(t)
	q, behind := w.open(10, 100), w.open(10, 100)
	w.check(w.submit(q, w.seal("a"), w.seal("b")))
	w.check(w.journal.Queue.Trim(t.Context(), 2)) // before its receipt is archived
	w.check(w.submit(behind, w.seal("c")))
	restarted := w.open(10, 100)
	w.check(w.submit(restarted, w.seal("d")))
	w.check(restarted.tidy(t.Context()))
	w.drain(w.open(10, 100), "c", "d")
}
