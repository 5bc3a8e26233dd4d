package compact

import (
	"github.com/acecore/acecore/field"
)

// validSignKey reports whether Y is the canonical encoding of a point of Ed25519's curve
// that is not of small order. Anyone could sign under a key of small order.
func validSignKey(encoded []byte) bool {
	b := [32]byte(encoded)
	b[31] &= 0x7f // the sign of x
	y := new(field.Element).SetBytes(b)
	if y.Bytes() != b {
		return false
	}
	// The curve is −x² + y² = 1 + d·x²y² with d = −121665/121666.
	var one, yy, num, den, x, xx, sum, zero field.Element
	one.One()
	yy.Square(y)
	num.Multiply(num.Subtract(&yy, &one), smallElement(121666))
	den.Subtract(smallElement(121666), den.Multiply(&yy, smallElement(121665)))
	if _, onCurve := x.SqrtRatio(&num, &den); onCurve == 0 {
		return false
	}
	// The points of order 1 and 2 have x = 0, those of order 4 have y = 0, and those of
	// order 8 have x² + y² = 0.
	xx.Square(&x)
	return xx.Equal(&zero)|yy.Equal(&zero)|sum.Add(&xx, &yy).Equal(&zero) == 0
}

func smallElement(n uint32) *field.Element {
	return new(field.Element).SetBytes([32]byte{byte(n), byte(n >> 8), byte(n >> 16), byte(n >> 24)})
}
