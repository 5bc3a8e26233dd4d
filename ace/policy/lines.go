package policy

import (
	"fmt"
	"iter"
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

// cutKeyword splits "keyword: rest". The keyword is empty if the line has none.
func cutKeyword(line string) (keyword, rest string) {
	word, rest, ok := cutAny(line, ":", "：")
	if !ok {
		return "", ""
	}
	word = letters(word)
	for _, keyword := range keywords {
		if strings.EqualFold(word, letters(keyword)) {
			return keyword, trim(rest)
		}
	}
	return "", ""
}

// letters drops spaces and dashes, since Bell–La Padula has many spellings.
func letters(word string) string {
	return strings.Map(func(r rune) rune {
		if isBlank(r) || strings.ContainsRune("-‐‑–", r) {
			return -1
		}
		return r
	}, word)
}

// cutAny is strings.Cut for a sign with two spellings.
func cutAny(s, plain, other string) (before, after string, found bool) {
	before, after, found = strings.Cut(s, plain)
	if earlier, _, ok := strings.Cut(before, other); ok {
		return earlier, s[len(earlier)+len(other):], true
	}
	return before, after, found
}

// hasArrow also finds the arrows that a rule may not use, so that they get their own message.
func hasArrow(s string) bool {
	for _, arrow := range [...]string{"->", "→", "<-", "←", "↔", "=>", "⇒", "–>", "—>"} {
		if strings.Contains(s, arrow) {
			return true
		}
	}
	return false
}

// isSeparator includes the commas and semicolons of Chinese, Japanese and Arabic.
func isSeparator(r rune) bool {
	switch r {
	case ',', ';', '\t', '，', '；', '、', '،', '؛':
		return true
	}
	return false
}

// items yields the entries of a list that are not empty.
func items(list string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for item := range strings.FieldsFuncSeq(list, isSeparator) {
			if item = trim(item); item != "" && !yield(item) {
				return
			}
		}
	}
}
