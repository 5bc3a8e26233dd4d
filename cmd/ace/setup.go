package main

import (
	"github.com/spf13/pflag"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/cmd/internal/bytesize"
	"github.com/acecore/acecore/internal/cell/suites"
)

func init() {
	register(command{name: "setup", summary: "make all the keys for a policy", order: 30, help: setupHelp, define: setupCommand})
}

const setupHelp = `Usage: ace setup --policy FILE --out DIR [--suite NAME]
                 [--capacity BYTES | --bare]

Makes a new system, and writes master.key, params.pem, sanitizer.key,
senders/ROLE.key and receivers/ROLE.key. It never overwrites a key.
"ace update" changes the policy later.

The suites, whose cell sizes "ace policy" shows:
    ristretto255    the default; its cells grow with the receivers
    compact         small cells for thousands of roles; receivers can come and
                    go, but a reader may learn the sender's role
    post-quantum    adds ML-KEM-768; for at most 256 receivers
    paillier2048, paillier3072
                    the paper's other scheme; far slower

Examples:
    ace setup --policy levels.policy --out keys
    ace setup --policy clinic.csv --out keys --capacity 1KiB
`

func setupCommand(flags *pflag.FlagSet) action {
	var config ace.Config
	policyPath := flags.String("policy", "", "read who may write to whom from `FILE`; see \"ace policy --help\"")
	out := flags.String("out", "", "write the keys to `DIR`")
	suite := flags.String("suite", config.Suite.String(), "use the suite `NAME`")
	flags.Func("capacity", "put `BYTES` of data in one cell, from 64 to 16MiB (default 16384)", func(text string) (err error) {
		config.Capacity, err = bytesize.ParseCapacity(text)
		return err
	})
	flags.BoolVar(&config.Bare, "bare", false, "use the paper's scheme on single elements, without cells; for study and tests")
	return func(args []string) error {
		switch err := config.Suite.UnmarshalText([]byte(*suite)); {
		case err != nil:
			return usageError("%w", err)
		case len(args) > 0:
			return wantFiles(args, 0, 0)
		case *policyPath == "" || *out == "":
			return usageError("both --policy FILE and --out DIR are needed")
		case flags.Changed("capacity") && config.Bare:
			return usageError("--capacity and --bare exclude each other")
		case config.Bare && !suites.All[config.Suite].Bare:
			return usageError("the %v suite has only cells, and cannot be bare", config.Suite).hint("leave out --bare, or --suite")
		}
		return setup(*policyPath, *out, config)
	}
}

func setup(policyPath, out string, config ace.Config) error {
	p, err := loadPolicy(policyPath)
	if err != nil {
		return err
	}
	f := newFlows(p)
	master, err := writeKeyFolder(out, func() (*ace.MasterKey, error) {
		f.warn(p.Warnings())
		suggestCompact(p, config) // first, since the keys of such a system take long
		doing := "making keys"
		if suites.All[config.Suite].Slow {
			doing = "finding primes for receivers"
		}
		return ace.SetupParallel(p, config, withProgress("setup: "+doing))
	})
	if err != nil {
		return err
	}
	notef("the policy has %s", f.summary())
	notef("wrote the keys of %s and %s to %s (%v, system %x)", count(len(p.Senders()), "sender"),
		count(len(p.Receivers()), "receiver"), out, config.Suite, systemName(master.Params()))
	notef("give each party its own key alone; %s can make them all, so keep it offline", masterFile)
	return nil
}
