package cell_test

import (
	"slices"
	"testing"

	"github.com/acecore/acecore/internal/cell"
)

func TestReleaseWipesAllThatWasHandedOut(t *testing.T) {
	// The first round outgrows the scratch, and the later ones may fit in it.
	for round := range 4 {
		w := cell.NewScratch()
		buffers, choices := [][]byte{w.Random(100), w.Random(5000 * (round % 3)), w.Join([]byte{1}, []byte{2}), w.Take(7)}, w.Choices(9)
		if slices.Max(buffers[0]) == 0 || slices.Max(buffers[3]) != 0 || slices.Max(choices) != 0 {
			t.Fatal("random bytes are zeros, or fresh ones are not")
		}
		buffers[3][6], choices[8] = 1, 1
		w.Release()
		if slices.Max(slices.Concat(buffers...)) != 0 || slices.Max(choices) != 0 {
			t.Errorf("round %d left data behind", round)
		}
	}
}
