package policy

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/acecore/acecore/internal/rolename"
)

// longestLabel bounds the work on a cell of any length.
const longestLabel = 4 * rolename.MaxLen

// words returns the runs of letters in a label, in lower case. A capital after a
// small letter starts a word, as in "SourceRole". Text too long for a label has none.
func words(label string) []string {
	if len(label) > longestLabel {
		return nil
	}
	var spaced strings.Builder
	var previous rune
	for _, r := range label {
		if unicode.IsLower(previous) && unicode.IsUpper(r) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(unicode.ToLower(r))
		previous = r
	}
	return strings.FieldsFunc(spaced.String(), func(r rune) bool { return !unicode.IsLetter(r) })
}

// A wordList holds words in lower case.
type wordList []string

func newWordList(spaced string) wordList { return strings.Fields(spaced) }

func (l wordList) has(word string) bool { return slices.Contains(l, word) }

// is reports whether label is one of the words and nothing more.
func (l wordList) is(label string) bool {
	return l.has(strings.ToLower(strings.TrimRight(label, ":?")))
}

var (
	totalWords = newWordList(`total totals subtotal subtotals sum sums count counts counta countif tally σ
		summe gesamt gesamtergebnis anzahl somme totale totaal suma summa итого всего 合计 总计 合計 総計 小计 小計 합계`)
	// These may stand beside such a word, as in "Grand Total". "Total Quality" is a role.
	totalQualifiers = newWordList(`grand sub row rows column columns col of per all in out the allowed allow yes x number
		flow flows rights permissions role roles sender senders receiver receivers readers writers général general`)
)

func isTotal(name string) bool {
	rest := slices.DeleteFunc(words(name), totalQualifiers.has)
	return len(rest) > 0 && len(slices.DeleteFunc(rest, totalWords.has)) == 0
}

// checkCellName refuses a name in a table that is meant as something other than a role.
func checkCellName(name string) error {
	switch {
	case strings.HasPrefix(name, "*") || strings.HasSuffix(name, "*"):
		return fmt.Errorf("%s looks like a wildcard or a footnote, and a table has neither; name each role, or use * in a rule file", rolename.Quote(name))
	case strings.HasPrefix(name, "~~"):
		return fmt.Errorf("%s is struck out; delete it, or remove the ~~", rolename.Quote(name))
	case isTotal(name):
		return fmt.Errorf("%s looks like a total, not a role; delete it, or put a role of that name in a rule file", rolename.Quote(name))
	}
	return checkBrackets(name)
}

// checkWord refuses to declare a name that looks like a slip in a rule file's syntax.
func checkWord(name string) error {
	if _, err := tidy(name); err != nil {
		return err
	}
	for _, r := range name {
		if strings.ContainsRune(`<>=*:"“”≤≥＜＞：→←↔⇒`, r) {
			return fmt.Errorf("the name %s has %q, which a rule file does not allow in names", rolename.Quote(name), r)
		}
	}
	switch {
	case isEnclosed(name):
		return fmt.Errorf(`the name %s is in brackets or quotation marks; write names without them, as in "roles: a, b"`, rolename.Quote(name))
	case strings.HasPrefix(name, "- "):
		return fmt.Errorf(`the name %s starts like an item of a list; write names as in "roles: a, b"`, rolename.Quote(name))
	case name == "..." || name == "…":
		return fmt.Errorf("%s is not filled in; name each role", rolename.Quote(name))
	}
	return checkBrackets(name)
}

var (
	brackets = [][2]string{{"[", "]"}, {"{", "}"}, {"(", ")"}, {"（", "）"}, {"【", "】"}, {"「", "」"}}
	quotes   = [][2]string{{"'", "'"}, {"`", "`"}, {"‘", "’"}, {"«", "»"}}
)

// checkBrackets refuses the first piece of a list that was split inside brackets, such as "[a" of "[a, b]".
func checkBrackets(name string) error {
	for _, pair := range brackets {
		if strings.Count(name, pair[0]) > strings.Count(name, pair[1]) {
			return fmt.Errorf("the name %s opens a bracket and does not close it; a list has no brackets, and a comma ends a name", rolename.Quote(name))
		}
	}
	return nil
}

// isEnclosed reports whether name starts with a bracket or quotation mark that closes at its end.
func isEnclosed(name string) bool {
	_, size := utf8.DecodeRuneInString(name)
	for _, pair := range slices.Concat(brackets, quotes) {
		if _, after, closed := strings.Cut(name[size:], pair[1]); name[:size] == pair[0] && closed && after == "" {
			return true
		}
	}
	return false
}

// lookalikes warns of names such as "ward" and "ward.". A table declares no roles,
// so a slip in one name makes a second role.
func (r *roster) lookalikes() []string {
	var w warnings
	warned := map[string]bool{}
	first := map[string]string{} // by what is left of it without width, spaces and punctuation
	for _, name := range slices.Concat(r.senders.names, r.receivers.names) {
		bare := strings.Map(func(c rune) rune {
			if c == ' ' || unicode.IsPunct(c) {
				return -1
			}
			return c
		}, rolename.Fold(norm.NFKC.String(name)))
		switch other, ok := first[bare]; {
		case !ok:
			first[bare] = name
		case other != name && !warned[name] && r.isOnOneSide(name, other):
			warned[name] = true
			w.add(fmt.Sprintf("%s and %s look alike, but are read as two roles", rolename.Quote(other), rolename.Quote(name)))
		}
	}
	return w.list()
}

// isOnOneSide reports whether one of the names is only a sender or only a receiver.
// A slip is seldom made twice.
func (r *roster) isOnOneSide(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return r.senders.has(r.key(name)) != r.receivers.has(r.key(name)) })
}
