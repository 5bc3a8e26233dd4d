package scalar

import "crypto/rand"

// Draw fills dst with the encodings of fresh, exactly uniform scalars.
func Draw(dst []byte) {
	for len(dst) > 0 {
		_, _ = rand.Read(dst) // never fails
		dst = dst[keepVarTime(dst):]
	}
}

// keepVarTime reduces the 256-bit candidates that are below 15ℓ, moves them to the
// front, and returns their length. Its time shows only which candidates it threw
// away, one in 16, and those are independent of the ones that it keeps.
func keepVarTime(candidates []byte) (kept int) {
	limit, _ := multiplyAdd(Scalar{}, order, 15)
	for i := 0; i < len(candidates); i += Size {
		x := Load(candidates[i:])
		if _, below := subtract(x, limit); below == 1 {
			// The top four bits are the quotient by ℓ, or one more.
			multiple, _ := multiplyAdd(Scalar{}, order, x.w3>>60)
			x.Subtract(multiple).Put(candidates[kept:])
			kept += Size
		}
	}
	return kept
}

// DrawNonzero is [Draw] with 1 in place of 0, a bias of 2^−252.
func DrawNonzero(dst []byte) {
	Draw(dst)
	for i := 0; i < len(dst); i += Size {
		dst[i] |= byte(Load(dst[i:]).IsZero())
	}
}
