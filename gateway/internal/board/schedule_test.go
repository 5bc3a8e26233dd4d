package board

import (
	"log/slog"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/acecore/acecore/gateway/internal/alarm"
	"github.com/acecore/acecore/gateway/internal/clock"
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
				now = clock.Later(now, p.due(p.end()).Add(-lead))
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

func TestEachRoundIsANewShuffleOfTheShares(t *testing.T) {
	d := dealer{shares: Shares{"a": 3, "b": 1}}
	var ticks []string
	for i := range 4000 {
		// Pages do not line up with rounds, and only b ever has cells.
		ticks = append(ticks, d.deal(7, []string{"b"}[:i%2])...)
	}
	var places [4][4]int // of b in one round and in the next; about 437 each
	last := 0
	for round := range slices.Chunk(ticks, 4) {
		if got := slices.Sorted(slices.Values(round)); !slices.Equal(got, []string{"a", "a", "a", "b"}) {
			t.Fatalf("a round is %q", round)
		}
		place := slices.Index(round, "b")
		places[last][place]++
		last = place
	}
	for _, row := range places {
		if slices.Min(row[:]) < 300 || slices.Max(row[:]) > 600 {
			t.Fatalf("the places of b are not uniform and independent: %v", places)
		}
	}
	if got := slices.Sorted(slices.Values(d.deal(6, []string{"gone"}))); !slices.Equal(got, []string{"a", "a", "a", "b", "gone", "gone"}) {
		t.Errorf("with a removed lane that has cells, a round is %q", got)
	}
}

func TestDamagedPages(t *testing.T) {
	h := header{1, 2, queue.Cursor{Seq: 3, Taken: 4, Lanes: map[string]uint64{"a": 9, "b": 10}}, Terms{5, 6, 7, 8, "a=1 b=2"}, "id", 11}
	data := h.appendTo(nil)
	const cellSize = 10
	data = append(data, make([]byte, cellSize)...)
	if p, err := parsePage(journal.Record{Data: data}, cellSize); err != nil || !reflect.DeepEqual(p.header, h) || p.count != 1 {
		t.Errorf("got %+v, %v", p, err)
	}
	for n := range data {
		if _, err := parsePage(journal.Record{Data: data[:n]}, cellSize); err == nil {
			t.Errorf("%d bytes passed for a page", n)
		}
	}
}
