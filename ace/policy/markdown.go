package policy

import (
	"errors"
	"fmt"
	"strings"
)

// fromMarkdown returns the table in Markdown text, if there is one. It is known by
// the row of dashes below its header. Every line keeps its number, and one that
// is not in the table becomes a single cell: a title above it, or a note below.
func fromMarkdown(text string) (t table, found bool, err error) {
	dashes, width := findDashes(text)
	if dashes == 0 {
		return table{}, false, nil
	}
	var csv strings.Builder
	number := 0
	for line := range strings.Lines(text) {
		number++
		switch line = trim(line); {
		case number == dashes, strings.HasPrefix(line, "```"):
		case number > dashes && isDashes(line) && strings.Contains(line, "--"):
			return table{}, true, atLine(number, errors.New("a second table starts here; a file holds one policy"))
		case number < dashes-1 || !strings.Contains(line, "|"):
			writeCell(&csv, line)
		default:
			if cells := writeRow(&csv, line); cells != width {
				return table{}, true, atLine(number, fmt.Errorf("the row of dashes has %d cells, and this row has %d", width, cells))
			}
		}
		csv.WriteByte('\n')
	}
	return table{csv.String(), 1, '|'}, true, nil
}

// findDashes returns the line of the first row of dashes below a header, or 0, and its number of cells.
func findDashes(text string) (number, cells int) {
	var previous string
	for line := range strings.Lines(text) {
		number++
		if line = trim(line); isDashes(line) && strings.Contains(previous, "|") && !strings.HasPrefix(text, "sep=") {
			return number, strings.Count(strings.Trim(line, "|"), "|") + 1
		}
		previous = line
	}
	return 0, 0
}

func isDashes(line string) bool {
	return strings.Trim(line, "|-: \t") == "" && strings.Contains(line, "|") && strings.Contains(line, "-")
}

// writeRow writes a line's cells without their emphasis, and counts them.
func writeRow(csv *strings.Builder, line string) (cells int) {
	const escapedBar = "\x00" // no text has one
	line = strings.TrimSuffix(strings.TrimPrefix(strings.ReplaceAll(line, `\|`, escapedBar), "|"), "|")
	for text := range strings.SplitSeq(line, "|") {
		if cells++; cells > 1 {
			csv.WriteByte('|')
		}
		text = trim(text)
		for _, sign := range []string{"**", "__", "*", "_", "`"} {
			if len(text) > 2*len(sign) && strings.HasPrefix(text, sign) && strings.HasSuffix(text, sign) {
				text = text[len(sign) : len(text)-len(sign)]
			}
		}
		writeCell(csv, strings.ReplaceAll(strings.ReplaceAll(text, escapedBar, "|"), `\_`, "_"))
	}
	return cells
}

func writeCell(csv *strings.Builder, text string) {
	if strings.ContainsAny(text, `"|`) {
		text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	csv.WriteString(text)
}

// withoutFence drops the ``` lines around a whole file that was pasted from a page.
// Every line keeps its number.
func withoutFence(text string) string {
	const fence = "```"
	inner := trim(text)
	if !strings.HasPrefix(inner, fence) || !strings.HasSuffix(inner, "\n"+fence) || strings.Count(inner, fence) != 2 {
		return text
	}
	before, rest, _ := strings.Cut(text, fence)
	language, body, _ := strings.Cut(rest, "\n")
	if len(words(language)) > 1 { // it could be a rule
		return text
	}
	body, _, _ = strings.Cut(body, fence)
	return before + "\n" + body
}
