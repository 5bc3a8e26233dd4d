package manual

import (
	"fmt"
	"strings"
)

// Pages returns the manual pages of a program and its subcommands, by file name.
func (c *Command) Pages(version string) map[string]string {
	var related []string
	pages := map[string]string{}
	for _, sub := range c.subcommands {
		related = append(related, sub.title())
		pages[sub.title()+".1"] = sub.page(version, []string{c.title()})
	}
	pages[c.title()+".1"] = c.page(version, related)
	return pages
}

func (c *Command) title() string { return strings.Join(c.words, "-") }

// page gives no date, so that every build makes the same bytes.
func (c *Command) page(version string, related []string) string {
	var b strings.Builder
	fmt.Fprintf(&b, ".TH %s 1 \"\" \"acecore %s\"\n.nh\n.ad l\n", roff(strings.ToUpper(c.title())), roff(version))
	fmt.Fprintf(&b, ".SH NAME\n%s \\- %s\n", roff(c.title()), roff(c.summary))
	section := func(name, title string) {
		if paragraphs := c.sections[title]; paragraphs != nil {
			fmt.Fprintf(&b, ".SH %s\n%s", name, roffParagraphs(paragraphs))
		}
	}
	section("SYNOPSIS", "Usage")
	section("DESCRIPTION", "")
	if c.subcommands != nil {
		b.WriteString(".SH COMMANDS\n")
	}
	for _, sub := range c.subcommands {
		fmt.Fprintf(&b, ".TP\n.B %s\n%s\n", sub.name(), roff(sub.summary))
	}
	b.WriteString(".SH OPTIONS\n")
	for _, f := range c.flags {
		fmt.Fprintf(&b, ".TP\n\\fB%s\\fR \\fI%s\\fR\n%s\n", roff(strings.Join(f.spellings(), ", ")), roff(f.value), roff(f.usage))
	}
	section("EXIT STATUS", "Exit status")
	section("EXAMPLES", "Examples")
	b.WriteString(".SH SEE ALSO\n")
	for _, title := range related {
		fmt.Fprintf(&b, ".BR %s (1)\n", roff(title))
	}
	if related != nil {
		b.WriteString(".PP\n")
	}
	b.WriteString("The full manual is in the folder docs of the release. Start with tutorial.md.\n")
	return b.String()
}

// roffParagraphs fills prose, and keeps the layout of a paragraph that has indented lines.
func roffParagraphs(paragraphs []string) string {
	var parts []string
	for _, p := range paragraphs {
		lines := strings.Split(p, "\n")
		indent := len(p)
		for _, line := range lines {
			indent = min(indent, len(line)-len(strings.TrimLeft(line, " ")))
		}
		for i, line := range lines {
			lines[i] = roff(line[indent:])
		}
		text := strings.Join(lines, "\n") + "\n"
		if strings.Contains("\n"+p, "\n ") {
			text = ".nf\n" + text + ".fi\n"
		}
		parts = append(parts, text)
	}
	return strings.Join(parts, ".PP\n")
}

// roff escapes one line, so that it prints in the characters that a user would type.
func roff(line string) string {
	var b strings.Builder
	if strings.HasPrefix(line, ".") {
		b.WriteString(`\&`)
	}
	escapes := map[rune]string{'\\': `\e`, '-': `\-`, '\'': `\(aq`, '`': `\(ga`, '"': `\(dq`, '^': `\(ha`, '~': `\(ti`}
	for _, r := range line {
		switch {
		case escapes[r] != "":
			b.WriteString(escapes[r])
		case r > '~':
			fmt.Fprintf(&b, `\[u%04X]`, r)
		default:
			b.WriteRune(r)
		}
	}
	return b.String()
}
