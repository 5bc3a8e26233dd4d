package inbox

import (
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Limits on a name. They also bound the folders that one parcel can make.
const (
	MaxName  = 4096 // bytes
	maxPart  = 255  // bytes, as on most file systems
	maxDepth = 64
)

// checkName says why a sender's name is not to be used, by Windows' rules too if asked.
func checkName(name string, windows bool) error {
	parts := strings.Split(name, "/")
	switch {
	case len(name) > MaxName:
		return fmt.Errorf("it is longer than %d bytes", MaxName)
	case len(parts) > maxDepth:
		return fmt.Errorf("it has more than %d parts", maxDepth)
	case !utf8.ValidString(name):
		return errors.New("it is not UTF-8")
	case strings.ContainsFunc(name, isControl):
		return errors.New("it has a control character")
	case strings.Contains(name, `\`):
		return errors.New("it has a backslash")
	case strings.HasPrefix(name, "/"):
		return errors.New("it is an absolute path")
	case slices.ContainsFunc(parts, func(p string) bool { return p == "" || p == "." || p == ".." }):
		return errors.New(`it has a part that is empty, "." or ".."`)
	case slices.ContainsFunc(parts, func(p string) bool { return len(p) > maxPart }):
		return fmt.Errorf("it has a part longer than %d bytes", maxPart)
	// The folder may be a home folder, where ".ssh/authorized_keys" opens the door and
	// "-rf" waits for "rm *". Our own temporary files start with a dot as well.
	case name[0] == '.' || name[0] == '-':
		return errors.New("it starts with a dot or a dash")
	case windows && slices.ContainsFunc(parts, reservedOnWindows):
		return errors.New("it is not a valid name on Windows")
	}
	return nil
}

// isControl includes the characters that reorder or break a line of text.
func isControl(r rune) bool {
	return unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// reservedOnWindows reports whether Windows would refuse part, change it, or take it for a device.
func reservedOnWindows(part string) bool {
	if strings.ContainsAny(part, `<>:"|?*`) || strings.HasSuffix(part, ".") || strings.HasSuffix(part, " ") {
		return true
	}
	stem, _, _ := strings.Cut(strings.ToUpper(part), ".")
	stem = strings.TrimRight(stem, " ")
	if strings.HasPrefix(stem, "COM") || strings.HasPrefix(stem, "LPT") {
		return utf8.RuneCountInString(stem) == 4 && strings.ContainsAny(stem[3:], "0123456789¹²³")
	}
	return slices.Contains([]string{"CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"}, stem)
}

// marked returns a safe file name with a mark before its extension: report-MARK.pdf.
func marked(base, mark string) string {
	const maxExtension = 16
	extension := path.Ext(base)
	if len(extension) > maxExtension || extension == base {
		extension = ""
	}
	stem, end := strings.TrimSuffix(base, extension), "-"+mark+extension
	return strings.ToValidUTF8(stem[:min(len(stem), maxPart-len(end))], "") + end
}

// flattened returns, for any name, a file name that is safe on every system: MARK-passwd.
func flattened(name, mark string) string {
	const kept = 100 // bytes, from the end
	plain := strings.Map(func(r rune) rune {
		if r < utf8.RuneSelf && (unicode.IsLetter(r) || unicode.IsDigit(r)) || r == '.' || r == '-' {
			return r
		}
		return '_'
	}, path.Base(name))
	return strings.TrimRight(mark+"-"+plain[max(len(plain)-kept, 0):], ".-")
}
