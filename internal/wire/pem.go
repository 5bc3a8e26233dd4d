package wire

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"
)

const (
	pemBegin = "-----BEGIN"
	pemEnd   = "-----END"
	pemClose = "-----"
)

// Armor returns the PEM form of a key.
func Armor(k Key) []byte {
	const bytesInLine = 48
	label := " ACE " + kinds[k.Kind].pemType + pemClose + "\n"
	out := make([]byte, 0, 2*len(pemBegin+label)+(len(k.Binary)/bytesInLine+1)*65)
	out = append(out, pemBegin+label...)
	for line := range slices.Chunk(k.Binary, bytesInLine) {
		out = append(appendBase64(out, line), '\n')
	}
	return append(out, pemEnd+label...)
}

// indexOf finds a marker of at least 8 bytes. Unlike bytes.Index, it does not branch on
// a match of the first byte, a dash, which is a digit in URL-safe base64.
func indexOf(text []byte, marker string) int {
	want := binary.BigEndian.Uint64([]byte(marker))
	for i := 0; i+len(marker) <= len(text); i++ {
		if binary.BigEndian.Uint64(text[i:]) == want && string(text[i:i+len(marker)]) == marker {
			return i
		}
	}
	return -1
}

// cutLabel splits text after the dashes that close a BEGIN or END line. In the label, each
// run of white space becomes one space. Without all its dashes, a line has no label.
func cutLabel(text []byte) (label string, rest []byte) {
	const maxLabel = 64
	for i, c := range text[:min(len(text), maxLabel)] {
		switch {
		case c == '-' && bytes.HasPrefix(text[i:], []byte(pemClose)):
			return label, text[i+len(pemClose):]
		case c == '-':
			return "", text
		case strings.IndexByte(" \t\r\n", c) < 0:
			label += string(c)
		case !strings.HasSuffix(label, " "):
			label += " "
		}
	}
	return "", text
}

// squeeze drops a label's spaces, which may have been removed, or become plus signs in a URL.
var squeeze = strings.NewReplacer(" ", "", "+", "").Replace

func isOurs(label string) bool { return strings.HasPrefix(squeeze(label), "ACE") }

// hasEndLine reports whether the first END line in text is a key's.
func hasEndLine(text []byte) bool {
	end := indexOf(text, pemEnd)
	if end < 0 {
		return false
	}
	label, _ := cutLabel(text[end+len(pemEnd):])
	return isOurs(label)
}

// unarmor reads the block whose BEGIN line had the given label.
func unarmor(label string, text []byte) (k Key, rest []byte, err error) {
	kind := Params
	for squeeze(label) != "ACE"+squeeze(kinds[kind].pemType) {
		if kind++; kind > MasterKey {
			return Key{}, nil, errors.New("its BEGIN line names no known kind of key")
		}
	}
	end := indexOf(text, pemEnd)
	if end < 0 && len(bytes.Trim(text, filler)) == 0 {
		return Key{}, nil, errors.New("it is cut short after its first line; a value of several lines needs quotes")
	}
	var endLabel string
	if end >= 0 {
		endLabel, rest = cutLabel(text[end+len(pemEnd):])
	}
	if endLabel != label {
		return Key{}, nil, errors.New("it is cut short: its END line is missing or damaged")
	}
	body := text[:end]
	if bytes.HasPrefix(body, []byte("n"+magicBase64)) || bytes.HasPrefix(body, []byte("rn"+magicBase64)) {
		return Key{}, nil, errors.New(`each \n in it has lost its backslash; put the value in single quotes, or store it in base64`)
	}
	data, ok := decodeBase64(body)
	if !ok {
		return Key{}, nil, errors.New("the text between its BEGIN and END lines is not base64; remove any comment marks or markup")
	}
	if k, err = binaryKey(data); err == nil && k.Kind != kind {
		err = fmt.Errorf("its BEGIN line announces %v, but it holds %v", kind, k.Kind)
	}
	return k, rest, err
}
