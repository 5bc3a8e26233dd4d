package ct

import "testing"

func TestHelpers(t *testing.T) {
	if IsZero(0) != 1 || IsZero(^uint64(0)) != 0 {
		t.Error("IsZero is wrong at an end of the range")
	}
	for bit := range 64 {
		x := uint64(1) << bit
		if IsZero(x) != 0 || Select(1, x, ^x) != x || Select(0, x, ^x) != ^x {
			t.Errorf("wrong at bit %d", bit)
		}
	}
}
