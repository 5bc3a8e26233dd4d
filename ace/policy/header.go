package policy

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/acecore/acecore/internal/rolename"
)

var errNoRows = errors.New(`this is neither a rule file, which declares "roles:", nor a matrix, which has a row for each sender below a header`)

// chooseTable returns the table in which the most of the first rows are a name
// and marks. Counting separators would not do, because names may hold the other two.
func (m *matrix) chooseTable(tables []table) (best table) {
	bestScore := -1
	for _, start := range tables {
		t, score := start, 0
		for range sampleRows {
			r, err := t.next(nil)
			if err != nil {
				break
			}
			if r.width > 1 {
				score++ // decides only where no row is sound
				if m.marks.count(r.cells[1:]) == len(r.cells)-1 {
					score += sampleRows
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
func (m *matrix) findHeader(t *table) (header, below row, err error) {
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
		case !m.isTitle(header, below):
			return header, below, nil
		}
		m.keepTitle(header)
		header = below
	}
	return row{}, row{}, err
}

// isTitle reports whether r cannot be the header, given the row below it. It
// must not pass over a true header because the first sender has a wrong mark.
func (m *matrix) isTitle(r, below row) bool {
	if len(r.cells) == 1 && r.first().column <= below.first().column {
		return true // it leaves no column for the senders' names
	}
	if m.marks.count(below.cells[1:]) > 0 {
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
	case r.first().column < below.first().column && len(r.cells) <= len(below.cells) && m.marks.isName(below.first().text):
		return true // too few cells for a corner and these columns
	}
	return below.last().column > r.last().column
}

func (m *matrix) keepTitle(r row) {
	if len(m.titles) < sampleRows {
		r.cells = slices.Clone(r.cells)
		m.titles = append(m.titles, r)
	}
}

func (m *matrix) readHeader() error {
	names := m.header.cells
	if m.header.first().column == m.nameColumn {
		m.corner, names = m.header.first().text, names[1:]
		if m.areMarks(len(names), func(i int) string { return names[i].text }) {
			return errors.New("the header is missing; the first row names the receivers")
		}
	}
	for _, c := range names {
		if m.withNotes && len(m.columns) > 0 && len(m.notes) < len(noteWords) && noteWords.is(c.text) {
			m.notes = append(m.notes, c)
			continue
		}
		if err := m.addNew(&m.receivers, c.text); err != nil {
			return fmt.Errorf("column %s: %w", columnName(c.column), err)
		}
		m.columns = append(m.columns, c.column)
	}
	return nil
}

// areMarks reports whether n texts that should be names are all marks. Beside a
// corner that is a label, only the basic marks count: x and y can then be roles.
func (m *matrix) areMarks(n int, text func(int) string) bool {
	marks := m.marks
	if m.cornerIsLabel() {
		marks = basicMarks
	}
	for i := range n {
		if marks.isName(text(i)) {
			return false
		}
	}
	return true
}

func (m *matrix) cornerIsLabel() bool {
	corner := rolename.Fold(m.corner)
	return slices.ContainsFunc([]string{"sender", "from", "role"}, func(word string) bool {
		return strings.Contains(corner, rolename.Fold(word))
	})
}

// checkLostCorner refuses a header that seems to start with a receiver and not a
// corner. Read as it is, every mark would then go to the next receiver.
func (m *matrix) checkLostCorner(w *warnings) error {
	const cure = "if it is a receiver, start the header with an empty cell, and if not, empty the corner"
	var sign string
	switch corner := m.key(m.corner); {
	case rolename.Check(corner) != nil || m.receivers.has(corner):
		return nil
	case m.senders.has(corner) && (len(m.rows) > 1 || m.wider > 0):
		sign = "it is a sender and has no column"
	case m.wider < len(m.rows) || m.cornerIsLabel() || m.senders.names[0] == m.receivers.names[0]:
		return nil
	case strings.Contains(corner, "/"): // more often "who/whom" than "IT/OT"
		w.addf(m.header.line, "%s is read as the corner, but every row is one cell wider than the header; %s", rolename.Quote(m.corner), cure)
		return nil
	default:
		sign = "every row is one cell wider than the header"
	}
	return atLine(m.header.line, fmt.Errorf("%s is in the corner, but %s; %s", rolename.Quote(m.corner), sign, cure))
}
