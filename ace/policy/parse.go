package policy

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/acecore/acecore/internal/rolename"
)

// MaxFileSize is the most bytes that [Parse] takes. It leaves room for a matrix
// of 4096 by 4096 roles that spells out TRUE and FALSE.
const MaxFileSize = 128 << 20

// Parse reads a rule file, a matrix or a list of pairs, and tells them apart by
// their content. Show the result's [Policy.Warnings] to whoever wrote the file.
//
// A rule file declares roles and says who writes to whom. Slots follow the order
// of declaration, and a rule implies nothing else, not even that a role writes to itself.
//
//	roles: control room, historian   # both sides; or "senders:" or "receivers:"
//	historian -> control room
//	control room -> *                # * is every role
//	bell-lapadula: public < secret   # declares levels that write up; "biba:" writes down
//	compartments: nato, crypto       # adds roles such as "secret+nato" to that order
//
// A matrix is a table with senders in rows and receivers in columns. The marks x,
// 1, y, yes, true, allow and ✓ allow; an empty cell, 0, n, no, false, deny, - and ✗ deny.
//
//	sender,finance,audit
//	finance,x,x
//	audit,,x
//
// A list of pairs is a table with one allowed flow in each row.
//
//	from,to
//	finance,audit
//
// Parse also reads the JSON of [Policy.MarshalJSON].
//
// The text may be UTF-8, UTF-16 or Windows-1252. A table may be Markdown, or be
// separated by commas, semicolons or tabs. Letter case and spacing do not matter;
// a role keeps its first spelling. Whatever is unclear is refused, with the line
// and the cause.
func Parse(data []byte) (*Policy, error) {
	if len(data) > MaxFileSize {
		return nil, invalid(fmt.Errorf("the file is larger than the limit of %d MiB", MaxFileSize>>20))
	}
	text, err := decode(data)
	if err != nil {
		return nil, invalid(err)
	}
	p, err := parseText(text)
	if err != nil {
		return nil, invalid(err)
	}
	return p, nil
}

func parseText(text string) (*Policy, error) {
	if text = withoutFence(text); isJSON(text) {
		return parseJSON([]byte(text))
	}
	switch t, isMarkdown, err := fromMarkdown(text); {
	case err != nil:
		return nil, err
	case isMarkdown:
		return parseTable([]table{t})
	case isRuleFile(text):
		return parseRules(text)
	}
	return parseTable(tablesIn(text))
}

// parseTable reads a matrix or a list of pairs, given the ways to split the text.
// Marks such as y and n are also fair names for roles, and so are "from" and
// "to". So a table that is a whole matrix with only the basic marks is read as that.
func parseTable(tables []table) (*Policy, error) {
	if m, err := readMatrix(tables, reading{marks: basicMarks}); err == nil {
		return m.finish()
	}
	p, isList, listErr := parsePairs(tables)
	if isList && listErr == nil {
		return p, nil
	}
	m, err := readMatrix(tables, reading{marks: allMarks})
	if err != nil && !isList {
		m, err = readMatrix(tables, reading{marks: allMarks, withNotes: true})
	}
	if err != nil {
		return nil, cmp.Or(listErr, err)
	}
	return m.finish()
}

var errEmpty = errors.New("there are no roles; write rules such as \"roles: a, b\" and \"a -> b\", or a matrix")

// isRuleFile tells a rule file from a table. A matrix's title and corner may look
// like statements, so only those that follow a row of marks count against it.
func isRuleFile(text string) bool {
	var declares, marked bool
	var last string
	for _, line := range codeLines(text) {
		keyword, _ := cutKeyword(line)
		declares = declares || keyword != ""
		switch {
		case keyword == "" && !hasArrow(line):
			marked = marked || allMarks.followSeparator(line)
		case marked && declares:
			return true
		}
		last = line
	}
	return !marked && (declares || hasArrow(last) || strings.Contains(last, ":")) && !isPairList(text)
}

// codeLines yields what is left of each line without its comment, if anything, and its number.
func codeLines(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		number := 0
		for line := range strings.Lines(text) {
			number++
			line, _, _ = strings.Cut(line, "#")
			line = strings.TrimFunc(line, func(r rune) bool { return isBlank(r) || isSeparator(r) })
			if line != "" && !yield(number, line) {
				return
			}
		}
	}
}

func atLine(number int, err error) error { return fmt.Errorf("line %d: %w", number, err) }

// isBlank includes the zero-width spaces that come along with pasted text.
func isBlank(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff' }

func trim(s string) string { return strings.TrimFunc(s, isBlank) }

// A roster collects the roles of a file.
type roster struct {
	senders, receivers side
	// key maps all spellings of a name to one string.
	key func(name string) string
}

// A side is the senders or the receivers.
type side struct {
	noun  string
	names []string
	index map[string]int // by key
	seen  map[string]int // by spelling, to spare a large file the work of making keys
}

func newRoster() roster {
	return roster{
		senders:   side{noun: "sender", index: map[string]int{}, seen: map[string]int{}},
		receivers: side{noun: "receiver", index: map[string]int{}, seen: map[string]int{}},
		key:       rolename.Fold,
	}
}

// add returns the index of name on side s, where it is added if it is new.
func (r *roster) add(s *side, name string) (index int, isNew bool, err error) {
	if name, err = tidy(name); err != nil {
		return 0, false, err
	}
	key := r.key(name)
	if i, ok := s.index[key]; ok {
		return i, false, nil
	}
	if len(s.names) == maxRoles {
		return 0, false, tooMany(s.noun)
	}
	if i, ok := r.opposite(s).index[key]; ok {
		name = r.opposite(s).names[i]
	}
	s.index[key] = len(s.names)
	s.names = append(s.names, name)
	return len(s.names) - 1, true, nil
}

func (r *roster) opposite(s *side) *side {
	if s == &r.senders {
		return &r.receivers
	}
	return &r.senders
}

func (s *side) has(key string) bool {
	_, ok := s.index[key]
	return ok
}

func (s *side) remember(spelling string, index int) {
	if len(s.seen) < 2*maxRoles {
		s.seen[spelling] = index
	}
}

// tidy returns a checked copy of name, composed and with single spaces.
func tidy(name string) (string, error) {
	const roomForSpaces = 4 * rolename.MaxLen
	if len(name) <= roomForSpaces {
		name = strings.Clone(norm.NFC.String(strings.Join(strings.Fields(name), " ")))
	}
	return name, rolename.Check(name)
}
