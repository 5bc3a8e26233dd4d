package main

import (
	"fmt"
	"strings"

	"github.com/spf13/pflag"
)

// The manual pages and shell completions are made from these texts, by cmd/internal/dist.
const overview = `Usage: ace COMMAND [OPTIONS]
       ace COMMAND --help
       ace --version

Access control encryption: a policy says who may read, and also who may write.

Commands:
%s
Example:
    echo 'bell-lapadula: public < secret' > levels.policy
    ace setup --policy levels.policy --out keys
    echo hello | ace encrypt -k keys/senders/public.key |
        ace sanitize -k keys/sanitizer.key |
        ace decrypt -k keys/receivers/secret.key

Exit status: 0 done; 1 an error, or some input was bad (all that was good is
still written); 2 wrong usage; 3 nothing in the input was for this receiver.
`

func mainHelp() string {
	var list strings.Builder
	for _, c := range commands {
		fmt.Fprintf(&list, "  %-10s %s\n", c.name, c.summary)
	}
	return fmt.Sprintf(overview, &list)
}

// fullHelp puts the table of flags before the examples.
func (c command) fullHelp() string {
	flags, _ := c.flags()
	flags.VisitAll(func(f *pflag.Flag) { f.Hidden = f.Usage == "" })
	if !flags.HasAvailableFlags() {
		return c.help
	}
	const choices = "[=true|false]" // which pflag puts after each switch
	table := strings.ReplaceAll(flags.FlagUsagesWrapped(80), choices, strings.Repeat(" ", len(choices)))
	return strings.Replace(c.help, "\nExample", "\nOptions:\n"+table+"\nExample", 1)
}
