package board

import (
	"context"
	"errors"
	"time"
)

// grace is how long a cell stays after it has expired, so that a reader who was
// told the oldest number can still get it.
const grace = 2 * time.Second

// ErrExpired means that a cell is no longer on the board.
var ErrExpired = errors.New("the cell has expired")

// Range returns the oldest number on the board, and the next that will be released.
func (b *Board) Range() (oldest, next uint64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	next = b.released + 1
	return max(b.floor, next-min(next, b.terms.Retain)), next
}

// A Reader reads the board for one lane. It is safe for concurrent use.
type Reader struct {
	board *Board
	turns chan struct{} // a token for each old page that is being read
}

// NewReader returns a reader whose calls wait for each other, and for no other reader's.
func (b *Board) NewReader() *Reader { return &Reader{b, make(chan struct{}, 2)} }

// Read waits until cell from is released. It returns that cell and some of those
// released after it, below the number limit. The caller must not change them.
func (r *Reader) Read(ctx context.Context, from, limit uint64) ([]byte, error) {
	b := r.board
	b.mu.Lock()
	for from > b.released {
		changed := b.changed
		b.mu.Unlock()
		select {
		case <-changed:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
		b.mu.Lock()
	}
	limit = min(limit, b.released+1)
	gone, p := from < b.floor, b.cached(from)
	b.mu.Unlock()
	if gone {
		return nil, ErrExpired
	}
	if p == nil {
		// Readers of old pages take turns, so that they cannot crowd out the schedule.
		select {
		case r.turns <- struct{}{}:
			defer func() { <-r.turns }()
		case <-ctx.Done():
			return nil, ctx.Err()
		}
		var err error
		if p, err = b.find(ctx, from); err != nil {
			return nil, err
		}
	}
	return p.cells[int(from-p.First)*b.size : int(min(limit, p.end())-p.First)*b.size], nil
}

// find returns the page of a released cell. Pages are of one size while the rate
// stays the same, so the first guess is nearly always right. Each wrong one
// narrows the range.
func (b *Board) find(ctx context.Context, n uint64) (*page, error) {
	p := b.newest()
	low, high := uint64(1), p.seq
	for n < p.First || n >= p.end() {
		var guess uint64
		if n < p.First {
			high = p.seq - 1
			guess = p.seq - min(p.seq, (p.First-n+p.count-1)/p.count)
		} else {
			low = p.seq + 1
			guess = p.seq + (n-p.First)/p.count
		}
		if low > high {
			return nil, errors.New("a page of the board is missing")
		}
		guess = min(max(guess, low), high)
		var err error
		if p, err = b.fetch(ctx, guess); err != nil {
			return nil, err
		}
		if p.seq > guess && n < p.First {
			b.raiseFloor(p.First)
			return nil, ErrExpired
		}
	}
	return p, nil
}

func (b *Board) raiseFloor(n uint64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.floor = max(b.floor, n)
}

// expire drops the pages that were wholly past retention one grace ago. It keeps
// a steady beat, or the moments at which cells go would add up how long each trim took.
func (b *Board) expire(ctx context.Context) {
	beat := time.NewTicker(grace)
	defer beat.Stop()
	oldest, next := b.Range()
	for trimmed := uint64(1); ; {
		select {
		case <-ctx.Done():
			return
		case <-beat.C:
		}
		keep, empty := oldest, oldest == next
		if oldest, next = b.Range(); keep <= trimmed || empty {
			continue
		}
		end, err := b.trim(ctx, keep)
		if err == nil {
			trimmed = end - 1
		}
		if !errors.Is(err, ErrExpired) { // or another gateway was quicker
			b.trimming.Report(err)
		}
	}
}

// trim drops the pages before the one that holds cell keep, and returns that one's end.
func (b *Board) trim(ctx context.Context, keep uint64) (end uint64, err error) {
	p, err := b.find(ctx, keep)
	if err != nil {
		return 0, err
	}
	b.raiseFloor(p.First)
	return p.end(), b.journal.Board.Trim(ctx, p.seq)
}
