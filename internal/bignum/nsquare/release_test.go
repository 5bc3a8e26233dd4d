package nsquare

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"testing"

	"github.com/acecore/acecore/internal/backend/backendtest"
	"github.com/acecore/acecore/internal/bignum/nat/nattest"
)

// residue lists every nonzero word or byte that can be reached from v, to the capacity of
// each slice. It leaves out only ints and bools, which in this package are sizes and shapes.
func residue(path string, v reflect.Value) (found []string) {
	switch v.Kind() {
	case reflect.Int, reflect.Bool, reflect.Func, reflect.Invalid:
	case reflect.Pointer, reflect.Interface:
		return residue(path, v.Elem())
	case reflect.Struct:
		for i := range v.NumField() {
			found = append(found, residue(path+"."+v.Type().Field(i).Name, v.Field(i))...)
		}
	case reflect.Map:
		for _, entry := range maps.Collect(v.Seq2()) {
			found = append(found, residue(path, entry)...)
		}
	case reflect.Slice:
		v = v.Slice(0, v.Cap())
		fallthrough
	case reflect.Array:
		for i := range v.Len() {
			found = append(found, residue(path, v.Index(i))...)
		}
	default:
		if !v.IsZero() {
			return []string{path}
		}
	}
	return slices.Compact(found)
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
				if residue("batch", reflect.ValueOf(batch)) == nil {
					t.Fatal("the search finds nothing even in a full queue")
				}
				batch.Finish()
				if found := residue("batch", reflect.ValueOf(batch)); found != nil {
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
