package group_test

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/acecore/acecore/field"
	"github.com/acecore/acecore/group"
	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/backend/backendtest"
	"github.com/acecore/acecore/internal/curve/lanes"
)

type hexBytes []byte

func (h *hexBytes) UnmarshalText(text []byte) (err error) {
	*h, err = hex.DecodeString(string(text))
	return err
}

type rfcVectors struct {
	Multiples, Invalid []hexBytes
	FromUniform        []struct{ In, Out hexBytes } `json:"from_uniform"`
	SqrtRatio          []struct {
		U, V, R   hexBytes
		WasSquare bool `json:"was_square"`
	} `json:"sqrt_ratio"`
}

// loadRFC reads the vectors of RFC 9496, appendix A, which are not part of this repository.
func loadRFC(t *testing.T) (v rfcVectors) {
	dir, required := os.LookupEnv("ACE_SHARED")
	if !required {
		dir = filepath.Join("..", "..", "shared")
	}
	data, err := os.ReadFile(filepath.Join(dir, "vectors", "public", "rfc9496.json"))
	if err != nil && !required {
		t.Skip("no RFC 9496 vectors: set ACE_SHARED")
	}
	if err := errors.Join(err, json.Unmarshal(data, &v)); err != nil {
		t.Fatal(err)
	}
	if min(len(v.Multiples), len(v.Invalid), len(v.FromUniform), len(v.SqrtRatio)) == 0 {
		t.Fatal("a section of the vectors is empty")
	}
	return v
}

func TestRFCMultiples(t *testing.T) {
	v := loadRFC(t)
	backendtest.Each(t, func(t *testing.T) {
		var sum group.Point
		inLanes := make([][32]byte, 2*len(v.Multiples))
		batch := lanes.NewBatch(backend.Active())
		for i, want := range v.Multiples {
			s := small(t, byte(i))
			decoded, err := new(group.Point).SetCanonicalBytes(want)
			if err != nil {
				t.Fatal(err)
			}
			for name, p := range map[string]*group.Point{
				"sum": &sum, "decoded": decoded,
				"fixed base": new(group.Point).ScalarBaseMult(s), "variable base": new(group.Point).ScalarMult(s, group.Generator()),
			} {
				if !bytes.Equal(p.Bytes(), want) || p.Equal(&sum) != 1 {
					t.Errorf("%d·g, %s: %x, want %x", i, name, p.Bytes(), want)
				}
			}
			batch.Fixed(inLanes[2*i][:], lanes.Fixed{G: lanes.GeneratorTable(), K: s.Bytes()})
			batch.Straus(inLanes[2*i+1][:], lanes.Straus{P: lanes.Generator, K: s.Bytes()})
			sum.Add(&sum, group.Generator())
		}
		batch.Finish()
		for i, got := range inLanes {
			if !bytes.Equal(got[:], v.Multiples[i/2]) {
				t.Errorf("%d·g in lanes: %x", i/2, got)
			}
		}
	})
}

func TestRFCInvalid(t *testing.T) {
	v := loadRFC(t)
	backendtest.Each(t, func(t *testing.T) {
		var all []byte
		for _, bad := range v.Invalid {
			p := group.Generator()
			if _, err := p.SetCanonicalBytes(bad); !errors.Is(err, group.ErrEncoding) || p.Equal(group.Generator()) != 1 {
				t.Errorf("%x: error %v, receiver %x", bad, err, p.Bytes())
			}
			all = append(append(all, bad...), v.Multiples[1]...)
		}
		batch := lanes.NewBatch(backend.Active())
		defer batch.Finish()
		_, valid := batch.Decode(all)
		for i := range 2 * len(v.Invalid) {
			if valid[i] != i%2 {
				t.Errorf("%x in lanes: valid = %d", all[32*i:][:32], valid[i])
			}
		}
	})
}

func TestRFCFromUniform(t *testing.T) {
	for _, c := range loadRFC(t).FromUniform {
		if p, err := group.Generator().SetUniformBytes(c.In); err != nil || !bytes.Equal(p.Bytes(), c.Out) {
			t.Errorf("%x: wrong point, or error %v", c.In, err)
		}
	}
}

func TestRFCSqrtRatio(t *testing.T) {
	for _, c := range loadRFC(t).SqrtRatio {
		u, v := new(field.Element).SetBytes([32]byte(c.U)), new(field.Element).SetBytes([32]byte(c.V))
		if r, wasSquare := u.SqrtRatio(u, v); r.Bytes() != [32]byte(c.R) || (wasSquare == 1) != c.WasSquare {
			t.Errorf("%x/%x: %x, %d", c.U, c.V, r.Bytes(), wasSquare)
		}
	}
}
