package policy

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/acecore/acecore/internal/rolename"
)

// maxCompartments is the most that fit, with one level: each doubles the roles.
const maxCompartments = 12

// A lattice is what a rule file knows about its orders.
type lattice struct {
	orders       int
	compartments []string
	ordered      []roleSet // for each sender, the receivers that orders have given it
	barred       []roleSet // for each sender, the receivers that are in an order with it and were not given
	anyBarred    roleSet   // the union of barred
}

// A rank is one role of an order, by its index on each side.
type rank struct{ sender, receiver int }

func (l *lattice) setCompartments(list string) error {
	if l.compartments != nil {
		return errors.New("compartments are declared twice; list them all on one line")
	}
	for name := range items(list) {
		if len(l.compartments) == maxCompartments {
			return fmt.Errorf("more than %d compartments make more roles than the limit of %d", maxCompartments, maxRoles)
		}
		name, err := tidyPart(name, true)
		if err != nil {
			return err
		}
		if slices.ContainsFunc(l.compartments, func(c string) bool { return rolename.Fold(c) == rolename.Fold(name) }) {
			return duplicate("compartment", name)
		}
		l.compartments = append(l.compartments, name)
	}
	return nil
}

// tidyPart checks the name of a level or a compartment.
func tidyPart(name string, joined bool) (string, error) {
	if joined && strings.Contains(name, "+") {
		return "", fmt.Errorf("the name %s has '+', which joins a level and its compartments", rolename.Quote(name))
	}
	if err := checkWord(name); err != nil {
		return "", err
	}
	return tidy(name)
}

// compartmentKey folds a name such that its compartments may come in any order.
func compartmentKey(name string) string {
	parts := strings.Split(name, "+")
	for i := range parts {
		parts[i] = rolename.Fold(parts[i])
	}
	slices.Sort(parts[1:])
	return strings.Join(parts, "+")
}

// declareOrder declares the roles of "a < b < c", level by level, and within a
// level by counting in binary over the compartments. So a role's position is
// level<<len(compartments) | set.
func (f *ruleFile) declareOrder(keyword, chain string) error {
	levels, sets := strings.Count(chain, "<")+1, 1<<len(f.compartments)
	if levels > maxRoles/sets {
		return fmt.Errorf("%d levels and %d compartments make more roles than the limit of %d", levels, len(f.compartments), maxRoles)
	}
	ranks := make([]rank, 0, levels*sets)
	var seen roleSet
	for level := range strings.SplitSeq(chain, "<") {
		if level = trim(level); level == "" || strings.ContainsFunc(level, isSeparator) || strings.Contains(level, ">") {
			return errors.New(`an order runs from low to high, with one name at each step: "a < b < c"`)
		}
		level, err := tidyPart(level, sets > 1)
		if err != nil {
			return err
		}
		for set := range sets {
			r, err := f.addRank(f.roleName(level, set))
			if err != nil {
				return err
			}
			if seen.has(r.sender) {
				return duplicate("level", level)
			}
			seen.add(r.sender)
			ranks = append(ranks, r)
		}
	}
	if keyword == kwBiba {
		slices.Reverse(ranks) // reverses the levels and complements each set
	} else {
		f.warnIfDescending(chain)
	}
	if err := f.checkAgreement(ranks); err != nil {
		return err
	}
	f.allowUpward(ranks, sets)
	return nil
}

// secrecy ranks the names of levels whose order is the same everywhere.
var secrecy = map[string]int{"public": 1, "unclassified": 1, "low": 1, "confidential": 2, "secret": 3, "topsecret": 4, "high": 4}

// warnIfDescending warns of an order that seems to be written from high to low,
// and so lets secrets flow to the public.
func (f *ruleFile) warnIfDescending(chain string) {
	var previous string
	var previousRank int
	for level := range strings.SplitSeq(chain, "<") {
		switch rank := secrecy[strings.ToLower(letters(level))]; {
		case rank == 0:
		case rank < previousRank:
			f.against.addf(f.line, "an order runs from low to high, so this one lets %s write to %s",
				rolename.Quote(previous), rolename.Quote(trim(level)))
			return
		default:
			previous, previousRank = trim(level), rank
		}
	}
}

func (l *lattice) roleName(level string, set int) string {
	for i, compartment := range l.compartments {
		if set>>i&1 == 1 {
			level += "+" + compartment
		}
	}
	return level
}

func (f *ruleFile) addRank(name string) (r rank, err error) {
	if r.sender, err = f.addRole(&f.senders, name); err == nil {
		r.receiver, err = f.addRole(&f.receivers, name)
	}
	return r, err
}

// checkAgreement refuses an order that runs against an earlier one. Rights add
// up, so the two would open both directions where each was meant to close one.
func (f *ruleFile) checkAgreement(ranks []rank) error {
	var below roleSet
	for _, r := range ranks {
		if j, ok := f.ordered[r.sender].firstShared(&below); ok {
			return fmt.Errorf("this order forbids %s to write to %s, but an earlier one allows it",
				rolename.Quote(f.senders.names[r.sender]), rolename.Quote(f.receivers.names[j]))
		}
		below.add(r.receiver)
	}
	return nil
}

// allowUpward lets each role write to those that dominate it: itself, and all
// that dominate the role one level higher or with one more compartment.
func (f *ruleFile) allowUpward(ranks []rank, sets int) {
	above := make([]roleSet, len(ranks))
	for i, r := range slices.Backward(ranks) {
		above[i].add(r.receiver)
		if i+sets < len(ranks) {
			above[i].addAll(&above[i+sets])
		}
		for compartment := 1; compartment < sets; compartment <<= 1 {
			above[i].addAll(&above[i|compartment])
		}
		f.rows[r.sender].addAll(&above[i])
		f.ordered[r.sender].addAll(&above[i])
	}
	var members roleSet
	for _, r := range ranks {
		members.add(r.receiver)
	}
	for i, r := range ranks {
		barred := members.without(&above[i])
		f.barred[r.sender].addAll(&barred)
		f.anyBarred.addAll(&barred)
	}
}

// warnIfBarred warns of a rule that gives the sender a receiver which an order
// keeps from it, and reports whether it did.
func (f *ruleFile) warnIfBarred(sender int, receivers *roleSet) bool {
	j, ok := f.barred[sender].firstShared(receivers)
	if ok {
		f.against.addf(f.line, "this rule runs against the order: it lets %s write to %s",
			rolename.Quote(f.senders.names[sender]), rolename.Quote(f.receivers.names[j]))
	}
	return ok
}
