// Package manual makes manual pages and shell completions from a program's --help.
//
// Each program prints its table of flags from the flags that it declares, so nothing
// made here can disagree with them. Reading the help also reaches acegate, which is in
// another module, and adds no flag or code to the programs.
package manual

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/acecore/acecore/internal/cell/suites"
)

// A Command is a program, or a word after a program's name.
type Command struct {
	words   []string // such as "ace", "encrypt"
	summary string
	// sections has the help's paragraphs by their heading. Those without one are under "".
	sections    map[string][]string
	flags       []flag
	subcommands []*Command
}

type flag struct {
	short, name string
	value       string // such as "FILE"; empty for a switch
	usage       string
}

var (
	heading = regexp.MustCompile(`^(Usage|Commands|Options|Flags|Examples?|Exit status):\s`)
	// A line that continues a flag's usage is indented further than any flag.
	flagLine    = regexp.MustCompile(`^ {2,6}(?:-(\w), )?--([\w-]+)(?:\[=true\|false\]| ([A-Z]\S*))? +(\S.*)$`)
	commandLine = regexp.MustCompile(`(?m)^ *([a-z]+) +(\S.*)$`)
	flagInUsage = regexp.MustCompile(`-[a-z-]+ [A-Z]+`)
	fileInUsage = regexp.MustCompile(`\b(FILE|IN|PATH)\b`)
)

// Read describes a program and its subcommands. help returns what the program prints
// for the given arguments.
func Read(program string, help func(args ...string) (string, error)) (*Command, error) {
	c, err := read([]string{program}, help)
	if err != nil {
		return nil, err
	}
	// Subcommands have a table of their own, or else a line each in the usage.
	inUsage := regexp.MustCompile(`(?m)^ +` + regexp.QuoteMeta(program) + ` ([a-z]+) \S+ +(\S.*)$`)
	for _, m := range append(commandLine.FindAllStringSubmatch(c.section("Commands"), -1), inUsage.FindAllStringSubmatch(c.section("Usage"), -1)...) {
		sub, err := read([]string{program, m[1]}, help)
		if err != nil {
			return nil, err
		}
		sub.summary = m[2]
		c.subcommands = append(c.subcommands, sub)
	}
	return c, nil
}

func read(words []string, help func(args ...string) (string, error)) (*Command, error) {
	c := &Command{words: words, sections: map[string][]string{}}
	text, err := help(slices.Concat(words[1:], []string{"--help"})...)
	if err == nil {
		err = c.parse(text)
	}
	if err != nil {
		return nil, fmt.Errorf("%s --help: %w", strings.Join(words, " "), err)
	}
	return c, nil
}

func (c *Command) parse(help string) error {
	for paragraph := range strings.SplitSeq(strings.TrimSpace(help), "\n\n") {
		title := ""
		if m := heading.FindStringSubmatch(paragraph); m != nil {
			title = cmp.Or(map[string]string{"Flags": "Options", "Example": "Examples"}[m[1]], m[1])
			paragraph = paragraph[len(m[0]):]
			if title == "Usage" && m[0] == "Usage: " {
				paragraph = "       " + paragraph // in line with those below it
			}
		}
		c.sections[title] = append(c.sections[title], paragraph)
	}
	if c.section("Usage") == "" || c.section("") == "" {
		return errors.New("it lacks a usage or a description")
	}
	sentence, _, _ := strings.Cut(strings.Join(strings.Fields(c.sections[""][0]), " ")+" ", ". ")
	sentence = strings.TrimPrefix(sentence, c.name()+" ")
	c.summary = strings.ToLower(sentence[:1]) + sentence[1:]

	for line := range strings.Lines(c.section("Options")) {
		line = strings.TrimRight(line, " \n")
		switch m := flagLine.FindStringSubmatch(line); {
		case m != nil && strings.Contains(m[4], "   "): // a type that pflag put in place of the name
			return fmt.Errorf("the usage of --%s does not name its value in capitals", m[2])
		case m != nil:
			c.flags = append(c.flags, flag{m[1], m[2], m[3], m[4]})
		case len(c.flags) > 0 && strings.HasPrefix(line, "       "):
			c.flags[len(c.flags)-1].usage += " " + strings.TrimSpace(line)
		default:
			return fmt.Errorf("this line is not a flag: %q", line)
		}
	}
	for _, f := range []flag{{"", "version", "", "print the version"}, {"h", "help", "", "print the help"}} {
		listed := slices.ContainsFunc(c.flags, func(old flag) bool { return old.name == f.name })
		if !listed && (f.name == "help" || strings.Contains(c.section("Usage"), "--"+f.name)) {
			c.flags = append(c.flags, f)
		}
	}
	return nil
}

func (c *Command) section(title string) string { return strings.Join(c.sections[title], "\n") }

// name returns the last word of the command.
func (c *Command) name() string { return c.words[len(c.words)-1] }

// takesFiles reports whether arguments that are not flags name files.
func (c *Command) takesFiles() bool {
	return len(c.subcommands) == 0 && fileInUsage.MatchString(flagInUsage.ReplaceAllString(c.section("Usage"), ""))
}

// spellings returns "--name", and "-n" if there is one.
func (f flag) spellings() []string {
	if f.short == "" {
		return []string{"--" + f.name}
	}
	return []string{"-" + f.short, "--" + f.name}
}

// A completer has one shell's way to offer each kind of value.
type completer struct {
	files, folders, nothing string
	words                   string // a format for a list with spaces
}

func (c completer) forValue(f flag) string {
	switch {
	case f.value == "FILE":
		return c.files
	case f.value == "DIR":
		return c.folders
	case f.name == "suite":
		return fmt.Sprintf(c.words, strings.Join(suites.Names(), " "))
	}
	return c.nothing
}
