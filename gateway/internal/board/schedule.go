package board

import (
	"context"
	"crypto/rand"
	"encoding/hex"
	"errors"
	"time"

	"github.com/acecore/acecore/gateway/internal/alarm"
	"github.com/acecore/acecore/gateway/internal/clock"
	"github.com/acecore/acecore/gateway/internal/journal"
	"github.com/acecore/acecore/gateway/internal/queue"
)

const (
	// poll is how often a gateway that is not writing looks for new pages.
	poll = 25 * time.Millisecond
	// pagesPerSecond is how many writes the schedule takes, unless cells fill a page sooner.
	pagesPerSecond = 10
	// steady is how long no tick may be skipped before the rate counts as kept again.
	steady = time.Minute
)

// schedule writes each page one lead before it is due. Whoever wrote the last
// page writes the next; the others read along, and step in when half the lead is
// gone. That only saves work: of two that try, the log takes one.
func (b *Board) schedule(ctx context.Context) error {
	writer := false
	for ctx.Err() == nil {
		lead := b.terms.ahead()
		var err error
		if !writer {
			lead /= 2
			err = b.readAlong(ctx)
			if _, fatal := errors.AsType[disagreement](err); fatal {
				return err
			}
		}
		// A new generation is stored at once, whoever wrote last.
		if last := b.newest(); err == nil && last.Generation >= b.key().Generation() {
			wait := time.Until(last.due(last.end())) - lead
			if wait > 0 && !writer {
				// These faults are a writer's, and end when another gateway takes over.
				b.writing.Report(nil)
				b.taking.Report(nil)
				b.pace.note(0, time.Now())
				clock.Sleep(ctx, min(wait, poll))
				continue
			}
			clock.Sleep(ctx, wait)
		}
		if err == nil {
			err = b.write(ctx)
		}
		if writer = err == nil; !errors.Is(err, journal.ErrConflict) {
			b.writing.Report(err)
		}
		if !writer {
			clock.Sleep(ctx, poll)
		}
	}
	return nil
}

// readTimeout keeps a read that went to a dying server from using up the lead. It
// still allows for a cell of any size, at 10 MB a second.
func (b *Board) readTimeout() time.Duration {
	return b.terms.ahead()/2 + time.Duration(b.size)*time.Second/10e6
}

// readAlong learns of pages that others wrote, or that we wrote without hearing back.
func (b *Board) readAlong(ctx context.Context) error {
	for {
		next := uint64(1)
		if last := b.newest(); last != nil {
			next = last.seq + 1
		}
		read, cancel := context.WithTimeout(ctx, b.readTimeout())
		r, err := b.journal.Board.From(read, next)
		cancel()
		if errors.Is(err, journal.ErrEnd) {
			return nil
		} else if err != nil {
			return err
		}
		p, err := parsePage(r, b.size)
		if err != nil {
			return err
		}
		if p.Terms != b.terms {
			return disagreement{b.terms, p.Terms}
		}
		b.add(p)
	}
}

// write appends one page. It makes a cover cell for every tick and then lays the
// queue's cells over them, so a page costs the same arithmetic and the same
// write whatever it holds.
func (b *Board) write(ctx context.Context) error {
	key, last, by := b.key(), b.newest(), time.Now()
	p := &page{seq: 1, header: header{First: 1, Cursor: queue.Start, Terms: b.terms}}
	if last != nil {
		p.seq, p.First, p.Cursor, p.Board, p.Generation = last.seq+1, last.end(), last.Cursor, last.Board, last.Generation
		// The time at which the page should be written decides what it holds. The real one would show the load.
		by = last.due(last.end()).Add(-b.terms.ahead())
	}
	if p.Board == "" {
		var id [16]byte
		rand.Read(id[:])
		p.Board = hex.EncodeToString(id[:])
	}
	p.Generation = max(p.Generation, key.Generation())
	p.count = uint64(b.PageCells())
	p.cells = make([]byte, 0, b.PageCells()*b.size)
	for range p.count {
		p.cells = key.Cover(p.cells)
	}

	// If the queue is slow or out of reach, the page goes out with what it has.
	take, cancel := context.WithTimeout(ctx, b.readTimeout())
	defer cancel()
	lanes := b.dealer.deal(b.PageCells(), b.queue.Waiting(p.Cursor))
	taken, takeErr := b.queue.Take(take, p.Cursor, p.cells, lanes, by)
	p.Cursor = taken.Cursor

	var skipped uint64
	p.Tick, skipped = b.terms.nextTick(last, time.Now())
	if err := b.journal.Board.Append(ctx, p.seq, append(p.appendTo(nil), p.cells...)); err != nil {
		return err
	}
	b.add(p)
	// Only now is it sure that the cursor was the newest.
	b.taking.Report(takeErr)
	if taken.Lost > 0 {
		b.losing.Report(errLost)
	} else if taken.Cells > 0 {
		b.losing.Report(nil)
	}
	if b.cells.Add(p.count) > p.count { // what the first page skips is downtime
		b.pace.note(skipped, time.Now())
	}
	b.queued.Add(taken.Cells)
	b.lost.Add(taken.Lost)
	b.skipped.Add(skipped)
	return nil
}

// PageCells returns how many cells a new page holds.
func (b *Board) PageCells() int {
	return min(max(1, int(b.terms.Rate/pagesPerSecond)), journal.Batch(b.size))
}

var errLost = errors.New("acknowledged cells are in neither the queue nor the board: a stream was purged, or restored without the others")

var errSkipped = errors.New("ticks pass without a cell, so the board can show load: lower --rate or raise --lead")

// A pace tells the operator of skipped ticks, once for each run of them.
type pace struct {
	alarm    *alarm.Alarm
	lastSkip time.Time
}

func (p *pace) note(skipped uint64, now time.Time) {
	if skipped > 0 {
		p.lastSkip = now
		p.alarm.Report(errSkipped)
	} else if now.Sub(p.lastSkip) >= steady {
		p.alarm.Report(nil)
	}
}

// nextTick returns the tick at which the page after last begins. Ticks that
// have passed are skipped and never made up for, so a stall leaves a gap and no burst.
func (t Terms) nextTick(last *page, now time.Time) (tick, skipped uint64) {
	fresh := t.tick(now.Add(t.ahead()/2)) + 1
	if last == nil {
		return fresh, 0
	}
	if last.Terms.Rate == t.Rate {
		tick = last.Tick + last.count
		if wait := t.time(tick).Sub(now); wait < 0 {
			return fresh, fresh - tick
		} else if wait <= t.horizon() {
			return tick, 0
		}
	}
	// The rate or the clock was changed: go on where the last page ends by the monotonic clock.
	return max(fresh, t.tick(now.Add(last.due(last.end()).Sub(now)))+1), 0
}
