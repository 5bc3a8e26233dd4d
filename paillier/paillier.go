package paillier

import (
	"cmp"
	"fmt"

	"github.com/acecore/acecore/internal/bignum/nat"
	"github.com/acecore/acecore/internal/bignum/nsquare"
)

var errNoUnit = fmt.Errorf("%w: it is not below N² and coprime to N", ErrCiphertext)

// Encrypt returns (1 + m·N)·r^N mod N², for a fresh random unit r.
func (k *PublicKey) Encrypt(m []byte) ([]byte, error) {
	return withDIT(func() ([]byte, error) {
		m, err := k.value(m)
		if err != nil {
			return nil, err
		}
		plain := nsquare.Plain(m)
		return k.mask(&plain), nil
	})
}

// Rerandomize returns a fresh encryption of c's value, which only the private
// key can link to c.
func (k *PublicKey) Rerandomize(c []byte) ([]byte, error) {
	return withDIT(func() ([]byte, error) {
		x, err := k.ciphertext(c)
		if err != nil {
			return nil, err
		}
		return k.mask(x), nil
	})
}

// Add returns a·b mod N², which encrypts the sum of their values mod N.
// Like [PublicKey.AddPlain] and [PublicKey.Scale], it adds no randomness.
func (k *PublicKey) Add(a, b []byte) ([]byte, error) {
	return withDIT(func() ([]byte, error) {
		x, errA := k.ciphertext(a)
		y, errB := k.ciphertext(b)
		if err := cmp.Or(errA, errB); err != nil {
			return nil, err
		}
		k.ring.Mul(x, x, y)
		return k.encode(x), nil
	})
}

// AddPlain returns c·(1 + m·N) mod N², which encrypts c's value plus m mod N.
func (k *PublicKey) AddPlain(c, m []byte) ([]byte, error) {
	return withDIT(func() ([]byte, error) {
		x, errC := k.ciphertext(c)
		m, errM := k.value(m)
		if err := cmp.Or(errC, errM); err != nil {
			return nil, err
		}
		k.ring.MulPlain(x, m)
		return k.encode(x), nil
	})
}

// Scale returns c^s mod N², which encrypts c's value times s mod N.
func (k *PublicKey) Scale(c, s []byte) ([]byte, error) {
	return withDIT(func() ([]byte, error) {
		x, errC := k.ciphertext(c)
		s, errS := k.value(s)
		if err := cmp.Or(errC, errS); err != nil {
			return nil, err
		}
		one := nsquare.One()
		return k.compute(&one, x, s, nil), nil
	})
}

// A Product stands for X^S·Y^N mod N², where N is Key's modulus. X is a
// ciphertext, S a value, and Y a value coprime to N.
type Product struct {
	Key     *PublicKey
	X, S, Y []byte
}

// MultiExp computes each product, in order. The two powers share their
// squarings, and with AVX-512 IFMA eight neighbours of one size run side by
// side, whatever their keys. An error names the first product that is invalid.
func MultiExp(products []Product) ([][]byte, error) {
	return withDIT(func() ([][]byte, error) {
		results := make([][]byte, len(products))
		batch := nsquare.NewBatch()
		defer batch.Finish()
		one := nsquare.One()
		for i, p := range products {
			x, errX := p.Key.ciphertext(p.X)
			s, errS := p.Key.value(p.S)
			y, errY := p.Key.unit(p.Y)
			if err := cmp.Or(errX, errS, errY); err != nil {
				return nil, fmt.Errorf("%w (product %d)", err, i)
			}
			results[i] = make([]byte, len(p.X))
			batch.Add(results[i], p.Key.ring, &one, x, s, y)
		}
		return results, nil
	})
}

// mask returns f·r^N for a fresh random unit r.
func (k *PublicKey) mask(f *nsquare.Element) []byte {
	r := make([]byte, k.Size())
	defer clear(r)
	k.ring.Modulus().RandomUnit(r)
	return k.compute(f, nil, nil, r)
}

// compute returns f·x^s·y^N, without a factor whose base is nil.
func (k *PublicKey) compute(f, x *nsquare.Element, s, y []byte) []byte {
	out := make([]byte, 2*k.Size())
	batch := nsquare.NewBatch()
	batch.Add(out, k.ring, f, x, s, y)
	batch.Finish()
	return out
}

func (k *PublicKey) encode(x *nsquare.Element) []byte {
	out := make([]byte, 2*k.Size())
	k.ring.Encode(out, x)
	return out
}

// value checks m, and pads it to N's size.
func (k *PublicKey) value(m []byte) ([]byte, error) {
	size := k.Size()
	if size == 0 {
		return nil, errNoKey
	}
	if len(m) > size {
		return nil, fmt.Errorf("%w: it has %d bytes, and N has %d", ErrValue, len(m), size)
	}
	padded := append(make([]byte, size-len(m), size), m...)
	if nat.New(padded).Less(k.ring.Modulus().Nat()) == 0 {
		return nil, fmt.Errorf("%w: it is not below N", ErrValue)
	}
	return padded, nil
}

// unit is like value, for one that must be coprime to N.
func (k *PublicKey) unit(y []byte) ([]byte, error) {
	y, err := k.value(y)
	if err == nil && nat.Coprime(k.ring.Modulus().Nat(), nat.New(y)) == 0 {
		return nil, fmt.Errorf("%w: it is not coprime to N", ErrValue)
	}
	return y, err
}

func (k *PublicKey) checkLength(c []byte) error {
	if k.Size() == 0 {
		return errNoKey
	}
	if len(c) != 2*k.Size() {
		return fmt.Errorf("%w: it has %d bytes, not %d", ErrCiphertext, len(c), 2*k.Size())
	}
	return nil
}

// ciphertext checks and decodes c.
func (k *PublicKey) ciphertext(c []byte) (*nsquare.Element, error) {
	if err := k.checkLength(c); err != nil {
		return nil, err
	}
	x := new(nsquare.Element)
	if k.ring.DecodeUnit(x, c) == 0 {
		return nil, errNoUnit
	}
	return x, nil
}
