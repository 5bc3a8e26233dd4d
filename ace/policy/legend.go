package policy

import (
	"fmt"
	"slices"

	"github.com/acecore/acecore/internal/rolename"
)

var (
	allowingWords = newWordList("allow allows allowed allowlist whitelist permit permits permitted may can access")
	denyingWords  = newWordList(`deny denies denied denylist blacklist blocklist block blocked forbid forbidden
		prohibited disallowed banned barred cannot verboten interdit prohibido`)
	negations = newWordList("no not never")
)

// checkLegend looks at a title, a note or a corner for words that turn the table
// into one of forbidden flows. "x = denied" is refused, and "Blocked flows" gets a warning.
func checkLegend(text string, line int, w *warnings) error {
	var allows, denies bool
	for _, phrase := range phrasesOf(text) {
		verdict, at := firstVerdict(phrase)
		if verdict == no && phrase[0] == "x" && (at == 1 || newWordList("is means marks").has(phrase[1])) {
			return atLine(line, fmt.Errorf("%s says that x denies, but x allows; write no in the cells that deny, and yes in the others",
				rolename.Quote(text)))
		}
		allows = allows || verdict == yes
		denies = denies || verdict == no && !slices.ContainsFunc(phrase, newWordList("blank empty else other others rest default").has)
	}
	if denies && !allows {
		w.addf(line, "%s seems to speak of forbidden flows, but the table is read as the allowed ones", rolename.Quote(text))
	}
	return nil
}

// firstVerdict returns what the first word such as "allowed" or "not allowed" says, and where it starts.
func firstVerdict(phrase []string) (verdict mark, at int) {
	for i, word := range phrase {
		switch {
		case denyingWords.has(word):
			return no, i
		case !allowingWords.has(word):
		case i > 0 && negations.has(phrase[i-1]):
			return no, i - 1
		case i+1 < len(phrase) && (negations.has(phrase[i+1]) || denyingWords.has(phrase[i+1])):
			return no, i
		default:
			return yes, i
		}
	}
	return notAMark, 0
}
