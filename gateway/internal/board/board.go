// Package board moves cells from the queue to a numbered board at a fixed rate,
// with cover cells in between. Call [Open], start [Board.Run], and [Board.Read].
//
// Two steps keep the traffic out of the timing. The schedule (schedule.go) writes
// pages of cells to disk ahead of their ticks, and takes however long it takes.
// The release (release.go) shows them by the clock, from memory.
package board

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/gateway/internal/alarm"
	"github.com/acecore/acecore/gateway/internal/clock"
	"github.com/acecore/acecore/gateway/internal/journal"
	"github.com/acecore/acecore/gateway/internal/queue"
)

// quiet is how long a shared board must have stood still before its terms may change.
const quiet = 5 * time.Second

// A Board is safe for concurrent use.
type Board struct {
	terms   Terms
	key     func() *ace.SanitizerKey
	size    int // of a cell
	journal *journal.Journal
	queue   *queue.Queue

	added chan struct{} // wakes the release when there is a new page

	mu       sync.Mutex
	recent   []*page       // consecutive: a few that are released, and all that are not
	released uint64        // the newest number that readers may see
	changed  chan struct{} // closed and replaced when released grows
	floor    uint64        // lower numbers are known to be gone

	cells, queued, skipped, lost      atomic.Uint64
	writing, taking, trimming, losing *alarm.Alarm
	outdated                          *alarm.Alarm
	pace                              pace   // the schedule's
	dealer                            dealer // the schedule's
}

// Config describes a board.
type Config struct {
	Key    func() *ace.SanitizerKey // the key in use
	Terms  Terms                    // Open fills in the shares
	Shares Shares
	Log    *slog.Logger
}

// Open finds where the board stands. When it returns, the board's id and the key's
// generation are stored.
func Open(ctx context.Context, j *journal.Journal, q *queue.Queue, c Config) (*Board, error) {
	c.Terms.Shares = c.Shares.String()
	b := &Board{
		terms:    c.Terms,
		key:      c.Key,
		size:     c.Key().Params().SanitizedSize(),
		journal:  j,
		queue:    q,
		added:    make(chan struct{}, 1),
		changed:  make(chan struct{}),
		floor:    1,
		writing:  alarm.New(c.Log, "writing the board"),
		taking:   alarm.New(c.Log, "reading the queue"),
		trimming: alarm.New(c.Log, "trimming the board"),
		losing:   alarm.New(c.Log, "keeping cells"),
		outdated: alarm.New(c.Log, "taking cells"),
		pace:     pace{alarm: alarm.New(c.Log, "keeping the rate")},
		dealer:   dealer{shares: c.Shares},
	}
	for _, step := range []func(context.Context) error{b.load, b.makeRoom, b.begin} {
		if err := step(ctx); err != nil {
			return nil, fmt.Errorf("opening the board: %w", err)
		}
	}
	for _, lane := range q.Waiting(b.newest().Cursor) {
		if c.Shares[lane] == 0 {
			c.Log.Warn("a lane that is gone or only reads still has cells, and gets ticks until they are posted", "lane", lane)
		}
	}
	return b, nil
}

// makeRoom trims the board at once if the disk is full.
func (b *Board) makeRoom(ctx context.Context) error {
	if !b.journal.Cramped() {
		return nil
	}
	if oldest, next := b.Range(); oldest < next {
		if _, err := b.trim(ctx, oldest); err != nil {
			return err
		}
	}
	return b.journal.Refill()
}

// begin writes a page if the newest lacks the board's id or the key's generation.
func (b *Board) begin(ctx context.Context) error {
	for start := time.Now(); ; clock.Sleep(ctx, poll) {
		if err := b.KeyErr(); err != nil {
			return err
		}
		if p := b.newest(); p != nil && p.Board != "" && p.Generation == b.key().Generation() {
			return nil
		}
		err := b.write(ctx)
		if err == nil {
			return nil
		}
		if readErr := b.readAlong(ctx); readErr != nil || ctx.Err() != nil || time.Since(start) > 30*time.Second {
			return errors.Join(err, readErr)
		}
	}
}

// load reads the newest page, and those before it that are not yet due.
func (b *Board) load(ctx context.Context) error {
	bounds, err := b.journal.Board.Bounds(ctx)
	seq := bounds.Last
	if err != nil || seq == 0 {
		return err
	}
	oldest, err := b.fetch(ctx, 1)
	if err != nil {
		return err
	}
	b.floor = oldest.First
	var pages []*page
	for ahead := true; ahead && seq >= oldest.seq; seq-- {
		p, err := b.fetch(ctx, seq)
		if err != nil {
			return err
		}
		if p.seq != seq {
			break // trimmed meanwhile
		}
		wait := time.Until(p.Terms.time(p.Tick))
		pages, ahead = append(pages, p), wait > 0 && wait < p.Terms.horizon()
	}
	if len(pages) == 0 {
		return errors.New("it moves too fast to read")
	}
	last := pages[0]
	if b.journal.Shared() && last.Terms != b.terms {
		if idle := time.Since(last.Terms.time(last.Tick + last.count)); idle < quiet && idle > -last.Terms.horizon()-quiet {
			return disagreement{b.terms, last.Terms}
		}
	}
	if err := b.queue.Check(ctx, last.Cursor); err != nil {
		return err
	}
	for _, p := range slices.Backward(pages) {
		b.add(p)
	}
	b.releaseDue(time.Now())
	return nil
}

// fetch reads page seq, which is known to exist, or the oldest if it has been trimmed.
func (b *Board) fetch(ctx context.Context, seq uint64) (*page, error) {
	for try := 1; ; try++ {
		r, err := b.journal.Board.From(ctx, seq)
		if err == nil {
			return parsePage(r, b.size)
		}
		if !errors.Is(err, journal.ErrEnd) || try == 40 {
			return nil, err
		}
		time.Sleep(poll) // the replica that answered lags
	}
}

// A disagreement ends a gateway: two sets of terms cannot both be kept.
type disagreement struct{ ours, theirs Terms }

func (d disagreement) Error() string {
	return fmt.Sprintf("another gateway runs this board with %v, and this one has %v: to change these, stop all gateways for %v",
		d.theirs, d.ours, d.theirs.Lead+time.Second+quiet)
}

// horizon is further ahead than any gateway with a right clock writes.
func (t Terms) horizon() time.Duration { return 2*t.Lead + t.span(1) }

// add takes a committed page, which is newer than all that are known.
func (b *Board) add(p *page) {
	// A page past the horizon comes from a clock that was wrong, and must not hold up the board.
	now := time.Now()
	p.start = now.Add(min(p.Terms.time(p.Tick).Sub(now), p.Terms.horizon()))
	// Lanes see their room grow at a fixed time before the page is due, however long its write took.
	var delay time.Duration
	if p.Terms.Shares != "" {
		delay = p.start.Sub(now) - p.Terms.ahead()/2
	}
	b.queue.Advance(p.Cursor, delay)

	b.mu.Lock()
	if n := len(b.recent); n == 0 || b.recent[n-1].seq+1 != p.seq {
		b.recent = nil
		b.setReleased(p.First - 1)
	}
	b.recent = append(b.recent, p)
	b.mu.Unlock()
	b.outdated.Report(b.KeyErr())
	select {
	case b.added <- struct{}{}:
	default:
	}
}

// newest returns the last page that is known, or nil.
func (b *Board) newest() *page {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.recent) == 0 {
		return nil
	}
	return b.recent[len(b.recent)-1]
}

// Run keeps the schedule until ctx ends, or until it meets a gateway with other terms.
func (b *Board) Run(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	var jobs sync.WaitGroup
	defer jobs.Wait()
	defer cancel()
	jobs.Go(func() { b.release(ctx) })
	jobs.Go(func() { b.expire(ctx) })
	return b.schedule(ctx)
}

// Rate returns the cells a second.
func (b *Board) Rate() uint64 { return b.terms.Rate }

// ID returns the random name that the board has for good.
func (b *Board) ID() string { return b.newest().Board }

// Generation returns the highest generation that is stored with the board.
func (b *Board) Generation() uint32 {
	if p := b.newest(); p != nil {
		return p.Generation
	}
	return 0
}

// Admits returns the generation of the senders whose cells can reach the board.
// After a reload it changes a moment before Generation does.
func (b *Board) Admits() uint32 { return max(b.Generation(), b.key().Generation()) }

// KeyErr returns an error if the key in use is outdated. It must then take no
// cells, since it would admit revoked senders. Its cover cells are as good as any.
func (b *Board) KeyErr() error {
	if ours, stored := b.key().Generation(), b.Generation(); ours < stored {
		return fmt.Errorf("the key is of generation %d, and the board has reached generation %d: load the newest sanitizer key", ours, stored)
	}
	return nil
}

// Stats count what this process has written. They are for the operator alone.
type Stats struct {
	Cells   uint64 // all cells
	Queued  uint64 // those of them that came from the queue
	Skipped uint64 // ticks that passed without a cell
	Lost    uint64 // cells that had vanished from the queue
}

// Stats returns the current counts.
func (b *Board) Stats() Stats {
	queued := b.queued.Load() // first, so that it is never the greater
	return Stats{b.cells.Load(), queued, b.skipped.Load(), b.lost.Load()}
}

// Err returns the reason why the board is out of order, or nil.
func (b *Board) Err() error {
	if p := b.newest(); p == nil || time.Since(p.due(p.end())) > time.Second {
		return errors.Join(errors.New("the schedule stands still"), b.writing.Err())
	}
	return errors.Join(b.taking.Err(), b.trimming.Err(), b.KeyErr())
}
