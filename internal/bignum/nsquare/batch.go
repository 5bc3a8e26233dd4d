package nsquare

import (
	"sync"

	"github.com/acecore/acecore/internal/bignum/nat"
)

// maxLanes is the most products that a kernel takes side by side.
const maxLanes = 8

// A Batch computes products f·x^s·y^N mod N², each in its own ring, and runs
// them side by side where the back end can. It is for one goroutine.
type Batch struct {
	queue  [maxLanes]product
	queued int
	shape  shape
	engine engine
}

// A product is one queued f·x^s·y^N. Its result replaces f.
type product struct {
	ring    *Ring
	out     []byte
	f, x, y Element
	s       nat.Buffer
}

// A shape is what products must share to run side by side. It is public.
type shape struct {
	size         int
	single, many *layout
	hasX, hasY   bool
}

var batches = sync.Pool{New: func() any { return new(Batch) }}

// NewBatch returns an empty batch. The caller must call [Batch.Finish].
func NewBatch() *Batch { return batches.Get().(*Batch) }

// Add queues out = f·x^s·y^N mod N², and copies its inputs. s and y are
// big-endian and have N's size, and y is below N. A nil x or y leaves that
// factor out. Time and addresses depend on none of f, x, s and y.
func (b *Batch) Add(out []byte, r *Ring, f, x *Element, s, y []byte) {
	next := shape{r.Size(), r.single.layout, r.many.layout, x != nil, y != nil}
	if b.queued == maxLanes || next != b.shape {
		b.flush()
	}
	b.shape = next
	p := &b.queue[b.queued]
	b.queued++
	*p = product{ring: r, out: out, f: *f}
	if x != nil {
		p.x = *x
		nat.Decode(p.s[:], s)
	}
	nat.Decode(p.y.Lo[:], y)
}

// Finish writes every out that is still due, wipes the batch and gives it up.
func (b *Batch) Finish() {
	b.flush()
	batches.Put(b)
}

// flush runs the queue. A short one goes to the scalar kernel, if that is assembly.
func (b *Batch) flush() {
	queue, s := b.queue[:b.queued], b.shape
	switch {
	case len(queue) == 0:
	case s.many != nil && (len(queue) >= minLanes || s.single == portableLayout):
		b.engine.run(s.many, s, queue)
	default:
		for i := range queue {
			b.engine.run(s.single, s, queue[i:i+1])
		}
	}
	for i := range queue {
		p := &queue[i]
		p.ring.Encode(p.out, &p.f)
	}
	clear(queue)
	b.queued = 0
}
