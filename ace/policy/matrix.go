package policy

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/acecore/acecore/internal/rolename"
)

const separators = ",;\t"

// A matrix is the state of parseMatrix.
type matrix struct {
	roster
	nameColumn int
	corner     string // folded; empty if that cell is
	width      int    // of the header
	columns    []int  // of each receiver, rising
	rows       []roleSet
	wider      int // how many rows have one cell more than the header
}

func parseMatrix(text string) (*Policy, error) {
	t := openTable(text)
	header, r, err := findHeader(&t)
	if err != nil {
		return nil, err
	}
	m := &matrix{roster: newRoster(), nameColumn: min(header.first().column, r.first().column)}
	if err := m.readHeader(header); err != nil {
		return nil, atLine(header.line, err)
	}
	for ; err == nil; r, err = t.next(r.cells) {
		if err := m.readRow(r); err != nil {
			if len(m.rows) == 0 && len(r.cells) > 2 && countMarks(r.cells) == 0 {
				err = fmt.Errorf("%w (if line %d is a title, put it in quotation marks)", err, header.line)
			}
			return nil, atLine(r.line, err)
		}
	}
	if !errors.Is(err, io.EOF) {
		return nil, err
	}
	if len(m.rows) == 0 {
		return nil, atLine(header.line, errNoRows)
	}
	if sign := m.lostCorner(); sign != "" {
		return nil, atLine(header.line, fmt.Errorf("%s is in the corner, but %s; "+
			"if it is a receiver, start the header with an empty cell, and if not, empty the corner", rolename.Quote(header.first().text), sign))
	}
	if header.first().column == m.nameColumn && !slices.ContainsFunc(m.senders.names, isName) {
		return nil, atLine(header.line, fmt.Errorf("column %s has marks where the senders' names belong", columnName(m.nameColumn)))
	}
	return &Policy{m.senders.names, m.receivers.names, m.rows}, nil
}

// lostCorner returns a sign, if there is one, that the header starts with a receiver
// and not a corner. Read as it stands, every mark would then go to the next receiver.
func (m *matrix) lostCorner() (sign string) {
	isLabel := slices.ContainsFunc([]string{"sender", "from", "role"}, func(word string) bool {
		return strings.Contains(m.corner, rolename.Fold(word))
	})
	switch {
	case rolename.Check(m.corner) != nil || m.receivers.has(m.corner):
		return ""
	case m.senders.has(m.corner) && (len(m.rows) > 1 || m.wider > 0):
		return "it is a sender and has no column"
	case m.wider == len(m.rows) && !isLabel && m.senders.names[0] != m.receivers.names[0]:
		return "every row is one cell wider than the header"
	}
	return ""
}

var errNoRows = errors.New(`this is neither a rule file, which declares "roles:", nor a matrix, which has a row for each sender below a header`)

// openTable chooses the separator: the one that Excel's "sep=" line names, or
// else the one that makes the most of the first rows a name and marks. Counting
// separators would not do, because names may hold the other two.
func openTable(text string) table {
	first, rest, _ := strings.Cut(text, "\n")
	if named, ok := strings.CutPrefix(strings.Trim(first, `" `), "sep="); ok && len(named) == 1 && named != `"` {
		return table{rest, 2, named[0]}
	}
	const sample = 64
	var best table
	bestScore := -1
	for _, separator := range []byte(separators) {
		start := table{text, 1, separator}
		t, score := start, 0
		for range sample {
			r, err := t.next(nil)
			if err != nil {
				break
			}
			if r.width > 1 {
				score++ // decides only where no row is sound
				if countMarks(r.cells[1:]) == len(r.cells)-1 {
					score += sample
				}
			}
		}
		if score > bestScore {
			best, bestScore = start, score
		}
	}
	return best
}

// findHeader skips any titles, and returns the header and the row below it.
func findHeader(t *table) (header, below row, err error) {
	if header, err = t.next(nil); errors.Is(err, io.EOF) {
		err = errEmpty
	}
	for err == nil {
		below, err = t.next(nil)
		switch {
		case errors.Is(err, io.EOF) && header.isComment():
			err = errEmpty
		case errors.Is(err, io.EOF):
			err = atLine(header.line, errNoRows)
		case err != nil:
		case !isTitle(header, below):
			return header, below, nil
		}
		header = below
	}
	return row{}, row{}, err
}

// isTitle reports whether r cannot be the header, given the row below it. It
// must not pass over a true header because the first sender has a wrong mark.
func isTitle(r, below row) bool {
	if len(r.cells) == 1 && r.first().column <= below.first().column {
		return true // it leaves no column for the senders' names
	}
	if countMarks(below.cells[1:]) > 0 {
		return false
	}
	if r.isComment() && r.first().text != "#" { // a lone # is a usual corner
		return below.isComment() || below.first().column > 0 || below.last().column != r.last().column
	}
	switch {
	case below.isComment():
		return false
	case len(r.cells) > 1 && r.first().column > below.first().column:
		return false // an empty corner, and then names
	case r.first().column < below.first().column && len(r.cells) <= len(below.cells) && isName(below.first().text):
		return true // too few cells for a corner and these columns
	}
	return below.last().column > r.last().column
}

func (r row) isComment() bool { return strings.HasPrefix(r.first().text, "#") }

func (m *matrix) readHeader(header row) error {
	names := header.cells
	if header.first().column == m.nameColumn {
		m.corner, m.width = rolename.Fold(header.first().text), header.width
		if names = names[1:]; countMarks(names) == len(names) {
			return errors.New("the header is missing; the first row names the receivers")
		}
	}
	for _, c := range names {
		if err := m.addNew(&m.receivers, c.text); err != nil {
			return fmt.Errorf("column %s: %w", columnName(c.column), err)
		}
		m.columns = append(m.columns, c.column)
	}
	return nil
}

func (m *matrix) readRow(r row) error {
	name := r.first().text
	switch {
	case r.isComment() && countMarks(r.cells[1:]) == 0:
		return nil
	case r.isComment():
		return fmt.Errorf("%s could be a sender or a comment; delete the row or the #", rolename.Quote(name))
	case r.first().column != m.nameColumn:
		return fmt.Errorf("the row starts in column %s, but the senders' names are in column %s",
			columnName(r.first().column), columnName(m.nameColumn))
	case r.width == 1 || hasArrow(name):
		return fmt.Errorf("%s is not a sender's name followed by cells; a note starts with #", rolename.Quote(name))
	case !r.first().quoted && hasMark(name) && !m.receivers.has(m.key(name)):
		return fmt.Errorf("%s looks like cells with another separator; if it is one name, put it in quotation marks", rolename.Quote(name))
	}
	if err := m.addNew(&m.senders, name); err != nil {
		return err
	}
	if r.width == m.width+1 {
		m.wider++
	}
	var allowed roleSet
	j := 0
	for _, c := range r.cells[1:] {
		for j < len(m.columns) && m.columns[j] < c.column {
			j++
		}
		if j == len(m.columns) || m.columns[j] != c.column {
			return fmt.Errorf("column %s has %s, but no receiver in the header", columnName(c.column), rolename.Quote(c.text))
		}
		allows, ok := parseMark(c.text)
		if !ok {
			return fmt.Errorf("column %s: unknown mark %s for %s -> %s; x, 1, yes or true allows, and nothing, 0, no or false denies",
				columnName(c.column), rolename.Quote(c.text), rolename.Quote(name), rolename.Quote(m.receivers.names[j]))
		}
		if allows {
			allowed.add(j)
		}
	}
	m.rows = append(m.rows, allowed)
	return nil
}

func (m *matrix) addNew(s *side, name string) error {
	_, isNew, err := m.add(s, name)
	if err == nil && !isNew {
		return s.twice(name)
	}
	return err
}

func parseMark(text string) (allows, ok bool) {
	is := func(mark string) bool { return len(text) == len(mark) && strings.EqualFold(text, mark) }
	allows = is("x") || is("1") || is("yes") || is("true")
	return allows, allows || is("0") || is("no") || is("false")
}

func isName(text string) bool {
	_, isMark := parseMark(text)
	return !isMark
}

func countMarks(cells []cell) (n int) {
	for _, c := range cells {
		if !isName(c.text) {
			n++
		}
	}
	return n
}

// hasMark reports whether a mark follows a separator of any kind in line.
func hasMark(line string) bool {
	first := strings.IndexAny(line, separators)
	if first < 0 {
		return false
	}
	for text := range items(line[first:]) {
		if !isName(trim(strings.Trim(text, `"`))) {
			return true
		}
	}
	return false
}
