package policy

import (
	"errors"
	"fmt"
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
	line     int     // the number of the line being read
	against  warnings
}

// parseRules reads the text three times, so that lines may come in any order.
func parseRules(text string) (*Policy, error) {
	if err := checkLines(text); err != nil {
		return nil, err
	}
	f := &ruleFile{roster: newRoster()}
	f.listed = map[*side]*roleSet{&f.senders: {}, &f.receivers: {}}
	for _, pass := range []func(line string) error{f.survey, f.declare, f.allow} {
		for number, line := range codeLines(text) {
			f.line = number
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
	return &Policy{f.senders.names, f.receivers.names, f.rows, f.against.list()}, nil
}

// survey checks that a line is a statement, and notes what orders depend on.
func (f *ruleFile) survey(line string) error {
	keyword, rest := cutKeyword(line)
	switch word, _, hasColon := cutAny(line, ":", "："); {
	case keyword != "" && rest == "":
		return fmt.Errorf("no name follows \"%s:\"; put the names on the same line", keyword)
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
				return duplicate(s.noun, name)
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
		f.barred = append(f.barred, roleSet{})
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
	warned := false // once a line
	all, err = f.resolve(&f.senders, from, func(i int) {
		f.rows[i].addAll(&receivers)
		warned = warned || f.warnIfBarred(i, &receivers)
	})
	if all {
		// Only receivers that are new to * are searched, so a long file cannot make this slow.
		added := receivers.without(&f.everyone)
		f.everyone.addAll(&added)
		_, barred := f.anyBarred.firstShared(&added)
		for i := 0; barred && !warned; i++ {
			warned = f.warnIfBarred(i, &added)
		}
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
		s.remember(name, i)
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
