package policy

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

var errNotText = errors.New("the file is not text in UTF-8, UTF-16 or Windows-1252")

// decode returns a file's text as UTF-8, with \n between lines.
func decode(data []byte) (text string, err error) {
	starts := func(prefix string) bool { return bytes.HasPrefix(data, []byte(prefix)) }
	switch order := utf16Order(data); {
	case starts("PK\x03\x04"), starts("\xd0\xcf\x11\xe0"):
		return "", errors.New("the file is a workbook or an archive; save the sheet as CSV")
	case starts("\x89ACE"):
		return "", errors.New("the file holds a key or cells")
	case order != nil:
		text, err = fromUTF16(data, order)
	case bytes.IndexByte(data, 0) >= 0:
		return "", errNotText
	case utf8.Valid(data):
		text = string(data)
	default:
		text, err = fromWindows1252(data)
	}
	switch {
	case err != nil:
		return "", err
	case strings.Contains(text, "\x00"):
		return "", errNotText
	case strings.Contains(text, "-----BEGIN "): // no later error may quote it
		return "", errors.New("the file holds a key")
	}
	text = strings.TrimSuffix(strings.TrimPrefix(text, "\ufeff"), "\x1a") // DOS ends a file with Ctrl-Z
	return strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n"), nil
}

// utf16Order returns the byte order of UTF-16 text, or nil for anything else.
// Without a mark, it is told by the zero bytes of ASCII characters.
func utf16Order(data []byte) binary.ByteOrder {
	var zeros [2]int
	head := data[:min(len(data), 1024)]
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch few := len(head) / 32; {
	case bytes.HasPrefix(data, []byte("\xff\xfe")):
		return binary.LittleEndian
	case bytes.HasPrefix(data, []byte("\xfe\xff")):
		return binary.BigEndian
	case zeros[1] > 4*zeros[0]+1+few:
		return binary.LittleEndian
	case zeros[0] > 4*zeros[1]+1+few:
		return binary.BigEndian
	}
	return nil
}

// fromUTF16 turns half a surrogate pair into U+FFFD, which no name may hold.
func fromUTF16(data []byte, order binary.ByteOrder) (string, error) {
	if len(data)%2 != 0 {
		return "", errors.New("the UTF-16 text ends in half a character; the file is cut short, or was added to in another encoding")
	}
	var text strings.Builder
	text.Grow(len(data) / 2)
	for ; len(data) > 0; data = data[2:] {
		r := rune(order.Uint16(data))
		if utf16.IsSurrogate(r) && len(data) >= 4 {
			if r = utf16.DecodeRune(r, rune(order.Uint16(data[2:]))); r != utf8.RuneError {
				data = data[2:]
			}
		}
		text.WriteRune(r)
	}
	return text.String(), nil
}

// fromWindows1252 refuses the signs of another encoding: an unassigned byte, a
// piece of UTF-8, or a run of accented letters, as Greek or Cyrillic would give.
func fromWindows1252(data []byte) (string, error) {
	const longestRun, firstLetter = 3, 0xc0
	var text strings.Builder
	text.Grow(len(data))
	line, run := 1, 0
	for i, b := range data {
		if run++; b < firstLetter {
			run = 0
		}
		r := windows1252(b)
		if _, size := utf8.DecodeRune(data[i:]); size > 1 || r == utf8.RuneError || run > longestRun {
			return "", atLine(line, fmt.Errorf("%w throughout; save it as UTF-8", errNotText))
		}
		if b == '\n' {
			line++
		}
		text.WriteRune(r)
	}
	return text.String(), nil
}

// windows1252 differs from Latin-1 in 32 bytes. Importing x/text's charmap for
// them would link all its code pages into every program that uses package ace.
func windows1252(b byte) rune {
	if b < 0x80 || b >= 0xa0 {
		return rune(b)
	}
	return []rune("€\ufffd‚ƒ„…†‡ˆ‰Š‹Œ\ufffdŽ\ufffd\ufffd‘’“”•–—˜™š›œ\ufffdžŸ")[b-0x80]
}
