package policy

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/acecore/acecore/internal/rolename"
)

// A pairList is a table with one flow in each row, under a header such as "from,to".
type pairList struct {
	roster
	pairColumns
	header          row
	allowed, denied []roleSet
	flows           int
	tally           tally
	warnings        warnings
}

// pairColumns says what each column of a list of pairs holds.
type pairColumns struct {
	from, to int
	verdict  int // of a mark for each pair, or -1
	notes    []int
	unknown  []cell
}

var (
	verdictWords = newWordList("allow allowed permit permitted access action permission")
	noteWords    = newWordList("note notes comment comments remark remarks reason justification description purpose")
)

// findPairColumns reports whether r has one heading for senders and one for receivers.
func findPairColumns(r row) (p pairColumns, ok bool) {
	p = pairColumns{from: -1, to: -1, verdict: -1}
	for _, c := range r.cells {
		switch party := headingOf(c.text); {
		case party == sending && p.from < 0:
			p.from = c.column
		case party == receiving && p.to < 0:
			p.to = c.column
		case verdictWords.is(c.text) && p.verdict < 0:
			p.verdict = c.column
		case noteWords.is(c.text):
			p.notes = append(p.notes, c.column)
		default:
			p.unknown = append(p.unknown, c)
		}
	}
	return p, p.from >= 0 && p.to >= 0
}

// A pairHead is the start of a list of pairs.
type pairHead struct {
	titles []row
	stray  int // the line of a title that may be a pair, or 0
	header row
	below  table
}

func findPairHead(tables []table) (pairHead, bool) {
	for _, t := range tables {
		var head pairHead
		for range sampleRows {
			r, err := t.next(nil)
			if err != nil {
				break
			}
			if _, ok := findPairColumns(r); ok && !r.isComment() {
				head.header, head.below = r, t
				return head, true
			}
			head.titles = append(head.titles, r)
			if !r.isComment() && (len(r.cells) > 1 || hasArrow(r.first().text)) {
				head.stray = r.line
			}
		}
	}
	return pairHead{}, false
}

// isPairList reports whether text has the header of a list of pairs, with only
// titles above it. A line of a rule file, such as "senders: a, from, to", is none.
func isPairList(text string) bool {
	head, ok := findPairHead(tablesIn(text))
	if !ok || head.stray != 0 {
		return false
	}
	return !slices.ContainsFunc(head.header.cells, func(c cell) bool {
		keyword, _ := cutKeyword(c.text)
		return keyword != "" || hasArrow(c.text) || strings.Contains(c.text, "#")
	})
}

// parsePairs reads a list of pairs, if one of the tables has the header of one.
func parsePairs(tables []table) (p *Policy, isList bool, err error) {
	head, ok := findPairHead(tables)
	if !ok {
		return nil, false, nil
	}
	header, t := head.header, head.below
	l := &pairList{roster: newRoster(), header: header}
	l.pairColumns, _ = findPairColumns(header)
	switch {
	case head.stray != 0:
		return nil, true, atLine(head.stray, fmt.Errorf("this could be a pair, but the header is on line %d; move it below, or start a title with #", header.line))
	case len(l.unknown) > 0: // it might say "expired"
		return nil, true, atLine(header.line, fmt.Errorf(`column %s: a list of pairs has no column %s; delete it, or head it "allowed" or "note"`,
			columnName(l.unknown[0].column), rolename.Quote(l.unknown[0].text)))
	}
	for _, title := range head.titles {
		if err := checkLegend(title.text(), title.line, &l.warnings); err != nil {
			return nil, true, err
		}
	}
	r, err := t.next(nil)
	for ; err == nil; r, err = t.next(r.cells) {
		if err := l.readRow(r); err != nil {
			return nil, true, atLine(r.line, err)
		}
	}
	if !errors.Is(err, io.EOF) {
		return nil, true, err
	}
	if l.flows == 0 {
		return nil, true, atLine(header.line, errors.New("no pair follows the header"))
	}
	if err := l.tally.check(l.flows, &l.warnings); err != nil {
		return nil, true, err
	}
	return &Policy{l.senders.names, l.receivers.names, l.allowed, slices.Concat(l.warnings.list(), l.lookalikes())}, true, nil
}

func (l *pairList) readRow(r row) error {
	if r.isComment() {
		return nil
	}
	var from, to, verdict string
	for _, c := range r.cells {
		switch {
		case c.column == l.from:
			from = c.text
		case c.column == l.to:
			to = c.text
		case c.column == l.verdict:
			verdict = c.text
		case !slices.Contains(l.notes, c.column):
			return fmt.Errorf("column %s has %s, but no heading; write one pair a row", columnName(c.column), rolename.Quote(c.text))
		}
	}
	if l.isHeading(from) && l.isHeading(to) {
		return errors.New("this row repeats the header; delete it")
	}
	i, err := l.addName(&l.senders, from)
	if err != nil {
		return err
	}
	j, err := l.addName(&l.receivers, to)
	if err != nil {
		return err
	}
	if i == len(l.allowed) {
		l.allowed, l.denied = append(l.allowed, roleSet{}), append(l.denied, roleSet{})
	}
	l.flows++
	allows := l.verdict < 0
	if verdict != "" {
		mark := allMarks.read(verdict)
		if mark == notAMark {
			return unknownMark(verdict, from, to)
		}
		l.tally.add(mark, verdict, r.line)
		allows = mark.allows()
	}
	if allows {
		l.allowed[i].add(j)
	} else {
		l.denied[i].add(j)
	}
	if l.allowed[i].has(j) && l.denied[i].has(j) {
		return fmt.Errorf("%s -> %s is both allowed and denied", rolename.Quote(from), rolename.Quote(to))
	}
	return nil
}

func (l *pairList) isHeading(text string) bool {
	return slices.ContainsFunc(l.header.cells, func(c cell) bool { return strings.EqualFold(c.text, text) })
}

func (l *pairList) addName(s *side, name string) (int, error) {
	if i, ok := s.seen[name]; ok {
		return i, nil
	}
	switch {
	case name == "":
		return 0, fmt.Errorf("the row names no %s; each row needs both roles, and a note starts with #", s.noun)
	case strings.ContainsFunc(name, isSeparator) || strings.Contains(name, "\n") || hasArrow(name):
		return 0, fmt.Errorf("%s could be several roles; write one pair a row", rolename.Quote(name))
	case everyoneWords.is(name), !allMarks.isName(name) && len(words(name)) == 0 && !isNumber(name):
		return 0, fmt.Errorf("%s could mean every role or none; name each role, or use a rule file", rolename.Quote(name))
	}
	i, _, err := l.add(s, name)
	if err != nil {
		return 0, err
	}
	s.remember(name, i)
	return i, checkCellName(name)
}
