package policy

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/acecore/acecore/internal/rolename"
)

// A mark is what a cell of a matrix says.
type mark uint8

const (
	notAMark mark = iota
	letterX       // allows, though some write it for no
	yes
	no
	cross // denies, though some write it for x
)

func (m mark) allows() bool { return m == letterX || m == yes }

// A vocabulary is the texts that count as marks. Any other text may be a name.
type vocabulary bool

const basicMarks, allMarks vocabulary = false, true

func (v vocabulary) read(text string) mark {
	// Lowered on the stack, as a matrix may have 16 million cells.
	var lower [len("permitted")]byte
	if len(text) > len(lower) {
		return notAMark
	}
	for i, c := range []byte(text) {
		if 'A' <= c && c <= 'Z' {
			c += 'a' - 'A'
		}
		lower[i] = c
	}
	switch string(lower[:len(text)]) {
	case "x":
		return letterX
	case "1", "yes", "true":
		return yes
	case "0", "no", "false":
		return no
	}
	if v == basicMarks {
		return notAMark
	}
	// A symbol may be followed by a selector that asks for its emoji or its plain form.
	switch string(lower[:len(strings.TrimRight(text, "\ufe0e\ufe0f"))]) {
	case "y", "allow", "allowed", "permit", "permitted", "✓", "✔", "✅", "☑", "√", "🗸", "🗹", "[x]",
		"wahr", "vrai", "verdadero", "vero": // a spreadsheet saves TRUE in its own language
		return yes
	case "n", "deny", "denied", "-", "–", "—", "−", "☐", "[ ]", "falsch", "faux", "falso":
		return no
	case "✗", "✘", "✕", "✖", "×", "❌", "❎", "☒", "🗙", "🗴":
		return cross
	}
	return notAMark
}

func (v vocabulary) isName(text string) bool { return v.read(text) == notAMark }

func (v vocabulary) count(cells []cell) (n int) {
	for _, c := range cells {
		if !v.isName(c.text) {
			n++
		}
	}
	return n
}

// followSeparator reports whether a mark follows a separator of any kind in line.
func (v vocabulary) followSeparator(line string) bool {
	first := strings.IndexAny(line, separators)
	if first < 0 {
		return false
	}
	for text := range items(line[first:]) {
		if !v.isName(trim(strings.Trim(text, `"`))) {
			return true
		}
	}
	return false
}

// isAccessMode reports whether text is a mark such as R, W or R/W.
func isAccessMode(text string) bool {
	return slices.Contains([]string{"r", "w", "rw", "wr", "ro", "wo", "rx", "rwx", "read", "write", "readwrite", "readonly", "writeonly"},
		strings.Join(words(text), ""))
}

func isNumber(text string) bool {
	digits := strings.TrimRight(text, ".)")
	return digits != "" && strings.Trim(digits, "0123456789") == ""
}

// unknownMark says why text, in the cell for a flow, is no mark.
func unknownMark(text, sender, receiver string) error {
	cure := "x, 1, yes or ✓ allows, and nothing, 0, no or ✗ denies"
	switch {
	case isAccessMode(text):
		cure = "read and write marks mix two directions; a cell says only whether its row may write to its column, " +
			"so put x for W, and for R put x in the cell of the opposite flow"
	case isNumber(text):
		cure = "the only numbers are 1 and 0; delete any row or column of totals"
	}
	return fmt.Errorf("unknown mark %s for %s -> %s; %s", rolename.Quote(text), rolename.Quote(sender), rolename.Quote(receiver), cure)
}

// A tally counts a table's marks of each kind, and keeps the first of each.
type tally [cross + 1]struct {
	n, line int
	text    string
}

func (t *tally) add(m mark, text string, line int) {
	if t[m].n++; t[m].n == 1 {
		t[m].text, t[m].line = text, line
	}
}

// check refuses, or warns of, marks that could mean their opposite in a table
// of so many cells. Cells that were not tallied are empty, and deny.
func (t *tally) check(cells int, w *warnings) error {
	x, other := t[letterX], rolename.Quote(t[yes].text)
	switch {
	case t[cross].n > 0 && t[cross].n < cells && t[yes].n == 0:
		return atLine(t[cross].line, errors.New(rolename.Quote(t[cross].text)+
			" could mean yes or no, as no cell has a tick; write yes in the cells that allow"))
	case x.n == 0 || t[yes].n == 0:
	case x.n+t[yes].n == cells:
		return atLine(x.line, fmt.Errorf("%q could mean no, as %s also allows and no cell denies; write yes or no in its place", x.text, other))
	default:
		w.addf(x.line, "%q is read as yes, and so is %s; if it means no, write no", x.text, other)
	}
	return nil
}
