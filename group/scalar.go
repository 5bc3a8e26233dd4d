package group

import (
	"fmt"
	"io"

	"github.com/acecore/acecore/internal/curve/scalar"
)

// A Scalar is an integer mod the group's order, ℓ = 2^252 + 27742317777372353535851937790883648493.
// The zero value is 0. Arguments and receivers may alias.
type Scalar struct {
	_     [0]func() // forbids ==, which is not constant time
	value scalar.Scalar
}

func (s *Scalar) set(v scalar.Scalar) *Scalar {
	s.value = v
	return s
}

// SetCanonicalBytes sets s to the value of 32 little-endian bytes, which must be
// below ℓ, and returns s.
func (s *Scalar) SetCanonicalBytes(b []byte) (*Scalar, error) {
	if err := checkLength(b, scalar.Size); err != nil {
		return nil, err
	}
	v := scalar.Load(b)
	if v.Canonical() == 0 {
		return nil, fmt.Errorf("%w: the scalar is not below the group's order", ErrEncoding)
	}
	return s.set(v), nil
}

// SetUniformBytes sets s to the value of 64 little-endian bytes mod ℓ, and returns s.
// Random bytes give a random scalar.
func (s *Scalar) SetUniformBytes(b []byte) (*Scalar, error) {
	if err := checkLength(b, 2*scalar.Size); err != nil {
		return nil, err
	}
	return s.set(scalar.Reduce(b)), nil
}

// Bytes returns the canonical 32-byte little-endian encoding of s.
func (s *Scalar) Bytes() []byte {
	b := make([]byte, scalar.Size)
	s.value.Put(b)
	return b
}

// Format prints the type's name under every verb, since a scalar is often a key.
// fmt does not call it on an unexported field of another type.
func (Scalar) Format(f fmt.State, _ rune) { _, _ = io.WriteString(f, "group.Scalar") }

// Equal returns 1 if s = t.
func (s *Scalar) Equal(t *Scalar) int { return s.value.Subtract(t.value).IsZero() }

// Add sets s = a + b and returns s.
func (s *Scalar) Add(a, b *Scalar) *Scalar { return s.set(a.value.Add(b.value)) }

// Subtract sets s = a − b and returns s.
func (s *Scalar) Subtract(a, b *Scalar) *Scalar { return s.set(a.value.Subtract(b.value)) }

// Negate sets s = −a and returns s.
func (s *Scalar) Negate(a *Scalar) *Scalar { return s.set(a.value.Negate()) }

// Multiply sets s = a·b and returns s.
func (s *Scalar) Multiply(a, b *Scalar) *Scalar { return s.set(a.value.Multiply(b.value)) }
