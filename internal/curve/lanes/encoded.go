package lanes

// This file has the operations on encoded points that key set-up and key parsing share.

import (
	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/ct"
	"github.com/acecore/acecore/internal/curve/edwards"
	"github.com/acecore/acecore/internal/curve/scalar"
	"github.com/acecore/acecore/internal/flat"
)

// At returns encoding i of a list of points or exponents.
func At(encodings []byte, i int) []byte { return flat.At(encodings, i, Size) }

// Span returns the encodings from index from up to index to, or up to the end.
func Span(encodings []byte, from, to int) []byte { return flat.Span(encodings, from, to, Size) }

// PowersOfG writes g^k for each exponent k. dst may be exponents itself.
func PowersOfG(dst, exponents []byte) {
	b := NewBatch(backend.Active())
	defer b.Finish()
	for i := range len(dst) / Size {
		b.Fixed(At(dst, i), Fixed{G: GeneratorTable(), K: At(exponents, i)})
	}
}

// IsLogarithm reports whether k is a canonical scalar with g^k = public.
func IsLogarithm(k, public []byte) ct.Choice {
	power := make([]byte, Size)
	PowersOfG(power, k) // meaningless if k is not canonical, but it takes the same time
	for i := range power {
		power[i] ^= public[i]
	}
	return scalar.Load(k).Canonical() & ct.AllZero(power)
}

// IsIdentity reports whether an encoding is that of the identity.
func IsIdentity(encoding []byte) ct.Choice { return ct.AllZero(encoding) }

// AreGenerators reports whether all the encodings decode, and none is the identity.
// The group's order is prime, so each of them then generates it.
func AreGenerators(encodings []byte) ct.Choice {
	b, all := NewBatch(backend.Active()), 1
	defer b.Finish()
	for first := 0; first < len(encodings)/Size; first += MaxPoints {
		_, valid := b.Decode(Span(encodings, first, first+MaxPoints))
		for i, ok := range valid {
			all &= ok &^ IsIdentity(At(encodings, first+i))
		}
	}
	return all
}

// DecodeAll decodes any number of encodings that are known to be valid.
func DecodeAll(encodings []byte) []Point {
	b := NewBatch(backend.Active())
	defer b.Finish()
	all := make([]Point, 0, len(encodings)/Size)
	for len(all) < cap(all) {
		points, _ := b.Decode(Span(encodings, len(all), len(all)+MaxPoints))
		all = append(all, points...)
	}
	return all
}

// DecodeBases is [DecodeAll] in the form that tables are built from.
func DecodeBases(encodings []byte) []edwards.Extended {
	points := DecodeAll(encodings)
	defer clear(points)
	bases := make([]edwards.Extended, len(points))
	for i := range points {
		bases[i] = points[i].Extended()
	}
	return bases
}
