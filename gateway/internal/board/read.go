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

// Read waits until cell from is released. It returns that cell and some of those
// released after it, below the number limit. The caller must not change them.
func (b *Board) Read(ctx context.Context, from, limit uint64) ([]byte, error) {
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
		case b.readers <- struct{}{}:
			defer func() { <-b.readers }()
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

// expire drops the pages that were wholly past retention one grace ago.
func (b *Board) expire(ctx context.Context) {
	for trimmed := uint64(1); ; {
		oldest, next := b.Range()
		if !sleep(ctx, grace) {
			return
		}
		if oldest <= trimmed || oldest == next {
			continue
		}
		p, err := b.find(ctx, oldest)
		if err == nil {
			b.raiseFloor(p.First)
			if err = b.journal.Board.Trim(ctx, p.seq); err == nil {
				trimmed = p.end() - 1
			}
		}
		if !errors.Is(err, ErrExpired) { // or another gateway was quicker
			b.trimming.Report(err)
		}
	}
}
