package lanes

// This file shares work between powers. Several powers of one base share its doublings,
// and so do two bases in one product. Each lane has its own base and its own tables.

import "sync"

const (
	// cachedWords is the size of an edwards.Cached, and laneWindowWords that of the table
	// that makeWindow writes, for one lane.
	cachedWords     = 4 * elementWords
	laneWindowWords = windowEntries * cachedWords

	exponentBits   = 256
	exponentDigits = exponentBits / windowBits
	maxPieces      = 16
)

// A windowRoom is the memory for one block: its point, its windows and their digits.
// It lies outside a batch's scratch, since it must last while the batch encodes.
type windowRoom struct {
	words []uint64
	used  int
}

var windowRooms = sync.Pool{New: func() any {
	return &windowRoom{words: aligned(maxLanes * (completedWords + 2*exponentDigits + maxPieces*laneWindowWords))}
}}

func newWindowRoom() *windowRoom { return windowRooms.Get().(*windowRoom) }

func (r *windowRoom) release() {
	clear(r.words[:r.used])
	r.used = 0
	windowRooms.Put(r)
}

// A windowBlock is a [windowRoom], cut up for some kernels.
type windowBlock struct {
	*kernels
	p, digits, windows []uint64
	n, rounds          int // as sumWindows takes them
}

func (r *windowRoom) block(k *kernels, n, rounds int) windowBlock {
	at := 0
	take := func(words int) []uint64 {
		at += words * k.lanes
		r.used = max(r.used, at)
		return r.words[at-words*k.lanes : at : at]
	}
	return windowBlock{k, take(completedWords), take(n * rounds), take(n * laneWindowWords), n, rounds}
}

func (w *windowBlock) putPoint(lane int, p *Point) {
	var c completed
	c.set(p)
	w.put(w.p, lane, c[:])
}

// fill makes window i from the block's point, and then doubles that point.
func (w *windowBlock) fill(i, doublings int) {
	size := laneWindowWords * w.lanes
	w.makeWindow(w.windows[i*size:][:size], w.p, doublings)
}

// putExponent cuts half of an exponent into pieces, one for each window from first on,
// with the lowest piece first.
func (w *windowBlock) putExponent(lane, first int, exponent []byte) {
	var signs words
	windowSigns(&signs, exponent)
	step := w.n * w.lanes
	for digit := uint(0); digit < exponentDigits; first++ {
		for at := (w.rounds-1)*step + first*w.lanes + lane; at >= 0; at, digit = at-step, digit+1 {
			w.digits[at] = signs[digit/16%4] >> (digit % 16 * windowBits) << (64 - windowBits)
		}
	}
}

func (w *windowBlock) sum() { w.sumWindows(w.p, w.windows, w.digits, w.n, w.rounds) }

// queueSum queues the product whose half a lane of w has just summed.
func (b *Batch) queueSum(dst []byte, w *windowBlock, lane int) {
	_, half := b.queue(dst, nil)
	w.get(half[:], w.p, lane)
}

// pairProducts queues U^k·V^l for each pair U, V of points. All lanes have the same
// digits, so the exponents are cut up once.
func (b *Batch) pairProducts(dst []byte, pairs []Point, k, l []byte) {
	room := newWindowRoom()
	defer room.release()
	var w windowBlock
	for first, total := 0, len(pairs)/2; first < total; first += w.lanes {
		if next := b.next(total - first); next != w.kernels {
			w = room.block(next, 2, exponentDigits)
			for lane := range w.lanes {
				w.putExponent(lane, 0, k)
				w.putExponent(lane, 1, l)
			}
		}
		count := min(w.lanes, total-first)
		for side := range 2 {
			for lane := range count {
				w.putPoint(lane, &pairs[2*(first+lane)+side])
			}
			w.fill(side, 0)
		}
		w.sum()
		for lane := range count {
			b.queueSum(dst[(first+lane)*Size:][:Size], &w, lane)
		}
	}
}

// A powerList is one base and some exponents for it. index names the base to the caller,
// and first the first of these exponents.
type powerList struct {
	base         *Point
	exponents    []byte
	index, first int
}

func (l *powerList) count() int { return len(l.exponents) / Size }

// spread fills idle lanes. It halves the longest list, again and again, and gives each half
// a lane. Both lanes then build the same tables, which takes no more time than one.
func spread(lists []powerList, lanes int) []powerList {
	for len(lists) < lanes {
		l := longest(lists)
		half := l.count() / 2
		if half == 0 {
			break
		}
		lower := powerList{l.base, l.exponents[:half*Size], l.index, l.first}
		l.exponents, l.first = l.exponents[half*Size:], l.first+half
		lists = append(lists, lower)
	}
	return lists
}

func longest(lists []powerList) *powerList {
	l := &lists[0]
	for i := range lists {
		if lists[i].count() > l.count() {
			l = &lists[i]
		}
	}
	return l
}

// piecesFor returns into how many pieces to cut n exponents of one base. A piece has a
// window of its own, which costs about 18 doublings to build. With p pieces, an exponent
// takes 256/p doublings. So the best p is near the square root of 14(n − 1).
func piecesFor(n int) int {
	switch {
	case n == 1:
		return 1
	case n <= 3:
		return 4
	case n <= 9:
		return 8
	}
	return maxPieces
}

// powers queues every power in lists, none of which is empty, and asks dst where each is
// to go. A block takes as long as its longest list, so neighbours should be alike in length.
func (b *Batch) powers(lists []powerList, dst func(index, exponent int) []byte) {
	room, left := newWindowRoom(), 0
	defer room.release()
	for i := range lists {
		left += lists[i].count()
	}
	for len(lists) > 0 {
		k := b.next(left)
		taken := min(k.lanes, len(lists))
		block := spread(append(make([]powerList, 0, maxLanes), lists[:taken]...), k.lanes)
		lists = lists[taken:]

		most := longest(block).count()
		pieces := piecesFor(most)
		w := room.block(k, pieces, exponentDigits/pieces)
		for lane, l := range block {
			w.putPoint(lane, l.base)
			left -= l.count()
		}
		for i := range pieces - 1 {
			w.fill(i, exponentBits/pieces)
		}
		w.fill(pieces-1, 0)

		for i := range most {
			for lane, l := range block {
				if i < l.count() {
					w.putExponent(lane, 0, l.exponents[i*Size:])
				}
			}
			w.sum()
			for lane, l := range block {
				if i < l.count() {
					b.queueSum(dst(l.index, l.first+i), &w, lane)
				}
			}
		}
	}
}
