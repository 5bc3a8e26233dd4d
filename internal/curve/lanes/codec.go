package lanes

import (
	"math/bits"

	"github.com/acecore/acecore/internal/chain"
	"github.com/acecore/acecore/internal/ct"
	"github.com/acecore/acecore/internal/curve/edwards"
)

// Decode decodes the encodings in all parts, at most MaxPoints, and says which are
// valid. The others give the identity. The results last until the next Decode.
func (b *Batch) Decode(parts ...[]byte) (points []Point, valid []ct.Choice) {
	n := 0
	for _, part := range parts {
		for ; len(part) > 0; part, n = part[Size:], n+1 {
			s := edwards.LoadWords(part)
			b.valid[n] = canonical(s)
			s[3] &^= 1 << 63
			b.points[n].xyw[0] = s
		}
	}
	b.usedPoints = max(b.usedPoints, n)
	for done := 0; done < n; {
		k := b.next(n - done)
		blocks := (n - done) / k.lanes
		if tail := (n - done) % k.lanes; tail > 0 && b.next(tail) == k {
			blocks++
		}
		done += b.decodeBlocks(k, blocks, b.points[done:n], b.valid[done:n])
	}
	return b.points[:n], b.valid[:n]
}

// canonical reports whether s is below p and not negative.
func canonical(s words) ct.Choice {
	_, c := bits.Sub64(s[0], 1<<64-19, 0)
	_, c = bits.Sub64(s[1], 1<<64-1, c)
	_, c = bits.Sub64(s[2], 1<<64-1, c)
	_, c = bits.Sub64(s[3], 1<<63-1, c)
	return ct.Choice(c &^ s[0])
}

// decodeBlocks decodes the first few blocks of points, whose x holds the encoding, and
// returns how many points that was.
func (b *Batch) decodeBlocks(k *kernels, blocks int, points []Point, valid []ct.Choice) int {
	squareMul, ways := k.widestSquareMul(blocks)
	blocks = min(blocks, ways)
	a := arena{b: b, lanes: k.lanes}
	registers, out, masks := a.take(chain.Registers*ways*elementWords), a.take(decodedWords), a.take(1)
	element := elementWords * k.lanes

	var states [4][]uint64
	for i := range blocks {
		states[i] = a.take(decodingWords)
		for lane := range min(k.lanes, len(points)-i*k.lanes) {
			k.put(states[i], lane, points[i*k.lanes+lane].xyw[:1])
		}
		k.decodeStart(states[i], registers[i*element:][:element])
	}
	powers := raise(squareMul, registers, chain.Root())
	for i := range blocks {
		k.decodeFinish(out, masks, states[i], registers[i*element:][:element], powers[i*element:][:element])
		for lane := range min(k.lanes, len(points)-i*k.lanes) {
			j := i*k.lanes + lane
			k.get(points[j].xyw[:], out, lane)
			valid[j] &= ct.Choice(masks[lane] & 1)
			points[j].Keep(valid[j])
		}
	}
	return min(len(points), blocks*k.lanes)
}

// encode writes A·half² for each queued product. Each lane inverts the product of
// its denominators once, and peels them off again (Montgomery's trick).
func (b *Batch) encode() {
	if b.queued == 0 {
		return
	}
	k := b.next(b.queued)
	blocks := (b.queued + k.lanes - 1) / k.lanes
	a := arena{b: b, lanes: k.lanes}
	addend, half, registers := a.take(decodedWords), a.take(completedWords), a.take(chain.Registers*elementWords)
	records := a.take(blocks * (pendingWords + 2*elementWords))
	element := elementWords * k.lanes
	// record returns block i's state, its denominator, and the product of those before.
	record := func(i int) (state, den, before []uint64) {
		r := records[i*len(records)/blocks:]
		return r[2*element:][:pendingWords*k.lanes], r[:element], r[element:][:element]
	}

	all := registers[:element]
	for i := range blocks {
		for lane := range min(k.lanes, b.queued-i*k.lanes) {
			j := i*k.lanes + lane
			k.put(addend, lane, b.products[j].a.xyw[:])
			k.put(half, lane, b.halves[j][:])
		}
		state, den, before := record(i)
		k.encodeStart(state, den, addend, half)
		if i == 0 {
			copy(all, den)
			continue
		}
		copy(before, all)
		k.squareMul(all, all, den, 0)
	}

	inverse, out := raise(k.squareMul, registers, chain.Inverse()), half[:element]
	for i := blocks - 1; i >= 0; i-- {
		state, den, before := record(i)
		own := inverse
		if i > 0 {
			own = before
			k.squareMul(own, inverse, before, 0)
			k.squareMul(inverse, inverse, den, 0)
		}
		k.encodeFinish(out, state, own)
		for lane := range min(k.lanes, b.queued-i*k.lanes) {
			var s [1]words
			k.get(s[:], out, lane)
			s[0].Put(b.products[i*k.lanes+lane].dst)
		}
	}
}
