package peers

import (
	"bytes"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gtank/ristretto255"
	"github.com/oasisprotocol/curve25519-voi/curve"
	"github.com/oasisprotocol/curve25519-voi/curve/scalar"

	"github.com/acecore/acecore/group"
	"github.com/acecore/acecore/internal/backend/backendtest"
)

var (
	prime    = new(big.Int).Sub(new(big.Int).Lsh(one, 255), big.NewInt(19))
	order, _ = new(big.Int).SetString("7237005577332262213973186563042994240857116359379907606001950938285454250989", 10)
)

// A source gives seeded inputs.
type source struct {
	*rand.Rand
	stream *rand.ChaCha8
}

func newSource() source {
	stream := rand.NewChaCha8([32]byte{'a', 'c', 'e'})
	return source{rand.New(stream), stream}
}

func (s source) uniform(n int) []byte {
	b := make([]byte, n)
	must(s.stream.Read(b))
	return b
}

// bytes is uniform half of the time, and else made of runs that stress carries and signed digits.
func (s source) bytes(n int) []byte {
	b := s.uniform(n)
	if s.IntN(2) == 0 {
		return b
	}
	for i := 0; i < n; {
		fill := []byte{0, 0xff, 0xff, 0x77, 0x88, 0x80, 0x7f, b[i]}[s.IntN(8)]
		for end := min(n, i+1+s.IntN(20)); i < end; i++ {
			b[i] = fill
		}
	}
	return b
}

// scalar returns a canonical scalar, often an extreme one.
func (s source) scalar() []byte {
	x := new(big.Int).SetBytes(s.bytes(32))
	switch x.Rsh(x, 4); s.IntN(8) {
	case 0:
		x.SetInt64(s.Int64N(34) - 17)
	case 1:
		x.Lsh(one, s.UintN(253))
	}
	return littleEndian(x.Mod(x, order))
}

// point returns a canonical point, sometimes the identity or the generator.
func (s source) point() []byte {
	switch s.IntN(10) {
	case 0:
		return ristretto255.NewIdentityElement().Bytes()
	case 1:
		return ristretto255.NewGeneratorElement().Bytes()
	}
	return must(ristretto255.NewIdentityElement().SetUniformBytes(s.uniform(64))).Bytes()
}

func littleEndian(x *big.Int) []byte {
	b := x.FillBytes(make([]byte, 32))
	slices.Reverse(b)
	return b
}

// edges returns the 32-byte strings round 0, the moduli and the powers of two.
func edges() (all [][]byte) {
	limit := new(big.Int).Lsh(one, 256)
	centres := []*big.Int{prime, order, new(big.Int).Lsh(prime, 1), new(big.Int).Lsh(order, 1), new(big.Int).Rsh(prime, 1)}
	for _, bit := range []uint{26, 51, 64, 102, 128, 153, 192, 204, 252, 253, 254, 255, 256} {
		centres = append(centres, new(big.Int).Lsh(one, bit))
	}
	for _, centre := range centres {
		for d := int64(-20); d <= 20; d++ {
			x := new(big.Int).Add(centre, big.NewInt(d))
			all = append(all, littleEndian(x.Mod(x, limit)))
		}
	}
	return all
}

func trials(n int) int {
	if testing.Short() {
		return n / 10
	}
	return n
}

// The trios.
type (
	points struct {
		ours  *group.Point
		gtank *ristretto255.Element
		voi   *curve.RistrettoPoint
	}
	scalars struct {
		ours  *group.Scalar
		gtank *ristretto255.Scalar
		voi   *scalar.Scalar
	}
)

func newPoints() points {
	return points{new(group.Point), ristretto255.NewIdentityElement(), curve.NewRistrettoPoint()}
}

func newScalars() scalars { return scalars{new(group.Scalar), ristretto255.NewScalar(), scalar.New()} }

func (p points) decode(b []byte) (accepted [3]bool) {
	_, ours := p.ours.SetCanonicalBytes(b)
	_, gtank := p.gtank.SetCanonicalBytes(b)
	_, voi := voiDecode(p.voi, b)
	return [3]bool{ours == nil, gtank == nil, voi == nil}
}

func (s scalars) decode(b []byte) (accepted [3]bool) {
	_, ours := s.ours.SetCanonicalBytes(b)
	_, gtank := s.gtank.SetCanonicalBytes(b)
	_, voi := s.voi.SetCanonicalBytes(b)
	return [3]bool{ours == nil, gtank == nil, voi == nil}
}

func (p points) encode() [3][]byte {
	return [3][]byte{p.ours.Bytes(), p.gtank.Bytes(), voiAppend(nil, p.voi)}
}

func (s scalars) encode() [3][]byte {
	return [3][]byte{s.ours.Bytes(), s.gtank.Bytes(), must(s.voi.MarshalBinary())}
}

// A trio is one value in each of the three libraries.
type trio interface {
	decode([]byte) (accepted [3]bool)
	encode() [3][]byte
}

func decoded[T trio](v T, b []byte) T {
	v.decode(b)
	return v
}

func agree(t *testing.T, what string, v trio, inputs ...[]byte) {
	t.Helper()
	if e := v.encode(); !bytes.Equal(e[0], e[1]) || !bytes.Equal(e[0], e[2]) {
		t.Fatalf("%s of %x:\nacecore %x\ngtank   %x\nvoi     %x", what, inputs, e[0], e[1], e[2])
	}
}

func TestDecoding(t *testing.T) {
	backendtest.Each(t, func(t *testing.T) {
		src, inputs := newSource(), edges()
		for range trials(2000) {
			plausible, topBit := src.bytes(32), src.point()
			plausible[0] &^= 1
			plausible[31] &= 0x7f
			topBit[31] |= 0x80
			inputs = append(inputs, src.bytes(32), plausible, topBit)
		}
		for name, v := range map[string]trio{"point": newPoints(), "scalar": newScalars()} {
			outcomes := map[bool]int{}
			for _, b := range inputs {
				accepted := v.decode(b)
				if accepted[0] != accepted[1] || accepted[0] != accepted[2] {
					t.Fatalf("%s %x: acecore, gtank and voi accept it: %v", name, b, accepted)
				}
				if outcomes[accepted[0]]++; accepted[0] {
					agree(t, "decoding", v, b)
				}
			}
			if min(outcomes[true], outcomes[false]) < 100 {
				t.Errorf("the inputs hardly test both outcomes for a %s: %v", name, outcomes)
			}
		}
	})
}

func TestUniformBytes(t *testing.T) {
	backendtest.Each(t, func(t *testing.T) {
		src, edge := newSource(), edges()
		var inputs [][]byte
		for _, e := range edge {
			inputs = append(inputs, slices.Concat(e, edge[src.IntN(len(edge))]))
		}
		for range trials(1000) {
			inputs = append(inputs, src.bytes(64))
		}
		p, s := newPoints(), newScalars()
		for _, b := range append(inputs, make([]byte, 64)) {
			agree(t, "the map", points{must(p.ours.SetUniformBytes(b)), must(p.gtank.SetUniformBytes(b)), must(p.voi.SetUniformBytes(b))}, b)
			agree(t, "reduction", scalars{must(s.ours.SetUniformBytes(b)), must(s.gtank.SetUniformBytes(b)), must(s.voi.SetBytesModOrderWide(b))}, b)
		}
	})
}

func TestScalarArithmetic(t *testing.T) {
	src, z := newSource(), newScalars()
	for range trials(10000) {
		a, b := src.scalar(), src.scalar()
		x, y := decoded(newScalars(), a), decoded(newScalars(), b)
		agree(t, "Add", scalars{z.ours.Add(x.ours, y.ours), z.gtank.Add(x.gtank, y.gtank), z.voi.Add(x.voi, y.voi)}, a, b)
		agree(t, "Subtract", scalars{z.ours.Subtract(x.ours, y.ours), z.gtank.Subtract(x.gtank, y.gtank), z.voi.Sub(x.voi, y.voi)}, a, b)
		agree(t, "Multiply", scalars{z.ours.Multiply(x.ours, y.ours), z.gtank.Multiply(x.gtank, y.gtank), z.voi.Mul(x.voi, y.voi)}, a, b)
		agree(t, "Negate", scalars{z.ours.Negate(x.ours), z.gtank.Negate(x.gtank), z.voi.Neg(x.voi)}, a)
	}
}

func TestPointArithmetic(t *testing.T) {
	backendtest.Each(t, func(t *testing.T) {
		src, z := newSource(), newPoints()
		for range trials(500) {
			a, b, c := src.point(), src.point(), src.scalar()
			p, q, s := decoded(newPoints(), a), decoded(newPoints(), b), decoded(newScalars(), c)
			if got, want := p.ours.Equal(q.ours), p.gtank.Equal(q.gtank); got != want {
				t.Fatalf("Equal(%x, %x) = %d, want %d", a, b, got, want)
			}
			agree(t, "Add", points{z.ours.Add(p.ours, q.ours), z.gtank.Add(p.gtank, q.gtank), z.voi.Add(p.voi, q.voi)}, a, b)
			agree(t, "Subtract", points{z.ours.Subtract(p.ours, q.ours), z.gtank.Subtract(p.gtank, q.gtank), z.voi.Sub(p.voi, q.voi)}, a, b)
			agree(t, "Negate", points{z.ours.Negate(p.ours), z.gtank.Negate(p.gtank), z.voi.Neg(p.voi)}, a)
			agree(t, "ScalarMult", points{z.ours.ScalarMult(s.ours, p.ours), z.gtank.ScalarMult(s.gtank, p.gtank), z.voi.Mul(p.voi, s.voi)}, c, a)
			agree(t, "ScalarBaseMult", points{
				z.ours.ScalarBaseMult(s.ours), z.gtank.ScalarBaseMult(s.gtank), z.voi.MulBasepoint(curve.RISTRETTO_BASEPOINT_TABLE, s.voi),
			}, c)
		}
	})
}

// Up to 17 sums of up to 5 terms leave every kind of tail in 4 and in 8 lanes.
func TestMultiExp(t *testing.T) {
	backendtest.Each(t, func(t *testing.T) {
		src := newSource()
		for sums := 1; sums <= 17; sums++ {
			for terms := 1; terms <= 5; terms++ {
				var (
					ps   []group.Point
					ss   []group.Scalar
					want []points
				)
				for range sums {
					sum, term := newPoints(), newPoints()
					for range terms {
						p, s := decoded(newPoints(), src.point()), decoded(newScalars(), src.scalar())
						ps, ss = append(ps, *p.ours), append(ss, *s.ours)
						sum.gtank.Add(sum.gtank, term.gtank.ScalarMult(s.gtank, p.gtank))
						sum.voi.Add(sum.voi, term.voi.Mul(p.voi, s.voi))
					}
					want = append(want, sum)
				}
				got := make([]group.Point, sums)
				if err := group.MultiExp(got, ss, ps); err != nil {
					t.Fatal(err)
				}
				for i, sum := range want {
					agree(t, "MultiExp (sums, terms, index)", points{&got[i], sum.gtank, sum.voi}, []byte{byte(sums), byte(terms), byte(i)})
				}
			}
		}
	})
}
