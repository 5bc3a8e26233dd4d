package wire

import (
	"bytes"
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"slices"
)

// MaxKeyFile is the size in bytes of the largest key file that is read.
const MaxKeyFile = 32 << 20

const (
	maxKeys     = 16 // in one file
	maxLayers   = 3  // of base64 around a key
	minRun      = 40 // digits in a word that is worth decoding
	magicBase64 = "iUFDRQ"
)

// A Key is a key or the parameters in binary form. Only its header has been checked.
type Key struct {
	Kind   Kind
	Binary []byte
}

// Keys returns the distinct keys in a file, at least one. The file is one key in binary,
// which the result then aliases, or text in UTF-8 or UTF-16 with keys anywhere in it.
// Those are PEM blocks, perhaps indented, quoted, escaped or put on one line, or the
// base64 of any such file. No error quotes the file.
func Keys(file []byte) ([]Key, error) {
	if len(file) > MaxKeyFile {
		return nil, fmt.Errorf("the file is larger than any key (the limit is %d MiB)", MaxKeyFile>>20)
	}
	if bytes.HasPrefix(file, []byte(magic)) {
		k, err := binaryKey(file)
		if err != nil {
			return nil, err
		}
		if !checksumMatches(file) && checksumMatches(bytes.TrimSuffix(bytes.TrimSuffix(file, []byte("\n")), []byte("\r"))) {
			return nil, errors.New("a line end was added to the binary key; store it as PEM or in base64")
		}
		return []Key{k}, nil
	}
	var s search
	if err := s.inText(file, 0); err != nil {
		return nil, err
	}
	switch {
	case s.keys != nil:
		return s.keys, nil
	case s.unusable != nil:
		return nil, s.unusable
	}
	return nil, whyNoKey(file)
}

// HasKey reports whether a key, sound or not, starts in head, in any form that [Keys] knows.
func HasKey(head []byte) bool {
	var s search
	found := Sniff(head).Kind.IsKey() || s.inText(head, 0) != nil || s.keys != nil || s.unusable != nil
	for _, k := range s.keys {
		clear(k.Binary)
	}
	return found
}

// A search collects the keys in a text.
type search struct {
	keys  []Key
	count int // with repeats
	// unusable says what is wrong with something outside PEM blocks that looks like a key.
	// It matters only if no key is found, since any text may stand around one.
	unusable error
}

func (s *search) add(k Key) error {
	if s.count++; s.count > maxKeys {
		return fmt.Errorf("the file holds more than %d keys", maxKeys)
	}
	if slices.ContainsFunc(s.keys, func(old Key) bool { return subtle.ConstantTimeCompare(old.Binary, k.Binary) == 1 }) {
		clear(k.Binary)
	} else {
		s.keys = append(s.keys, k)
	}
	return nil
}

// inText searches a text that was found under the given number of layers of base64.
func (s *search) inText(file []byte, layers int) error {
	text := dropZeros(file)
	defer clear(text)
	text = unescape(text)
	for {
		begin := indexOf(text, pemBegin)
		if begin < 0 {
			return s.inBase64(text, layers)
		}
		if err := s.inBase64(text[:begin], layers); err != nil {
			return err
		}
		var label string
		if label, text = cutLabel(text[begin+len(pemBegin):]); !isOurs(label) {
			continue
		}
		k, rest, err := unarmor(label, text)
		if err == nil {
			err = s.add(k)
		}
		if err != nil {
			return err
		}
		text = rest
	}
}

// inBase64 searches each long run of base64 in a text that has no BEGIN line.
func (s *search) inBase64(text []byte, layers int) error {
	if hasEndLine(text) {
		s.unusable = errors.New("its BEGIN line is missing or damaged")
		return nil
	}
	for len(text) > 0 && layers < maxLayers {
		if n := span(text); n < minRun {
			text = text[min(n+1, len(text)):]
			continue
		}
		last, end := measureRun(text)
		if err := s.inRun(text[:end], last, layers+1); err != nil {
			return err
		}
		text = text[end:]
	}
	return nil
}

// inRun decodes a run. Its last line, from run[last:], may be a word that only follows it.
func (s *search) inRun(run []byte, last, layers int) error {
	data := decodeLoose(run)
	defer clear(data)
	switch {
	case isHexKey(run):
		s.unusable = errors.New(`it is in hexadecimal; decode it with "xxd -r -p"`)
	case bytes.HasPrefix(data, []byte(magic)) && Kind(data[HeaderSize-1]).IsKey():
		if !checksumMatches(data) {
			data = decodeLoose(run[:last])
			defer clear(data)
		}
		if checksumMatches(data) {
			k, err := binaryKey(bytes.Clone(data))
			if err != nil {
				return err
			}
			return s.add(k)
		}
		s.unusable = errors.New("it is in base64, and was changed or cut short")
	case startsAsText(data):
		return s.inText(data, layers)
	}
	return nil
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

// checksumMatches reports whether a binary key ends with the start of its own hash.
func checksumMatches(key []byte) bool {
	const size = 16
	end := max(len(key)-size, 0)
	sum := sha256.Sum256(key[:end])
	return subtle.ConstantTimeCompare(sum[:size], key[end:]) == 1
}

// startsAsText reports whether the first bytes after any byte-order mark are ASCII. Other
// data may be another program's secret, and is not searched. It needs minRun digits' worth.
func startsAsText(data []byte) bool {
	var bits byte
	for _, c := range data[3 : minRun*3/4] {
		bits |= c
	}
	return bits < 0x80
}

// isHexKey reports whether a run of minRun digits starts as a key in hexadecimal does.
func isHexKey(run []byte) bool {
	return slices.ContainsFunc([]string{"89414345", "2d2d2d2d2d424547494e20414345", "2D2D2D2D2D424547494E20414345"}, func(start string) bool {
		return subtle.ConstantTimeCompare(run[:len(start)], []byte(start)) == 1
	})
}

// whyNoKey names what a file holds in place of a key.
func whyNoKey(file []byte) error {
	for _, sign := range []struct{ marker, cause string }{
		{"ENC[AES256_GCM,", "it is still encrypted with sops"},
		{"$ANSIBLE_VAULT;", "it is still encrypted with Ansible Vault"},
		{"age-encryption.org/", "it is still encrypted with age"},
		{"BEGIN AGE ENCRYPTED", "it is still encrypted with age"},
		{"BEGIN PGP MESSAGE", "it is still encrypted with PGP"},
		{pemBegin, `it is a PEM file of another program: no line starts with "-----BEGIN ACE"`},
	} {
		if indexOf(file, sign.marker) >= 0 {
			return errors.New(sign.cause)
		}
	}
	return errors.New(`there is no line that starts with "-----BEGIN ACE", and no key in base64`)
}
