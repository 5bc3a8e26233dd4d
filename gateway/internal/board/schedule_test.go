package board

import (
	"encoding/binary"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/acecore/acecore/gateway/internal/alarm"
	"github.com/acecore/acecore/gateway/internal/journal"
	"github.com/acecore/acecore/gateway/internal/queue"
)

var epoch = time.Unix(1_800_000_000, 0)

// place returns a page of a tenth of a second as add would leave it.
func place(terms Terms, tick uint64, now time.Time) *page {
	p := &page{header: header{First: 1, Tick: tick, Terms: terms}, count: max(1, terms.Rate/pagesPerSecond)}
	p.start = now.Add(min(terms.time(tick).Sub(now), terms.horizon()))
	return p
}

func TestTicksFollowWithoutDrift(t *testing.T) {
	for _, rate := range []uint64{1, 3, 7, 100, 1001, 100_000} {
		for _, lead := range []time.Duration{200 * time.Millisecond, time.Second, 30 * time.Second} {
			terms, now := Terms{Rate: rate, Lead: lead}, epoch.Add(time.Millisecond)
			first, _ := terms.nextTick(nil, now)
			for p := place(terms, first, now); now.Before(epoch.Add(time.Hour)); {
				now = later(now, p.due(p.end()).Add(-lead))
				tick, skipped := terms.nextTick(p, now)
				if tick != p.Tick+p.count || skipped != 0 {
					t.Fatalf("%v: tick %d follows %d cells from %d, and skips %d", terms, tick, p.count, p.Tick, skipped)
				}
				p = place(terms, tick, now)
			}
			if got := terms.time(first + 3600*rate).Sub(terms.time(first)); got != time.Hour {
				t.Errorf("%v: an hour of ticks takes %v", terms, got)
			}
		}
	}
}

func TestNextTickAfterAChange(t *testing.T) {
	terms, slow := Terms{Rate: 100, Lead: time.Second}, Terms{Rate: 1, Lead: time.Second}
	now := terms.tick(epoch)
	for name, c := range map[string]struct {
		last          *page
		tick, skipped uint64
	}{
		"a stall":               {place(terms, now-510, epoch), now + 51, 551},
		"a new rate":            {place(slow, slow.tick(epoch)+1, epoch), now + 201, 0},
		"a clock that was fast": {place(terms, now+1e9, epoch), now + 212, 0},
	} {
		if tick, skipped := terms.nextTick(c.last, epoch); tick != c.tick || skipped != c.skipped {
			t.Errorf("after %s: tick %d and %d skipped, want %d and %d", name, tick, skipped, c.tick, c.skipped)
		}
	}
}

func TestSkippedTicksAreLoggedOnce(t *testing.T) {
	var log strings.Builder
	p := pace{alarm: alarm.New(slog.New(slog.NewTextHandler(&log, nil)), "keeping the rate")}
	for i, step := range []struct {
		at      time.Duration
		skipped uint64
		lines   int
	}{{0, 0, 0}, {1, 5, 1}, {2, 0, 1}, {3, 5, 1}, {2 + steady, 0, 1}, {3 + steady, 0, 2}, {4 + steady, 1, 3}} {
		if p.note(step.skipped, epoch.Add(step.at)); strings.Count(log.String(), "\n") != step.lines {
			t.Fatalf("after step %d, want %d lines:\n%s", i, step.lines, &log)
		}
	}
}

func TestNoCellShowsBeforeItsTick(t *testing.T) {
	terms := Terms{Rate: 100, Lead: time.Second, Retain: 25}
	b := &Board{terms: terms, changed: make(chan struct{}), floor: 1}
	for i := range uint64(10) {
		p := place(terms, terms.tick(epoch)+10*i, epoch)
		p.First += 10 * i
		b.recent = append(b.recent, p)
	}
	for n := range uint64(100) {
		for i, at := range []time.Time{epoch.Add(terms.span(n) - 1), epoch.Add(terms.span(n))} {
			b.releaseDue(at)
			want := n + uint64(i) + 1
			if oldest, next := b.Range(); next != want || oldest != max(want, 26)-25 {
				t.Fatalf("at %v the board runs from %d to before %d", at.Sub(epoch), oldest, next)
			}
		}
	}
	if len(b.recent) != keepReleased {
		t.Errorf("%d pages are kept", len(b.recent))
	}
}

func TestDitherFillsItsTick(t *testing.T) {
	const tick, draws = 10 * time.Millisecond, 100_000
	var quarters [4]float64
	for range draws {
		quarters[dither(tick)*4/tick] += 1.0 / draws
	}
	for i, want := range []float64{0.125, 0.375, 0.375, 0.125} {
		if quarters[i] < want-0.02 || quarters[i] > want+0.02 {
			t.Fatalf("the quarters of a tick get %.3f", quarters)
		}
	}
}

func TestDamagedPages(t *testing.T) {
	h := header{First: 1, Tick: 2, Cursor: queue.Cursor{Seq: 3, Taken: 4}, Terms: Terms{5, 6, 7, 8}}
	data, err := binary.Append(nil, binary.BigEndian, h)
	if err != nil || len(data) != headerSize {
		t.Fatalf("a header has %d bytes: %v", len(data), err)
	}
	const cellSize = 10
	data = append(data, make([]byte, cellSize)...)
	if p, err := parsePage(journal.Record{Data: data}, cellSize); err != nil || p.header != h || p.count != 1 {
		t.Errorf("got %+v, %v", p, err)
	}
	for n := range data {
		if _, err := parsePage(journal.Record{Data: data[:n]}, cellSize); err == nil {
			t.Errorf("%d bytes passed for a page", n)
		}
	}
}
