package wire

import "strconv"

// unescape undoes, in place, the escapes of JSON strings, shells and URLs: \n, \r, \t,
// \u002B, %2B, and a backslash before anything else. Backslashes may be repeated, as in
// a string within a string.
//
// It branches on where the escapes are. If a writer has escaped the base64 digits + and /,
// that shows their places, as the length of the file already shows their number.
func unescape(text []byte) []byte {
	out := text[:0]
	for i := 0; i < len(text); i++ {
		c := text[i]
		if c == '%' {
			if char, ok := hexByteVarTime(text[i+1:], 2); ok {
				c, i = char, i+2
			}
		} else if c == '\\' && i+1 < len(text) {
			switch text[i+1] {
			case 'n', 'r', 't':
				c, i = '\n', i+1
			case 'u':
				if char, ok := hexByteVarTime(text[i+2:], 4); ok {
					c, i = char, i+5
				}
			default:
				continue
			}
		}
		out = append(out, c)
	}
	return out
}

// hexByteVarTime reads the n digits of an escape, which stands for punctuation.
func hexByteVarTime(text []byte, n int) (char byte, ok bool) {
	if len(text) < n {
		return 0, false
	}
	v, err := strconv.ParseUint(string(text[:n]), 16, 8)
	return byte(v), err == nil
}
