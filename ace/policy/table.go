package policy

import (
	"errors"
	"io"
	"strings"
)

// A table reads the rows of CSV text. Unlike encoding/csv it takes spaces around
// quotes, and its memory does not grow with the number of empty cells.
type table struct {
	rest      string
	line      int // of the start of rest
	separator byte
}

const separators = ",;\t"

// sampleRows is how many rows are read to tell a table's separator and its form.
const sampleRows = 64

// tablesIn returns a table for each separator that text may have. Excel's "sep=" line leaves one.
func tablesIn(text string) (tables []table) {
	first, rest, _ := strings.Cut(text, "\n")
	if named, ok := strings.CutPrefix(strings.Trim(first, `" `), "sep="); ok && len(named) == 1 && named != `"` {
		return []table{{rest, 2, named[0]}}
	}
	for _, separator := range []byte(separators) {
		tables = append(tables, table{text, 1, separator})
	}
	return tables
}

// A row holds the cells that are not empty. There is at least one.
type row struct {
	line  int
	cells []cell
	width int // in cells, the empty ones too
}

type cell struct {
	column int // from 0
	text   string
	quoted bool
}

func (r row) first() cell { return r.cells[0] }
func (r row) last() cell  { return r.cells[len(r.cells)-1] }

// text joins the cells of a title, in which a comma was punctuation.
func (r row) text() string {
	texts := make([]string, len(r.cells))
	for i, c := range r.cells {
		texts[i] = c.text
	}
	return strings.Join(texts, ", ")
}

func (r row) isComment() bool { return strings.HasPrefix(r.first().text, "#") }

// next returns the next row that is not empty, in buf's memory, or io.EOF.
func (t *table) next(buf []cell) (row, error) {
	for t.rest != "" {
		r := row{line: t.line, cells: buf[:0]}
		for column, more := 0, true; more; column++ {
			var c cell
			var err error
			if c, more, err = t.cell(column); err != nil {
				return row{}, atLine(r.line, err)
			}
			r.width = column + 1
			if c.text == "" {
				continue
			}
			if len(r.cells) > maxRoles {
				return row{}, atLine(r.line, tooMany("receiver"))
			}
			r.cells = append(r.cells, c)
		}
		if len(r.cells) > 0 {
			return r, nil
		}
	}
	return row{}, io.EOF
}

// cell reads one cell, and reports whether its row has more.
func (t *table) cell(column int) (c cell, more bool, err error) {
	end := t.endOfCell(0)
	c = cell{column: column, text: trim(t.rest[:end])}
	if strings.HasPrefix(c.text, `"`) {
		open := strings.IndexByte(t.rest, '"') + 1
		length := quotedLength(t.rest[open:])
		if length < 0 {
			return cell{}, false, errors.New("a quotation mark is never closed")
		}
		// With text after the closing mark, the marks are part of the cell.
		if closed, after := open+length+1, t.endOfCell(open+length+1); trim(t.rest[closed:after]) == "" {
			text := t.rest[open : open+length]
			t.line += strings.Count(text, "\n")
			c.text, c.quoted, end = trim(strings.ReplaceAll(text, `""`, `"`)), true, after
		}
	}
	if more = end < len(t.rest) && t.rest[end] == t.separator; !more {
		t.line++
	}
	t.rest = t.rest[min(end+1, len(t.rest)):]
	return c, more, nil
}

func (t *table) endOfCell(i int) int {
	for i < len(t.rest) && t.rest[i] != t.separator && t.rest[i] != '\n' {
		i++
	}
	return i
}

// quotedLength returns the index of the first quotation mark that is not doubled, or -1.
func quotedLength(s string) int {
	for i := 0; i < len(s); i++ {
		if s[i] == '"' {
			if !strings.HasPrefix(s[i+1:], `"`) {
				return i
			}
			i++
		}
	}
	return -1
}

// columnName returns a column's letters in a spreadsheet: A to Z, then AA.
func columnName(column int) (name string) {
	for ; column >= 0; column = column/26 - 1 {
		name = string(rune('A'+column%26)) + name
	}
	return name
}
