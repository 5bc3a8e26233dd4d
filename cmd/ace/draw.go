package main

import (
	"fmt"
	"iter"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/acecore/acecore/internal/rolename"
)

const (
	corner    = `from \ to`
	groupSize = 5 // columns between the gaps that guide the eye
)

// A drawing lays a policy out in lines.
type drawing struct {
	rights
	senders, receivers []string
	columns            int // of the screen
	margin             int // columns for the senders' names
}

// drawMatrix yields the lines of the first layout that fits: a table; a grid
// with the receivers' names on stairs above it; or several such grids.
func drawMatrix(p rights, columns int) iter.Seq[string] {
	d := &drawing{rights: p, senders: printable(p.Senders()), receivers: printable(p.Receivers()), columns: columns}
	d.margin = max(min(widest(d.senders), columns/3), len(corner)) + 2
	n := len(d.receivers)
	if d.margin+screenWidth(strings.Join(d.receivers, "  ")) <= columns {
		return slices.Values(d.table())
	}
	// Each group takes two columns a receiver and a gap, and the last name sticks out.
	room := columns - d.margin - min(widest(d.receivers), columns/3) + 3
	each := max(room/(2*groupSize+1), 1) * groupSize
	if n <= each {
		return slices.Values(d.grid())
	}
	return func(yield func(string) bool) {
		for from := 0; from < n; from += each {
			for _, line := range d.part(from, min(from+each, n)) {
				if !yield(line) {
					return
				}
			}
		}
	}
}

// printable escapes names in place. Those in another program's master key may be any text.
func printable(names []string) []string {
	for i, name := range names {
		names[i] = rolename.Printable(name)
	}
	return names
}

func (d *drawing) table() []string {
	lines := append([]string{""}, d.row(corner, strings.Join(d.receivers, "  "))...)
	for i, sender := range d.senders {
		var marks strings.Builder
		for j, receiver := range d.receivers {
			w := screenWidth(receiver)
			marks.WriteString(pad(pad("", (w-1)/2)+d.mark(i, j), w+2))
		}
		lines = append(lines, d.row(sender, marks.String())...)
	}
	return lines
}

func (d *drawing) grid() []string {
	lines := append([]string{""}, d.stairs(0, len(d.receivers))...)
	for i, sender := range d.senders {
		lines = append(lines, d.row(sender, d.marks(i, 0, len(d.receivers)))...)
	}
	return lines
}

// part draws some of the receivers. Large policies repeat themselves, so it
// leaves out senders with no right here, and draws equal rows once.
func (d *drawing) part(from, to int) []string {
	title := fmt.Sprintf("Receivers %d to %d of %d", from+1, to, len(d.receivers))
	var rows []string
	sharers := map[string][]string{}
	for i, sender := range d.senders {
		if marks := d.marks(i, from, to); strings.Contains(marks, "x") {
			if sharers[marks] == nil {
				rows = append(rows, marks)
			}
			sharers[marks] = append(sharers[marks], sender)
		}
	}
	lines := append([]string{"", title + ", and all who may write to them:", ""}, d.stairs(from, to)...)
	for _, marks := range rows {
		lines = append(lines, d.row(sharers[marks][0], marks)...)
		lines = append(lines, d.likewise(sharers[marks][1:])...)
	}
	if len(rows) == 0 {
		lines = append(lines, "(nobody)")
	}
	return lines
}

func (d *drawing) likewise(names []string) (lines []string) {
	const lead = "  likewise"
	line := lead
	for i, name := range names {
		if i < len(names)-1 {
			name += ","
		}
		if i > 0 && screenWidth(line)+1+screenWidth(name) > d.columns {
			lines, line = append(lines, line), pad("", len(lead))
		}
		if line += " " + name; i == len(names)-1 {
			lines = append(lines, line)
		}
	}
	return lines
}

// stairs names each receiver at the top of a line that leads down to its column.
func (d *drawing) stairs(from, to int) (lines []string) {
	rails := ""
	for j := from; j < to; j++ {
		lines = append(lines, pad("", d.margin)+rails+d.receivers[j])
		rails += "|" + gapAfter(j)
	}
	return append(lines, d.row(corner, rails)...)
}

func (d *drawing) marks(sender, from, to int) string {
	var marks strings.Builder
	for j := from; j < to; j++ {
		marks.WriteString(d.mark(sender, j))
		marks.WriteString(gapAfter(j))
	}
	return marks.String()
}

func (d *drawing) mark(sender, receiver int) string {
	if d.Allows(sender, receiver) {
		return "x"
	}
	return "."
}

func gapAfter(receiver int) string {
	if (receiver+1)%groupSize == 0 {
		return "  "
	}
	return " "
}

// row gives a name that is too long for the margin a line of its own. No name
// is cut short, since two could then look the same.
func (d *drawing) row(name, marks string) []string {
	marks = strings.TrimRight(marks, " ")
	if screenWidth(name)+2 > d.margin {
		return []string{name, pad("", d.margin) + marks}
	}
	return []string{pad(name, d.margin) + marks}
}

func pad(text string, columns int) string {
	return text + strings.Repeat(" ", max(columns-screenWidth(text), 0))
}

func widest(names []string) (columns int) {
	for _, name := range names {
		columns = max(columns, screenWidth(name))
	}
	return columns
}

// screenWidth returns the columns that a terminal gives to text.
func screenWidth(text string) (columns int) {
	for _, r := range text {
		switch {
		case r <= unicode.MaxASCII:
			columns++
		case unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf):
		default:
			columns++
			if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
				columns++
			}
		}
	}
	return columns
}
