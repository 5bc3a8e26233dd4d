package policy

import (
	"fmt"
	"slices"
)

// Warnings returns the places where [Parse] may have read the file otherwise than
// its writer meant, such as a rule that runs against an order. Each is one line
// of text that is safe to print; the wording may change. A policy that did not
// come from Parse has none.
func (p *Policy) Warnings() []string { return slices.Clone(p.warnings) }

// warnings collects those of one kind. It keeps the first, and counts the rest.
type warnings struct {
	kept []string
	more int
}

func (w *warnings) addf(line int, format string, args ...any) {
	w.add(atLine(line, fmt.Errorf(format, args...)).Error())
}

func (w *warnings) add(text string) {
	const most = 20
	if len(w.kept) == most {
		w.more++
		return
	}
	w.kept = append(w.kept, text)
}

func (w *warnings) list() []string {
	if w.more == 0 {
		return w.kept
	}
	return append(w.kept, fmt.Sprintf("and %d more like these", w.more))
}
