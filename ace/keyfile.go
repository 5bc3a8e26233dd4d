package ace

import (
	"crypto/sha256"
	"crypto/subtle"
	"encoding"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/acecore/acecore/internal/ct"
	"github.com/acecore/acecore/internal/wire"
)

const checksumSize = 16

// encodeKey returns header ‖ params ‖ fields ‖ checksum.
func (s *system) encodeKey(kind wire.Kind, fields ...[]byte) []byte {
	parts := append([][]byte{wire.AppendHeader(nil, kind), s.encoded}, fields...)
	key := slices.Concat(append(parts, make([]byte, checksumSize))...)
	end := len(key) - checksumSize
	sum := sha256.Sum256(key[:end])
	copy(key[end:], sum[:])
	return key
}

func encodeName(name string) []byte { return append([]byte{byte(len(name))}, name...) }

func encodeUint16(v int) []byte { return binary.BigEndian.AppendUint16(nil, uint16(v)) }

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

// parseKey reads the key of one kind from a file. read takes the kind's own
// fields; what it returns builds the key, and runs only if all of them are sound.
func parseKey[K any](file []byte, kind wire.Kind, read func(*system, *fields) func() *K) (key *K, err error) {
	if err := checkAllowed(); err != nil {
		return nil, err
	}
	subtle.WithDataIndependentTiming(func() {
		var f *fields
		if f, err = findKey(file, kind); err != nil {
			return
		}
		var build func() *K
		if s := f.system(); f.err == nil {
			build = read(s, f)
		}
		f.require(len(f.rest) == 0, "bytes follow its last field")
		if f.err != nil {
			err = fmt.Errorf("%w: %w", ErrBadKey, f.err)
			return
		}
		key = build()
	})
	return key, err
}

// findKey returns what stands between the header and the checksum of the file's key of one kind.
func findKey(file []byte, kind wire.Kind) (*fields, error) {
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
	return &fields{rest: key[wire.HeaderSize:end]}, nil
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

// fields reads a key. It keeps the first error; past the end it yields zeros.
// Checks on secrets are gathered as choices, and only the verdict is branched on.
type fields struct {
	rest []byte
	err  error
}

func (f *fields) require(ok bool, cause string) {
	if !ok && f.err == nil {
		f.err = errors.New(cause)
	}
}

// bytes returns a copy of the next n bytes. n is at most that of one value for each slot.
func (f *fields) bytes(n int) []byte {
	b := make([]byte, n)
	f.require(len(f.rest) >= n, "it ends before its last field")
	f.rest = f.rest[copy(b, f.rest):]
	return b
}

func (f *fields) uint16() int { return int(binary.BigEndian.Uint16(f.bytes(2))) }

// roles reads a number of roles, and returns 0 if it is out of range.
func (f *fields) roles() int {
	n := f.uint16()
	if f.require(n >= 1 && n <= maxRoles, "its number of roles is not from 1 to 4096"); f.err != nil {
		return 0
	}
	return n
}

func (f *fields) name() string {
	name := f.bytes(int(f.bytes(1)[0]))
	f.require(len(name) > 0 && utf8.Valid(name), "a role's name is empty or not UTF-8")
	return string(name)
}

// system reads the parameters. It returns nil after an error.
func (f *fields) system() *system {
	suite := Suite(f.bytes(1)[0] - 1)
	f.require(int(suite) < len(suites), "its suite is unknown")
	n := f.roles()
	capacity := binary.BigEndian.Uint32(f.bytes(4))
	f.require(capacity == 0 || capacity >= minCapacity && capacity <= maxCapacity, "its capacity is out of range")
	sealKey := f.bytes(sealSize)
	f.require(ristretto{}.validPublic(sealKey), "the sanitizer's public key is not valid")
	if f.err != nil {
		return nil
	}
	scheme := suites[suite].scheme
	var publics []byte
	for range n {
		public := f.bytes(scheme.width())
		if f.require(scheme.validPublic(public), "a slot's public key is not valid"); f.err != nil {
			return nil
		}
		publics = append(publics, public...)
	}
	return newSystem(suite, int(capacity), sealKey, publics)
}

// sanitizerSecrets reads z and t.
func (f *fields) sanitizerSecrets(s *system) (z, t []byte) {
	z, t = f.bytes(sealSize), f.bytes(keySize)
	f.require(sealKeyMatches(s.sealKey, z) == 1, "the sanitizer's secret does not match its public key")
	return z, t
}

// decryptionKey reads dk_j.
func (f *fields) decryptionKey(s *system, j int) []byte {
	dk := f.bytes(s.width)
	f.require(f.err == nil && s.scheme.matches(s.public(j), dk) == 1, "a decryption key does not match its public key")
	return dk
}

// writeSecret reads ek_j or rk_j, which is all zeros if right is 0.
func (f *fields) writeSecret(s *system, j int, right ct.Choice) []byte {
	secret := f.bytes(s.width)
	ok := right&s.scheme.validSecret(s.public(j), secret) | (right^1)&allZero(secret)
	f.require(ok == 1, "a write secret is out of range")
	return secret
}

func allZero(b []byte) ct.Choice {
	var or byte
	for _, c := range b {
		or |= c
	}
	return subtle.ConstantTimeByteEq(or, 0)
}
