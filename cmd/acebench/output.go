package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
)

// A document is what --json prints. Later versions may add fields to it and to
// any result, but keep the name and meaning of those that are here.
type document[R any] struct {
	Format  string        `json:"format"`
	Machine machine       `json:"machine"`
	Policy  *policyReport `json:"policy,omitempty"`
	Verdict string        `json:"verdict,omitempty"`
	Results []R           `json:"results"`
}

func (d document[R]) writeJSON(out *bytes.Buffer) error {
	e := json.NewEncoder(out)
	e.SetIndent("", "  ")
	return e.Encode(d)
}

// writeTable aligns the first left columns to the left, and the others to the right.
func writeTable(out *bytes.Buffer, left int, rows [][]string) {
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], len(cell))
		}
	}
	for i := range left {
		widths[i] = -widths[i]
	}
	for _, row := range rows {
		var line []byte
		for i, cell := range row {
			line = fmt.Appendf(line, "%*s  ", widths[i], cell)
		}
		fmt.Fprintf(out, "%s\n", bytes.TrimRight(line, " "))
	}
}

// writeParagraph writes a blank line, then text.
func writeParagraph(out *bytes.Buffer, text string) {
	out.WriteByte('\n')
	writeWrapped(out, "", text)
}

// writeWrapped writes text to the right of label, wrapped to fit 80 columns.
func writeWrapped(out *bytes.Buffer, label, text string) {
	line := label
	for i, word := range strings.Fields(text) {
		switch {
		case i == 0:
		case len(line)+1+len(word) < 80:
			line += " "
		default:
			fmt.Fprintln(out, line)
			line = strings.Repeat(" ", len(label))
		}
		line += word
	}
	fmt.Fprintln(out, line)
}

// A section is the items that share a heading.
type section[T any] struct {
	heading string
	items   []T
}

// sections groups items, in the order in which their headings first appear.
func sections[T any](items []T, heading func(T) string) []section[T] {
	var all []section[T]
	index := map[string]int{}
	for _, item := range items {
		h := heading(item)
		if _, seen := index[h]; !seen {
			index[h], all = len(all), append(all, section[T]{heading: h})
		}
		all[index[h]].items = append(all[index[h]].items, item)
	}
	return all
}
