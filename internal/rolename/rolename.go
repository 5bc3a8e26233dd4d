// Package rolename says what a role may be called, and when two names are the same.
package rolename

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// MaxLen is the most bytes that a key file holds for a name.
const MaxLen = 255

// Check says why a policy may not give a role this name, or returns nil.
// Names that pass are safe to print and cannot lead out of a folder.
func Check(name string) error {
	var cause string
	switch {
	case name == "":
		return errors.New("a role's name is empty")
	case len(name) > MaxLen:
		cause = fmt.Sprintf("has %d bytes; the limit is %d", len(name), MaxLen)
	case !utf8.ValidString(name):
		cause = "is not UTF-8"
	case strings.ContainsRune(name, utf8.RuneError):
		cause = "has lost a character to a wrong encoding; type it again and save as UTF-8"
	case strings.ContainsFunc(name, hidden) || strings.TrimFunc(name, modifier) == "":
		cause = "has a control or invisible character"
	case strings.TrimSpace(name) != name:
		cause = "starts or ends with a space"
	case isPath(name):
		cause = `could escape the key folder; a name has no \, is not . or .., and has / only between words`
	default:
		return nil
	}
	return fmt.Errorf("the name %s %s", Quote(name), cause)
}

// isPath reports whether name, taken as a path, could lead out of a folder.
// "IT/OT" cannot. Windows drops the dots and spaces that end a part of a path.
func isPath(name string) bool {
	if strings.Contains(name, "/") {
		for part := range strings.SplitSeq(name, "/") {
			if strings.Trim(part, ". ") == "" {
				return true
			}
		}
	}
	return name == "." || name == ".." || strings.Contains(name, `\`)
}

// hidden reports whether r moves the cursor, reorders text or shows as nothing.
func hidden(r rune) bool {
	return !modifier(r) && unicode.In(r, unicode.Cc, unicode.Cf, unicode.Zl, unicode.Zp,
		unicode.Other_Default_Ignorable_Code_Point, unicode.Noncharacter_Code_Point)
}

// modifier reports whether r only changes the shape of its neighbours.
// Persian, the Indic scripts and emoji cannot be spelled without these.
func modifier(r rune) bool {
	const nonJoiner, joiner = '\u200c', '\u200d'
	return r == nonJoiner || r == joiner || unicode.Is(unicode.Variation_Selector, r)
}

// Fold returns a key that is equal for names that differ only in letter case,
// Unicode normalisation or spacing. Neither people nor the file systems of
// Windows and macOS tell such names apart.
func Fold(name string) string {
	name = strings.Join(strings.Fields(norm.NFD.String(name)), " ")
	return strings.ReplaceAll(strings.Map(foldRune, name), "ß", "SS")
}

// foldRune returns the least rune that equals r in any letter case.
func foldRune(r rune) rune {
	if modifier(r) {
		return -1
	}
	least := r
	for f := unicode.SimpleFold(r); f != r; f = unicode.SimpleFold(f) {
		least = min(least, f)
	}
	return least
}

// Quote returns any text in quotes, short enough and safe for a message.
func Quote(text string) string {
	const most = 60
	if utf8.RuneCountInString(text) > most {
		return Printable(fmt.Sprintf("%.*q...", most, text))
	}
	return Printable(strconv.Quote(text))
}

// Printable returns text with an escape in place of each control or invisible
// character. It is for names that no policy has checked, as in a key file.
func Printable(text string) string {
	var b strings.Builder
	for _, r := range text {
		if hidden(r) {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}
