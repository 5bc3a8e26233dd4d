package lanes

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/backend/backendtest"
	"github.com/acecore/acecore/internal/check/residue"
)

// Every field counts but the choice of kernels, so one that is added later must be wiped too.
func TestReleasedBatchKeepsNoSecret(t *testing.T) {
	p := powers(rand.New(rand.NewPCG(4, 4)), 4)[3]
	backendtest.Each(t, func(t *testing.T) {
		b := NewBatch(backend.Active())
		points, _ := b.Decode(bytes.Repeat(encode(p.base), 2*maxLanes+1))
		for i := range points {
			b.Straus(make([]byte, Size), Straus{A: &points[i], P: &points[i], Q: &points[i], K: p.exponent, B: GeneratorWindow(), L: p.exponent})
			b.Fixed(make([]byte, Size), Fixed{G: GeneratorTable(), K: p.exponent})
		}
		if residue.Find(b, "engine", "window", "table") == nil {
			t.Fatal("the search finds nothing even in a full queue")
		}
		b.Finish()
		if found := residue.Find(b, "engine"); found != nil {
			t.Errorf("not wiped: %v", found)
		}
	})
}

func TestReleasedWindowRoomKeepsNoSecret(t *testing.T) {
	p := powers(rand.New(rand.NewPCG(4, 4)), 4)[3]
	backendtest.Each(t, func(t *testing.T) {
		// The small block reuses a part of the large one's memory.
		room, k := newWindowRoom(), kernelsFor(backend.Active())
		for _, pieces := range []int{maxPieces, 1} {
			w := room.block(k, pieces, exponentDigits/pieces)
			w.putPoint(0, Generator)
			w.putExponent(0, 0, p.exponent)
			w.fill(pieces-1, 0)
		}
		if residue.Find(room, "used") == nil {
			t.Fatal("the search finds nothing even in a full room")
		}
		room.release()
		if found := residue.Find(room); found != nil {
			t.Errorf("not wiped: %v", found)
		}
	})
}
