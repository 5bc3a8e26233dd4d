package policy

import (
	"errors"
	"fmt"
	"iter"
	"strings"

	"github.com/acecore/acecore/internal/rolename"
)

// The keywords of a rule file.
const (
	kwRoles        = "roles"
	kwSenders      = "senders"
	kwReceivers    = "receivers"
	kwBellLaPadula = "bell-lapadula"
	kwBiba         = "biba"
	kwCompartments = "compartments"
)

var keywords = []string{kwRoles, kwSenders, kwReceivers, kwBellLaPadula, kwBiba, kwCompartments}

// A ruleFile is the state of parseRules.
type ruleFile struct {
	roster
	lattice
	listed   map[*side]*roleSet // the roles that a list has declared
	rows     []roleSet
	everyone roleSet // the receivers of rules that start with *
}

// parseRules reads the text three times, so that lines may stand in any order.
func parseRules(text string) (*Policy, error) {
	if err := checkLines(text); err != nil {
		return nil, err
	}
	f := &ruleFile{roster: newRoster()}
	f.listed = map[*side]*roleSet{&f.senders: {}, &f.receivers: {}}
	for _, pass := range []func(line string) error{f.survey, f.declare, f.allow} {
		for number, line := range codeLines(text) {
			if err := pass(line); err != nil {
				return nil, atLine(number, err)
			}
		}
	}
	for _, s := range []*side{&f.senders, &f.receivers} {
		if len(s.names) == 0 {
			return nil, fmt.Errorf(`no %s is declared; add a line "roles:" or "%[1]ss:"`, s.noun)
		}
	}
	for i := range f.rows {
		f.rows[i].addAll(&f.everyone)
	}
	return &Policy{f.senders.names, f.receivers.names, f.rows}, nil
}

// survey checks that a line is a statement, and notes what orders depend on.
func (f *ruleFile) survey(line string) error {
	keyword, rest := cutKeyword(line)
	switch word, _, hasColon := cutAny(line, ":", "："); {
	case keyword != "" && rest == "":
		return fmt.Errorf("no name follows \"%s:\"; names stand on the same line", keyword)
	case keyword == kwCompartments:
		f.key = compartmentKey
		return f.setCompartments(rest)
	case keyword == kwBellLaPadula, keyword == kwBiba:
		f.orders++
	case keyword != "", hasArrow(line):
	case hasColon:
		hint := rolename.Suggest(trim(word), keywords)
		if hint == "" {
			hint = "; choose from " + strings.Join(keywords, ", ")
		}
		return fmt.Errorf("unknown keyword %s%s", rolename.Quote(trim(word)), hint)
	default:
		return fmt.Errorf(`%s is neither a declaration ("roles: a, b") nor a rule ("a -> b"); a comment starts with #`,
			rolename.Quote(line))
	}
	return nil
}

func (f *ruleFile) declare(line string) error {
	switch keyword, rest := cutKeyword(line); keyword {
	case kwRoles:
		return f.declareList(rest, &f.senders, &f.receivers)
	case kwSenders:
		return f.declareList(rest, &f.senders)
	case kwReceivers:
		return f.declareList(rest, &f.receivers)
	case kwBellLaPadula, kwBiba:
		return f.declareOrder(keyword, rest)
	case kwCompartments:
		if f.orders != 1 {
			return fmt.Errorf(`compartments need exactly one "bell-lapadula:" or "biba:" line, and there are %d`, f.orders)
		}
	}
	return nil
}

func (f *ruleFile) declareList(list string, sides ...*side) error {
	for name := range items(list) {
		if err := checkWord(name); err != nil {
			return err
		}
		for _, s := range sides {
			i, err := f.addRole(s, name)
			if err != nil {
				return err
			}
			if f.listed[s].has(i) {
				return s.twice(name)
			}
			f.listed[s].add(i)
		}
	}
	return nil
}

func (f *ruleFile) addRole(s *side, name string) (int, error) {
	i, isNew, err := f.add(s, name)
	if isNew && s == &f.senders {
		f.rows = append(f.rows, roleSet{})
		f.ordered = append(f.ordered, roleSet{})
	}
	return i, err
}

// allow applies a line if it is a rule.
func (f *ruleFile) allow(line string) error {
	if keyword, _ := cutKeyword(line); keyword != "" {
		return nil
	}
	from, to, ok := cutAny(line, "->", "→")
	if !ok || hasArrow(from) || hasArrow(to) || strings.HasSuffix(from, "<") {
		return errors.New(`a rule has one arrow, "->", from senders to receivers; write one rule a line`)
	}
	var receivers roleSet
	all, err := f.resolve(&f.receivers, to, receivers.add)
	if err != nil {
		return err
	}
	if all {
		receivers = firstRoles(len(f.receivers.names))
	}
	all, err = f.resolve(&f.senders, from, func(i int) { f.rows[i].addAll(&receivers) })
	if all {
		f.everyone.addAll(&receivers)
	}
	return err
}

// resolve calls visit for each role that a list names, and reports whether it has a *.
func (f *ruleFile) resolve(s *side, list string, visit func(int)) (all bool, err error) {
	empty := true
	for name := range items(list) {
		empty = false
		if name == "*" {
			all = true
			continue
		}
		i, err := f.find(s, name)
		if err != nil {
			return false, err
		}
		visit(i)
	}
	if empty {
		return false, fmt.Errorf("the rule names no %s", s.noun)
	}
	return all, nil
}

func (f *ruleFile) find(s *side, name string) (int, error) {
	if i, ok := s.seen[name]; ok {
		return i, nil
	}
	tidied, err := tidy(name)
	if err != nil {
		return 0, err
	}
	key := f.key(tidied)
	if i, ok := s.index[key]; ok {
		if len(s.seen) < 2*maxRoles {
			s.seen[name] = i
		}
		return i, nil
	}
	if _, ok := f.opposite(s).index[key]; ok {
		return 0, fmt.Errorf(`%s is declared only as a %s; declare it under "roles:" to make it a %s too`,
			rolename.Quote(name), f.opposite(s).noun, s.noun)
	}
	hint := rolename.Suggest(name, s.names)
	if hint == "" {
		hint = `; declare it under "roles:"`
	}
	return 0, fmt.Errorf("undeclared %s %s%s", s.noun, rolename.Quote(name), hint)
}

// cutKeyword splits "keyword: rest". The keyword is empty if the line has none.
func cutKeyword(line string) (keyword, rest string) {
	word, rest, ok := cutAny(line, ":", "：")
	if !ok {
		return "", ""
	}
	word = letters(word)
	for _, keyword := range keywords {
		if strings.EqualFold(word, letters(keyword)) {
			return keyword, trim(rest)
		}
	}
	return "", ""
}

// letters drops spaces and dashes, since Bell–La Padula has many spellings.
func letters(word string) string {
	return strings.Map(func(r rune) rune {
		if isBlank(r) || strings.ContainsRune("-‐‑–", r) {
			return -1
		}
		return r
	}, word)
}

// cutAny is strings.Cut for a sign with two spellings.
func cutAny(s, plain, other string) (before, after string, found bool) {
	before, after, found = strings.Cut(s, plain)
	if earlier, _, ok := strings.Cut(before, other); ok {
		return earlier, s[len(earlier)+len(other):], true
	}
	return before, after, found
}

// hasArrow also finds the arrows that a rule may not use, so that they get their own message.
func hasArrow(s string) bool {
	for _, arrow := range [...]string{"->", "→", "<-", "←", "↔", "=>", "⇒", "–>", "—>"} {
		if strings.Contains(s, arrow) {
			return true
		}
	}
	return false
}

// isSeparator includes the commas and semicolons of Chinese, Japanese and Arabic.
func isSeparator(r rune) bool {
	switch r {
	case ',', ';', '\t', '，', '；', '、', '،', '؛':
		return true
	}
	return false
}

// items yields the entries of a list that are not empty.
func items(list string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for item := range strings.FieldsFuncSeq(list, isSeparator) {
			if item = trim(item); item != "" && !yield(item) {
				return
			}
		}
	}
}

// checkWord refuses to declare a name that looks like a slip in the syntax.
func checkWord(name string) error {
	for _, r := range name {
		if strings.ContainsRune(`<>=*:"“”≤≥＜＞：→←↔⇒`, r) {
			return fmt.Errorf("the name %s has %q, which a rule file does not allow in names", rolename.Quote(name), r)
		}
	}
	return nil
}
