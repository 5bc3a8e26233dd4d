package main

import (
	"bufio"
	"errors"
	"fmt"
	"iter"
	"os"
	"slices"

	"github.com/spf13/pflag"
	"golang.org/x/term"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/policy"
	"github.com/acecore/acecore/cmd/internal/keyguard"
	"github.com/acecore/acecore/internal/rolename"
)

func init() {
	register(command{name: "policy", summary: "draw and check a policy", order: 20, help: policyHelp, define: policyCommand})
}

const policyHelp = `Usage: ace policy FILE [--sender ROLE | --receiver ROLE]

Draws who may write to whom, and sizes each suite's cells. Warns of likely slips
and of indirect flows: a writes to b and b to c, but a may not write to c.

FILE is a master key, or a rule file:

    senders: meter                   # "receivers:" declares the other side,
    roles: dispatch, relay           # and "roles:" both
    meter -> dispatch
    dispatch -> *                    # * is every role
    bell-lapadula: public < secret   # levels that write up; "biba:" down
    compartments: radar, sonar       # adds roles such as "secret+radar"

or a table in CSV or Markdown: pairs under "from,to", or senders in rows:

    from / to,ward,billing
    ward,x,x
    billing,,x

Examples:
    ace policy examples/substation.policy
    ace policy keys/master.key --receiver vendor
`

func policyCommand(flags *pflag.FlagSet) action {
	sender := flags.String("sender", "", "list only those whom `ROLE` may write to")
	receiver := flags.String("receiver", "", "list only those who may write to `ROLE`")
	return func(args []string) error {
		if err := wantFiles(args, 1, 1); err != nil {
			return err
		}
		if *sender != "" && *receiver != "" {
			return usageError("--sender and --receiver exclude each other")
		}
		p, doubts, err := loadRights(args[0])
		if err != nil {
			return err
		}
		f := newFlows(p)
		var lines iter.Seq[string]
		switch {
		case *sender != "":
			lines, err = listPeers(*sender, "sender", f.senders, f.receivers, "%s may write to %d of %s", p.Allows)
		case *receiver != "":
			lines, err = listPeers(*receiver, "receiver", f.receivers, f.senders, "%s hears from %d of %s",
				func(j, i int) bool { return p.Allows(i, j) })
		default:
			lines = overviewOf(p, f)
		}
		if err == nil {
			err = showLines(lines)
		}
		if err == nil {
			f.warn(doubts)
		}
		return err
	}
}

func overviewOf(p rights, f *flows) iter.Seq[string] {
	columns, _, err := term.GetSize(int(os.Stdout.Fd()))
	if err != nil || columns <= 0 {
		columns = 80
	}
	return chain(slices.Values([]string{f.summary() + " (x)."}), drawMatrix(p, columns), slices.Values(sizeTable(p)))
}

// listPeers finds a typed name among the roles of one side, and lists the peers that it is linked to.
func listPeers(typed, side string, roles, peers []string, heading string, linked func(role, peer int) bool) (iter.Seq[string], error) {
	role, err := findRole(typed, side, roles)
	if err != nil {
		return nil, err
	}
	index := slices.Index(roles, role)
	var lines []string
	for k, peer := range peers {
		if linked(index, k) {
			lines = append(lines, "  "+rolename.Printable(peer))
		}
	}
	first := fmt.Sprintf(heading, rolename.Quote(role), len(lines), count(len(peers), otherSide(side)))
	if len(lines) > 0 {
		first += ":"
	}
	return slices.Values(slices.Insert(lines, 0, first)), nil
}

func otherSide(side string) string {
	if side == "sender" {
		return "receiver"
	}
	return "sender"
}

// findRole returns a role's own spelling.
func findRole(typed, side string, roles []string) (string, error) {
	return deriveFor(typed, side, roles, func(role string) (string, error) { return role, nil })
}

func chain(parts ...iter.Seq[string]) iter.Seq[string] {
	return func(yield func(string) bool) {
		for _, part := range parts {
			for line := range part {
				if !yield(line) {
					return
				}
			}
		}
	}
}

// showLines prints a result that may be too long to hold in memory.
func showLines(lines iter.Seq[string]) error {
	out := bufio.NewWriter(os.Stdout)
	for line := range lines {
		if _, err := out.WriteString(line + "\n"); err != nil {
			return err
		}
	}
	return out.Flush()
}

func loadPolicy(path string) (*policy.Policy, error) {
	data, err := readWhole(path, "a policy", policy.MaxFileSize)
	if err != nil {
		return nil, err
	}
	defer clear(data)
	if keyguard.Starts(data) { // in some forms, an error of the parser would quote it
		return nil, fail("%s: %w: the file holds a key", inputName(path), policy.ErrInvalid)
	}
	return parsePolicy(path, data)
}

// loadRights reads a policy or a master key. doubts are the parser's warnings.
func loadRights(path string) (r rights, doubts []string, err error) {
	data, err := readWhole(path, "a policy", policy.MaxFileSize)
	if err != nil {
		return nil, nil, err
	}
	defer clear(data)
	if keyguard.Starts(data) {
		master, err := ace.ParseMasterKey(data)
		if err != nil {
			f := keyFailure(path, err)
			if errors.Is(err, ace.ErrWrongKind) {
				f = f.hint("of the keys, only %s holds the policy", masterFile)
			}
			return nil, nil, f
		}
		return master, nil, nil
	}
	p, err := parsePolicy(path, data)
	if err != nil {
		return nil, nil, err
	}
	return p, p.Warnings(), nil
}

func parsePolicy(path string, data []byte) (*policy.Policy, error) {
	p, err := policy.Parse(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", inputName(path), err)
	}
	return p, nil
}
