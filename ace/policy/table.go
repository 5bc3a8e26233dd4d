package policy

import (
	"errors"
	"fmt"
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

// A row holds the cells that are not empty. There is at least one.
type row struct {
	line  int
	cells []cell
	width int // in cells, the empty ones too
}

type cell struct {
	column int // from 0
	text   string
}

func (r row) first() cell { return r.cells[0] }
func (r row) last() cell  { return r.cells[len(r.cells)-1] }

// next returns the next row that is not empty, in buf's memory, or io.EOF.
func (t *table) next(buf []cell) (row, error) {
	for t.rest != "" {
		r := row{line: t.line, cells: buf[:0]}
		for column, more := 0, true; more; column++ {
			var text string
			var err error
			if text, more, err = t.cell(); err != nil {
				return row{}, atLine(r.line, err)
			}
			r.width = column + 1
			if text == "" {
				continue
			}
			if len(r.cells) > maxRoles {
				return row{}, atLine(r.line, fmt.Errorf("there are more receiver roles than the limit of %d", maxRoles))
			}
			r.cells = append(r.cells, cell{column, text})
		}
		if len(r.cells) > 0 {
			return r, nil
		}
	}
	return row{}, io.EOF
}

// cell reads one cell, and reports whether its row has more.
func (t *table) cell() (text string, more bool, err error) {
	end := t.endOfCell(0)
	text = trim(t.rest[:end])
	if strings.HasPrefix(text, `"`) {
		open := strings.IndexByte(t.rest, '"') + 1
		length := quotedLength(t.rest[open:])
		if length < 0 {
			return "", false, errors.New("a quotation mark is never closed")
		}
		// With text after the closing mark, the marks are part of the cell.
		if closed, after := open+length+1, t.endOfCell(open+length+1); trim(t.rest[closed:after]) == "" {
			text, end = t.rest[open:open+length], after
			t.line += strings.Count(text, "\n")
			text = trim(strings.ReplaceAll(text, `""`, `"`))
		}
	}
	if more = end < len(t.rest) && t.rest[end] == t.separator; !more {
		t.line++
	}
	t.rest = t.rest[min(end+1, len(t.rest)):]
	return text, more, nil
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
