package wire

import "strings"

// encoding/base64 looks each character up in a table, which would index memory
// by a key's bytes. These routines use arithmetic, and branch only on whether a
// character is a base64 digit at all.

// filler is what editors, mail and lists of strings put among the digits: white space,
// quoting marks, commas, and the bytes of a no-break space in UTF-8 or Latin-1.
const filler = " \t\r\n>\"',\xc2\xa0"

// within returns all ones if lo ≤ x ≤ hi, and otherwise zero.
func within(x, lo, hi int32) int32 { return ((lo - 1 - x) & (x - hi - 1)) >> 31 }

// digit returns the character for 0 ≤ v < 64.
func digit(v int32) byte {
	return byte(within(v, 0, 25)&(v+'A') | within(v, 26, 51)&(v-26+'a') | within(v, 52, 61)&(v-52+'0') |
		within(v, 62, 62)&'+' | within(v, 63, 63)&'/')
}

// value undoes digit, and returns −1 for any other character.
func value(char byte) int32 {
	c := int32(char)
	return (within(c, 'A', 'Z')&(c-'A'+1) | within(c, 'a', 'z')&(c-'a'+27) | within(c, '0', '9')&(c-'0'+53) |
		within(c, '+', '+')&63 | within(c, '/', '/')&64) - 1
}

// appendBase64 appends src in padded base64.
func appendBase64(dst, src []byte) []byte {
	for len(src) > 0 {
		var b [3]byte
		n := copy(b[:], src)
		v := int32(b[0])<<16 | int32(b[1])<<8 | int32(b[2])
		group := [4]byte{digit(v >> 18), digit(v >> 12 & 63), digit(v >> 6 & 63), digit(v & 63)}
		copy(group[n+1:], "==")
		dst, src = append(dst, group[:]...), src[n:]
	}
	return dst
}

// decodeBase64 reads canonical padded base64 with any filler in it.
func decodeBase64(text []byte) (data []byte, ok bool) {
	data = make([]byte, 0, len(text)/4*3)
	var pending int32 // its low bits have been read and not yet written
	bits, padding := 0, 0
	for _, c := range text {
		switch v := value(c); {
		case v >= 0 && padding == 0:
			pending = pending<<6 | v
			if bits += 6; bits >= 8 {
				bits -= 8
				data = append(data, byte(pending>>bits))
			}
		case c == '=':
			padding++
		case strings.IndexByte(filler, c) < 0:
			return nil, false
		}
	}
	return data, padding < 3 && bits == 2*padding && pending&(1<<bits-1) == 0
}

// looseValue is value, but also takes the two digits of URL-safe base64.
func looseValue(char byte) int32 {
	c := int32(char)
	return value(char) + within(c, '-', '-')&63 + within(c, '_', '_')&64
}

// decodeLoose decodes the digits of either alphabet in text, and skips all else.
func decodeLoose(text []byte) []byte {
	data := make([]byte, 0, len(text)*3/4)
	var pending int32
	bits := 0
	for _, c := range text {
		if v := looseValue(c); v >= 0 {
			pending = pending<<6 | v
			if bits += 6; bits >= 8 {
				bits -= 8
				data = append(data, byte(pending>>bits))
			}
		}
	}
	return data
}

// span returns the length of the digits at the start of text.
func span(text []byte) int {
	for i, c := range text {
		if looseValue(c) < 0 {
			return i
		}
	}
	return len(text)
}

// measureRun takes text that starts with a word of digits. If that could be a line of
// wrapped base64, the run goes on over further lines of its width, and one shorter line.
// The run is text[:end], and its last line starts at last.
func measureRun(text []byte) (last, end int) {
	const maxWidth = 80 // any key on one line is longer
	width := span(text)
	for end = width; width <= maxWidth && end-last == width; {
		next := end
		for next < len(text) && looseValue(text[next]) < 0 && strings.IndexByte(" \t\r\n>", text[next]) >= 0 {
			next++
		}
		n := span(text[next:])
		if n == 0 || n > width {
			break
		}
		last, end = next, next+n
	}
	return last, end
}
