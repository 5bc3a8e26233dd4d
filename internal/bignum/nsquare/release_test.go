package nsquare

import (
	"fmt"
	"testing"

	"github.com/acecore/acecore/internal/backend/backendtest"
	"github.com/acecore/acecore/internal/bignum/nat/nattest"
	"github.com/acecore/acecore/internal/check/residue"
)

// secretsIn leaves out only sizes and the choice of kernels.
func secretsIn(b *Batch) []string {
	return residue.Find(b, "shape", "layout", "used", "digit", "limbs")
}

// In decryption the moduli are secret too, so nothing of a ring may stay either.
func TestReleasedBatchKeepsNoSecret(t *testing.T) {
	source := nattest.NewSource()
	large, small := newExample(source, sizes[1], true, false), newExample(source, sizes[0], true, true)
	backendtest.Each(t, func(t *testing.T) {
		for _, length := range []int{1, minLanes} {
			t.Run(fmt.Sprint(length), func(t *testing.T) {
				// The small products reuse a part of the large ones' memory.
				batch := new(Batch)
				for _, e := range []example{large, small} {
					r := NewRing(e.n.Bytes())
					var y []byte
					if e.y != nil {
						y = encode(e.y, r.Size())
					}
					for range length {
						batch.Add(make([]byte, len(e.want)), r, element(t, r, e.f), element(t, r, e.x), encode(e.s, r.Size()), y)
					}
				}
				if secretsIn(batch) == nil {
					t.Fatal("the search finds nothing even in a full queue")
				}
				batch.Finish()
				if found := secretsIn(batch); found != nil {
					t.Errorf("not wiped: %v", found)
				}
			})
		}
	})
}

// The batch is not taken from the pool, which a collection or the race detector may empty.
func TestProductsAllocateNothing(t *testing.T) {
	e := newExample(nattest.NewSource(), sizes[0], true, true)
	backendtest.Each(t, func(t *testing.T) {
		r, batch, out := NewRing(e.n.Bytes()), new(Batch), make([]byte, len(e.want))
		f, x, s, y := element(t, r, e.f), element(t, r, e.x), encode(e.s, r.Size()), encode(e.y, r.Size())
		if n := testing.AllocsPerRun(1, func() { batch.Add(out, r, f, x, s, y); batch.flush() }); n != 0 {
			t.Errorf("%v allocations", n)
		}
	})
}
