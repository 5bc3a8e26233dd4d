package wire

import (
	"bytes"
	"crypto/subtle"
	"errors"
	"fmt"
	"slices"
)

// MaxKeyFile is the size in bytes of the largest key file that is read. The
// largest key, as quoted PEM in UTF-16, is about 26 MB.
const MaxKeyFile = 32 << 20

// maxBlocks bounds the PEM blocks in one file.
const maxBlocks = 16

const (
	pemBegin = "-----BEGIN ACE "
	pemEnd   = "-----END ACE "
	pemClose = "-----"
)

// A Key is a key or the parameters in binary form. Only its header has been checked.
type Key struct {
	Kind   Kind
	Binary []byte
}

// Armor returns the PEM form of a key.
func Armor(k Key) []byte {
	const bytesInLine = 48
	label := kinds[k.Kind].pemType + pemClose + "\n"
	out := make([]byte, 0, 2*len(pemBegin+label)+(len(k.Binary)/bytesInLine+1)*65)
	out = append(out, pemBegin+label...)
	for line := range slices.Chunk(k.Binary, bytesInLine) {
		out = append(appendBase64(out, line), '\n')
	}
	return append(out, pemEnd+label...)
}

// Keys returns the distinct keys in a file, at least one. The file is one key in
// binary, which the result then aliases, or text in UTF-8 or UTF-16 with PEM
// blocks anywhere in it, perhaps indented or quoted. No error quotes the file.
func Keys(file []byte) ([]Key, error) {
	if len(file) > MaxKeyFile {
		return nil, fmt.Errorf("the file is larger than any key (the limit is %d MiB)", MaxKeyFile>>20)
	}
	if bytes.HasPrefix(file, []byte(magic)) {
		k, err := binaryKey(file)
		if err != nil {
			return nil, err
		}
		return []Key{k}, nil
	}
	if bytes.IndexByte(file, 0) >= 0 {
		file = dropZeros(file)
		defer clear(file)
	}
	var keys []Key
	for range maxBlocks + 1 {
		_, block, found := bytes.Cut(file, []byte(pemBegin))
		if !found && keys == nil {
			return nil, errors.New(`there is no line that starts with "-----BEGIN ACE"`)
		} else if !found {
			return keys, nil
		}
		k, rest, err := unarmor(block)
		if err != nil {
			return nil, err
		}
		same := func(old Key) bool { return subtle.ConstantTimeCompare(old.Binary, k.Binary) == 1 }
		if !slices.ContainsFunc(keys, same) {
			keys = append(keys, k)
		}
		file = rest
	}
	return nil, fmt.Errorf("the file holds more than %d keys", maxBlocks)
}

// binaryKey checks a key's header.
func binaryKey(b []byte) (Key, error) {
	h := Sniff(b[:min(len(b), HeaderSize)])
	if err := h.Err(); err != nil {
		return Key{}, err
	}
	if !h.Kind.IsKey() || h.Mangling != 0 {
		return Key{}, errors.New("it does not begin as a key does")
	}
	return Key{h.Kind, b}, nil
}

// unarmor reads one block, from just after pemBegin.
func unarmor(text []byte) (k Key, rest []byte, err error) {
	kind := Params
	for !bytes.HasPrefix(text, []byte(kinds[kind].pemType+pemClose)) {
		if kind++; kind > MasterKey {
			return Key{}, nil, errors.New("its BEGIN line names no known kind of key")
		}
	}
	label := kinds[kind].pemType + pemClose
	body, rest, found := bytes.Cut(text[len(label):], []byte(pemEnd+label))
	if !found {
		return Key{}, nil, errors.New("it is cut short: its END line is missing")
	}
	binary, ok := decodeBase64(body)
	if !ok {
		return Key{}, nil, errors.New("the text between its BEGIN and END lines is not base64")
	}
	if k, err = binaryKey(binary); err == nil && k.Kind != kind {
		err = fmt.Errorf("its BEGIN line announces %v, but it holds %v", kind, k.Kind)
	}
	return k, rest, err
}
