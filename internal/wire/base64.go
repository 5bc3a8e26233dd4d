package wire

import "strings"

// encoding/base64 looks each character up in a table, which would index memory
// by a key's bytes. These routines use arithmetic, and branch only on whether a
// character is a base64 digit at all.

// filler is what editors and mail put among the digits: white space, quoting
// marks, and the bytes of a no-break space in UTF-8 or Latin-1.
const filler = " \t\r\n>\xc2\xa0"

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
