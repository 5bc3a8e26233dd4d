package ace

// The four key types are handles to keys of package cell. This file has what they share.

import (
	"crypto/subtle"
	"encoding"

	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/cell/suites"
	"github.com/acecore/acecore/internal/wire"
)

// infoOf returns the zero value for a nil key.
func infoOf(k cell.Key) cell.KeyInfo {
	if k == nil {
		return cell.KeyInfo{}
	}
	return k.Info()
}

func paramsOf(k cell.Key) *Params {
	if k == nil {
		return nil
	}
	return &Params{k.Info().System}
}

// derive runs f with the CPU's data-independent timing on, where it has such a mode.
func derive[K any](f func() K) (key K) {
	subtle.WithDataIndependentTiming(func() { key = f() })
	return key
}

// parse reads a key of one kind, and gives it its exported type with wrap.
func parse[K, Exported any](data []byte, kind wire.Kind, read func(cell.System, *cell.KeyReader) func() K, wrap func(K) *Exported) (*Exported, error) {
	k, err := cell.ParseKey(data, kind, suites.FormatOf, read)
	if err != nil {
		return nil, err
	}
	return wrap(k), nil
}

func marshal(kind wire.Kind, k cell.Key) ([]byte, error) {
	if k == nil {
		return nil, errNoKey()
	}
	return cell.EncodeKey(kind, k.Params(), k.Info().Generation, k.Fields()), nil
}

func armor(kind wire.Kind, key encoding.BinaryMarshaler) ([]byte, error) {
	b, err := key.MarshalBinary()
	if err != nil {
		return nil, err
	}
	defer clear(b)
	return wire.Armor(wire.Key{Kind: kind, Binary: b}), nil
}

func unmarshal[K any](dst *K, parse func([]byte) (*K, error), data []byte) error {
	if dst == nil {
		return errNoKey()
	}
	k, err := parse(data)
	if err == nil {
		*dst = *k
	}
	return err
}
