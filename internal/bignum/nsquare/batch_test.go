package nsquare

import (
	"bytes"
	"fmt"
	"math/big"
	"sync"
	"testing"

	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/backend/backendtest"
	"github.com/acecore/acecore/internal/bignum/nat/nattest"
	"github.com/acecore/acecore/internal/check/guard"
)

// An example is a product and math/big's answer. A nil x or y is left out.
type example struct {
	n, f, x, s, y *big.Int
	want          []byte
}

func newExample(source nattest.Source, size int, hasX, hasY bool) example {
	n := number(source.Modulus(size))
	square := mul(n, n)
	// A zero factor would hide the others.
	nonzero := func(limit *big.Int) *big.Int { return add(below(source, sub(limit, big.NewInt(1))), big.NewInt(1)) }
	e := example{n: n, f: nonzero(square)}
	if hasX {
		e.x, e.s = nonzero(square), number(source.Edgy(size))
	}
	if hasY {
		e.y = nonzero(n)
	}
	return e.solved()
}

func (e example) solved() example {
	square, want := mul(e.n, e.n), e.f
	if e.x != nil {
		want = mul(want, new(big.Int).Exp(e.x, e.s, square))
	}
	if e.y != nil {
		want = mul(want, new(big.Int).Exp(e.y, e.n, square))
	}
	e.want = encode(mod(want, square), e.n.BitLen()/4)
	return e
}

// checkBatch runs the examples as one batch, with all its bytes against guard pages.
func checkBatch(t *testing.T, examples []example) {
	t.Helper()
	batch, outs := NewBatch(), make([][]byte, len(examples))
	for i, e := range examples {
		r, side := NewRing(e.n.Bytes()), guard.Side((i+len(examples))%2)
		var x *Element
		var s, y []byte
		if e.x != nil {
			x, s = element(t, r, e.x), e.s.FillBytes(guard.Slice[byte](t, r.Size(), side))
		}
		if e.y != nil {
			y = e.y.FillBytes(guard.Slice[byte](t, r.Size(), side))
		}
		outs[i] = guard.Slice[byte](t, 2*r.Size(), side)
		batch.Add(outs[i], r, element(t, r, e.f), x, s, y)
	}
	batch.Finish()
	for i, e := range examples {
		if !bytes.Equal(outs[i], e.want) {
			t.Fatalf("product %d of %d is wrong: %x", i, len(examples), []*big.Int{e.n, e.f, e.x, e.s, e.y})
		}
	}
}

func TestEveryBatchLength(t *testing.T) {
	for _, size := range sizes {
		if testing.Short() && size != sizes[0] {
			continue
		}
		source, examples := nattest.NewSource(), make([]example, maxLanes+minLanes)
		for i := range examples {
			examples[i] = newExample(source, size, true, true)
		}
		t.Run(fmt.Sprint(8*size), func(t *testing.T) {
			backendtest.Each(t, func(t *testing.T) {
				checkBatch(t, examples)
				// Without lanes, the products run one by one whatever their number.
				if _, many := layoutsFor(backend.Active()); many != nil {
					for length := range examples {
						checkBatch(t, examples[len(examples)-length:])
					}
				}
			})
		})
	}
}

func TestMixedShapes(t *testing.T) {
	source := nattest.NewSource()
	var examples []example
	for _, size := range sizes[:trials(2)] {
		for shape := range 4 {
			for range minLanes {
				examples = append(examples, newExample(source, size, shape&1 == 1, shape&2 == 2))
			}
		}
	}
	backendtest.Each(t, func(t *testing.T) { checkBatch(t, examples) })
}

func TestEdgeProducts(t *testing.T) {
	size := sizes[0]
	zero, one, ones := new(big.Int), big.NewInt(1), sub(pow2(8*size), big.NewInt(1))
	var examples []example
	for _, n := range []*big.Int{ones, add(pow2(8*size-1), one)}[:trials(2)] {
		last := sub(mul(n, n), one)
		for _, e := range []example{
			{f: zero, x: last, s: ones, y: one},
			{f: one, x: zero, s: zero, y: one},
			{f: one, x: zero, s: one, y: one},
			{f: last, x: n, s: one, y: sub(n, one)},
			{f: last, x: n, s: big.NewInt(2), y: one},
			{f: last, x: add(n, one), s: ones, y: sub(n, one)},
			{f: n, x: sub(n, one), s: n, y: big.NewInt(2)},
			{f: last, x: last, s: pow2(8*size - 1), y: zero},
		} {
			e.n = n
			examples = append(examples, e.solved())
		}
	}
	backendtest.Each(t, func(t *testing.T) { checkBatch(t, examples) })
}

func TestRingKeepsItsBackEnd(t *testing.T) {
	e := newExample(nattest.NewSource(), sizes[0], false, true)
	var rings []*Ring
	for _, id := range backendtest.List(t) {
		restore := backend.Use(id)
		r := NewRing(e.n.Bytes())
		restore()
		inGo, hasLanes := r.single.layout == portableLayout, r.many.layout != nil
		if inGo != (backend.Host().Scalar(id) == backend.Generic) || hasLanes != (id == backend.IFMA) {
			t.Errorf("%s: the scalar kernel is in Go = %t, has lanes = %t", id, inGo, hasLanes)
		}
		rings = append(rings, r, r)
	}

	// Rings of every back end share each batch, in goroutines that share the rings.
	var group sync.WaitGroup
	for range 2 {
		group.Go(func() {
			batch, outs := NewBatch(), make([]byte, len(rings)*len(e.want))
			for i, r := range rings {
				var f Element
				r.Decode(&f, encode(e.f, len(e.want)))
				batch.Add(outs[i*len(e.want):][:len(e.want)], r, &f, nil, nil, encode(e.y, r.Size()))
			}
			if batch.Finish(); !bytes.Equal(outs, bytes.Repeat(e.want, len(rings))) {
				t.Error("a batch of mixed back ends is wrong")
			}
		})
	}
	group.Wait()
}
