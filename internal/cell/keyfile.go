package cell

// A key file is header ‖ params ‖ generation ‖ fields ‖ checksum. The generation is
// left out when it is 0, and the header says whether it is there.

import (
	"crypto/sha256"
	"crypto/subtle"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/acecore/acecore/internal/wire"
)

const checksumSize = 16

// EncodeKey returns the binary form of a key.
func EncodeKey(kind wire.Kind, p *Params, generation uint32, fields [][]byte) []byte {
	parts := [][]byte{wire.AppendKeyHeader(nil, kind, generation), p.Encoded}
	if generation != 0 {
		parts = append(parts, binary.BigEndian.AppendUint32(nil, generation))
	}
	key := slices.Concat(append(append(parts, fields...), make([]byte, checksumSize))...)
	end := len(key) - checksumSize
	sum := sha256.Sum256(key[:end])
	copy(key[end:], sum[:])
	return key
}

// EncodeName returns the field for a role's name.
func EncodeName(name string) []byte { return append([]byte{byte(len(name))}, name...) }

// EncodeUint16 returns the field for a count or an index.
func EncodeUint16(v int) []byte { return binary.BigEndian.AppendUint16(nil, uint16(v)) }

// ParseKey reads the key of one kind from a file. formatOf returns the format with a
// suite's id, or nil. read is the method of [System] for this kind.
func ParseKey[K any](file []byte, kind wire.Kind, formatOf func(id byte) Format, read func(System, *KeyReader) func() K) (key K, err error) {
	if err := CheckAllowed(); err != nil {
		return key, err
	}
	subtle.WithDataIndependentTiming(func() {
		var found []byte
		if found, err = findKey(file, kind); err != nil {
			return
		}
		r := &KeyReader{rest: found[wire.HeaderSize:]}
		var build func() K
		if s := r.system(formatOf, wire.NamesGeneration(found)); r.OK() {
			build = read(s, r)
		}
		if r.Require(len(r.rest) == 0, "bytes follow its last field"); !r.OK() {
			err = fmt.Errorf("%w: %w", ErrBadKey, r.err)
			return
		}
		key = build()
	})
	return key, err
}

// findKey returns the file's key of one kind, without its checksum.
func findKey(file []byte, kind wire.Kind) ([]byte, error) {
	keys, err := wire.Keys(file)
	if err != nil {
		return nil, keyFileError(file, kind, err)
	}
	first := keys[0].Kind
	switch keys = slices.DeleteFunc(keys, func(k wire.Key) bool { return k.Kind != kind }); {
	case len(keys) == 0:
		return nil, errWrongKind(first, kind)
	case len(keys) > 1:
		return nil, fmt.Errorf("%w: the file holds %d different keys of this kind", ErrBadKey, len(keys))
	}
	key := keys[0].Binary
	end := max(len(key)-checksumSize, wire.HeaderSize)
	if sum := sha256.Sum256(key[:end]); subtle.ConstantTimeCompare(sum[:checksumSize], key[end:]) == 0 {
		return nil, keyFileError(file, kind, errors.New("its checksum is wrong, so it was changed or cut"))
	}
	return key[:end], nil
}

// keyFileError prefers what the start of the file shows to the parser's own cause.
func keyFileError(file []byte, want wire.Kind, cause error) error {
	switch head := wire.Sniff(file[:min(len(file), wire.MaxKeyFile)]); {
	case head.Kind == wire.Sealed || head.Kind == wire.Sanitized:
		return errWrongKind(head.Kind, want)
	case head.Mangling != 0:
		cause = errMangled(head.Mangling)
	case len(file) == 0:
		cause = errors.New("the file is empty")
	}
	return fmt.Errorf("%w: %w", ErrBadKey, cause)
}

func errWrongKind(got, want wire.Kind) error {
	return fmt.Errorf("%w: the file holds %v, not %v", ErrWrongKind, got, want)
}
