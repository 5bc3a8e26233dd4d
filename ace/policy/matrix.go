package policy

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/acecore/acecore/internal/rolename"
)

// A matrix is a table with senders in rows and receivers in columns.
type matrix struct {
	roster
	reading
	titles     []row // the first rows above the header, and notes below it
	header     row
	nameColumn int
	corner     string
	columns    []int  // of each receiver, rising
	notes      []cell // the headings of the columns of notes
	lines      []int  // of each sender
	rows       []roleSet
	wider      int // how many rows have one cell more than the header
	tally      tally
}

// A reading is one way to tell names and marks from other text.
type reading struct {
	marks     vocabulary
	withNotes bool // a column such as "Remarks" holds notes, and is no receiver
}

// readMatrix finds the names and the marks. [matrix.finish] then judges what they mean.
func readMatrix(tables []table, how reading) (*matrix, error) {
	m := &matrix{roster: newRoster(), reading: how}
	t := m.chooseTable(tables)
	header, r, err := m.findHeader(&t)
	if err != nil {
		return nil, err
	}
	m.header, m.nameColumn = header, min(header.first().column, r.first().column)
	if err := m.readHeader(); err != nil {
		return nil, atLine(header.line, err)
	}
	for ; err == nil; r, err = t.next(r.cells) {
		if err := m.readRow(r); err != nil {
			return nil, atLine(r.line, m.explain(r, err))
		}
	}
	switch {
	case !errors.Is(err, io.EOF):
		return nil, err
	case len(m.rows) == 0:
		return nil, atLine(header.line, errNoRows)
	case m.corner != "" && m.areMarks(len(m.rows), func(i int) string { return m.senders.names[i] }):
		return nil, atLine(header.line, fmt.Errorf("column %s has marks where the senders' names belong", columnName(m.nameColumn)))
	}
	return m, nil
}

// explain adds the likely cause to an error in the first row, where a table of another shape fails.
func (m *matrix) explain(r row, err error) error {
	if len(m.rows) > 0 || len(r.cells) < 2 || slices.ContainsFunc(r.cells[1:], func(c cell) bool { return isAccessMode(c.text) }) {
		return err
	}
	switch first, second := r.first(), r.cells[1]; {
	case isNumber(first.text) && !m.receivers.has(first.text) && m.marks.isName(second.text) && !isNumber(second.text):
		return fmt.Errorf("column %s numbers the rows; delete it, so that the senders' names come first", columnName(first.column))
	case m.marks.count(r.cells) > 0:
		return err
	case len(r.cells) > 2:
		return fmt.Errorf("%w (if line %d is a title, put it in quotation marks)", err, m.header.line)
	case len(m.header.cells) == 2 && m.corner != "":
		return fmt.Errorf(`%w (a list of pairs needs the header "from,to")`, err)
	}
	return err
}

func (m *matrix) readRow(r row) error {
	name := r.first().text
	switch {
	case r.isComment() && m.marks.count(r.cells[1:]) == 0:
		m.keepTitle(r)
		return nil
	case r.isComment():
		return fmt.Errorf("%s could be a sender or a comment; delete the row or the #", rolename.Quote(name))
	case r.first().column != m.nameColumn:
		return fmt.Errorf("the row starts in column %s, but the senders' names are in column %s",
			columnName(r.first().column), columnName(m.nameColumn))
	case r.width == 1 || hasArrow(name):
		return fmt.Errorf("%s is not a sender's name followed by cells; a note starts with #", rolename.Quote(name))
	case !r.first().quoted && m.marks.followSeparator(name) && !m.receivers.has(m.key(name)):
		return fmt.Errorf("%s looks like cells with another separator; if it is one name, put it in quotation marks", rolename.Quote(name))
	}
	if err := m.addNew(&m.senders, name); err != nil {
		return err
	}
	if r.width == m.header.width+1 {
		m.wider++
	}
	var allowed roleSet
	j := 0
	for _, c := range r.cells[1:] {
		if slices.ContainsFunc(m.notes, func(heading cell) bool { return heading.column == c.column }) {
			if !m.marks.isName(c.text) {
				return fmt.Errorf("column %s has both notes and marks; delete the notes", columnName(c.column))
			}
			continue
		}
		for j < len(m.columns) && m.columns[j] < c.column {
			j++
		}
		if j == len(m.columns) || m.columns[j] != c.column {
			return fmt.Errorf("column %s has %s, but no receiver in the header", columnName(c.column), rolename.Quote(c.text))
		}
		mark := m.marks.read(c.text)
		if mark == notAMark {
			return fmt.Errorf("column %s: %w", columnName(c.column), unknownMark(c.text, name, m.receivers.names[j]))
		}
		if m.tally.add(mark, c.text, r.line); mark.allows() {
			allowed.add(j)
		}
	}
	m.rows, m.lines = append(m.rows, allowed), append(m.lines, r.line)
	return nil
}

func (m *matrix) addNew(s *side, name string) error {
	_, isNew, err := m.add(s, name)
	switch {
	case err != nil:
		return err
	case !isNew:
		return duplicate(s.noun, name)
	}
	return checkCellName(name)
}

// finish returns the policy, unless the matrix may mean another one.
func (m *matrix) finish() (*Policy, error) {
	var general, titles warnings
	if err := m.checkLostCorner(&general); err != nil {
		return nil, err
	}
	if !m.receivers.has(m.key(m.corner)) {
		if err := cmp.Or(checkCorner(m.corner, m.header.line, &general), checkLegend(m.corner, m.header.line, &general)); err != nil {
			return nil, err
		}
	}
	for _, title := range m.titles {
		if err := m.checkTitle(title, &titles); err != nil {
			return nil, err
		}
	}
	if err := m.tally.check(len(m.rows)*len(m.columns), &general); err != nil {
		return nil, err
	}
	for _, heading := range m.notes {
		general.addf(m.header.line, "the column %s is read as notes, which allow and deny nothing", rolename.Quote(heading.text))
	}
	if _, ok := findPairColumns(m.header); ok && len(m.columns) == 1 {
		general.addf(m.header.line, "this is read as a matrix with the one receiver %s, as its column holds only marks; "+
			"if they are roles, use a rule file", rolename.Quote(m.receivers.names[0]))
	}
	return &Policy{m.senders.names, m.receivers.names, m.rows, slices.Concat(general.list(), titles.list(), m.doubtfulRoles(), m.lookalikes())}, nil
}

var everyoneWords = newWordList("all any anyone everyone everybody others default")

// doubtfulRoles warns of rows and columns that may be remarks on the sheet, such
// as "Approved?". Each is on one side only, and most have a yes in every cell.
func (m *matrix) doubtfulRoles() []string {
	// In a single row or column with no role on both sides, a yes everywhere is no sign.
	telling := len(m.rows) > 1 && len(m.columns) > 1 ||
		slices.ContainsFunc(m.senders.names, func(name string) bool { return m.receivers.has(m.key(name)) })
	var w warnings
	check := func(s *side, name string, line int, full bool, kind, across string) {
		switch quoted := rolename.Quote(name); {
		case m.opposite(s).has(m.key(name)):
		case everyoneWords.is(name):
			w.addf(line, "the %s %s is read as one role of that name, not as every role", kind, quoted)
		case full && telling:
			w.addf(line, "the %s %s allows every %s and is no %s; if it is not a role, delete it", kind, quoted, across, m.opposite(s).noun)
		case strings.HasSuffix(name, "?"):
			w.addf(line, "the %s %s is read as a %s; if it is not a role, delete it", kind, quoted, s.noun)
		}
	}
	everyColumn := firstRoles(len(m.columns))
	var deniedSomewhere roleSet
	for i, name := range m.senders.names {
		denied := everyColumn.without(&m.rows[i])
		deniedSomewhere.addAll(&denied)
		check(&m.senders, name, m.lines[i], denied == roleSet{}, "row", "column")
	}
	for j, name := range m.receivers.names {
		check(&m.receivers, name, m.header.line, !deniedSomewhere.has(j), "column", "row")
	}
	return w.list()
}
