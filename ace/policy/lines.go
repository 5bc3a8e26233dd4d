package policy

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/acecore/acecore/internal/rolename"
)

// checkLines refuses a rule file in which it is unclear where a line's code ends.
func checkLines(text string) error {
	number := 0
	for line := range strings.Lines(text) {
		number++
		if err := checkLine(trim(line)); err != nil {
			return atLine(number, err)
		}
	}
	return nil
}

func checkLine(line string) error {
	// These could hide a rule in a comment, or join two names.
	if i := strings.IndexAny(line, "\v\f\u0085\u2028\u2029"); i >= 0 {
		r, _ := utf8.DecodeRuneInString(line[i:])
		return fmt.Errorf("%U ends a line in only some editors; use a plain line break", r)
	}
	// "pump #1" and "pump #2" would both be the role "pump".
	code, comment, _ := strings.Cut(line, "#")
	rest := strings.TrimLeft(comment, "0123456789")
	digits := comment[:len(comment)-len(rest)]
	rest = trim(rest)
	next, _ := utf8.DecodeRuneInString(rest)
	if code != "" && digits != "" && (rest == "" || isSeparator(next) || next == '<' || next == '→' || strings.HasPrefix(rest, "->")) {
		return fmt.Errorf("%s could be a comment or the end of a name; a name has no #, and a comment can start with a space",
			rolename.Quote("#"+digits))
	}
	return nil
}
