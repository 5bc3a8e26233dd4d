package main

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/pflag"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/policy"
	"github.com/acecore/acecore/internal/rolename"
)

func init() {
	register(command{name: "update", summary: "change the policy, or revoke keys", order: 35, help: updateHelp, define: updateCommand})
}

const updateHelp = `Usage: ace update --master FILE --out DIR [--policy FILE] [--dry-run]
                  [--revoke ROLE]... [--revoke-sender ROLE]...
                  [--revoke-receiver ROLE]...

Writes a whole new key folder, and leaves the old one as it is. Prints the
rights gained and lost, who must get which file in what order, and which old
files to destroy. A revoked role that is still in the policy gets a new key.

Nothing is withdrawn until the sanitizer loads its new key. Always update the
newest master key: two updates of one key give keys that do not work together.

Examples:
    ace update --master keys/master.key --policy new.policy --dry-run
    ace update --master keys/master.key --policy new.policy --out keys-2
    ace update --master keys-2/master.key --revoke-sender laptop --out keys-3
`

// An updateRequest holds the flags of "ace update".
type updateRequest struct {
	masterPath, policyPath, out string
	both, senders, receivers    []string // the roles to revoke, as typed
	dryRun                      bool
}

func updateCommand(flags *pflag.FlagSet) action {
	var r updateRequest
	flags.StringVar(&r.masterPath, "master", "", "read the newest master key from `FILE`")
	flags.StringVar(&r.out, "out", "", "write the new keys to `DIR`")
	flags.StringVar(&r.policyPath, "policy", "", "read the whole new policy from `FILE`; without it, the policy stays")
	flags.StringArrayVar(&r.both, "revoke", nil, "revoke every key of `ROLE`")
	flags.StringArrayVar(&r.senders, "revoke-sender", nil, "revoke the sender key of `ROLE`")
	flags.StringArrayVar(&r.receivers, "revoke-receiver", nil, "revoke the receiver key of `ROLE`")
	flags.BoolVar(&r.dryRun, "dry-run", false, "print the same, and write nothing")
	return func(args []string) error {
		switch {
		case len(args) > 0:
			return wantFiles(args, 0, 0)
		case r.masterPath == "":
			return usageError("no master key is given; name its file with --master")
		case r.out == "" && !r.dryRun:
			return usageError("no folder for the new keys is given; name one with --out, or use --dry-run")
		}
		return r.run()
	}
}

func (r *updateRequest) run() error {
	old, err := loadKey(r.masterPath, ace.ParseMasterKey, masterFile)
	if err != nil {
		return err
	}
	revoked, err := r.revoked(old)
	if err != nil {
		return err
	}
	if err := r.checkOut(); err != nil {
		return err
	}
	p, err := r.nextPolicy(old)
	if err != nil {
		return err
	}
	update := func() (*ace.MasterKey, error) {
		defer stderr.Show(func() string { return "update: making keys" })() // a new Paillier system takes long
		return old.Update(p, revoked)
	}
	var next *ace.MasterKey
	if r.dryRun {
		next, err = update()
	} else {
		next, err = writeKeyFolder(r.out, update)
	}
	if err != nil {
		return err
	}
	// Before the report, which may fail on a closed pipe once the keys are there.
	if r.dryRun {
		notef("this is a dry run, which writes nothing")
	} else {
		notef("wrote all the keys to %s (%v, system %x, generation %d)", r.out, next.Params().Suite(), systemName(next.Params()), next.Generation())
	}
	return showLines(newUpdateReport(old, next, revoked, r.out).lines())
}

// revoked finds the typed roles in the old policy. --revoke needs a role on only one side.
func (r *updateRequest) revoked(old *ace.MasterKey) (revoked ace.Revoked, err error) {
	senders, receivers := old.Senders(), old.Receivers()
	if revoked.Senders, err = findRoles(r.senders, "sender", senders); err != nil {
		return ace.Revoked{}, err
	}
	if revoked.Receivers, err = findRoles(r.receivers, "receiver", receivers); err != nil {
		return ace.Revoked{}, err
	}
	all := distinct(slices.Concat(senders, receivers))
	for _, typed := range r.both {
		sender, notSender := findRole(typed, "sender", senders)
		receiver, notReceiver := findRole(typed, "receiver", receivers)
		if notSender != nil && notReceiver != nil {
			_, err := findRole(typed, "role", all)
			return ace.Revoked{}, cmp.Or(err, notSender)
		}
		if notSender == nil {
			revoked.Senders = append(revoked.Senders, sender)
		}
		if notReceiver == nil {
			revoked.Receivers = append(revoked.Receivers, receiver)
		}
	}
	return ace.Revoked{Senders: distinct(revoked.Senders), Receivers: distinct(revoked.Receivers)}, nil
}

func findRoles(typed []string, side string, roles []string) (found []string, err error) {
	found = make([]string, len(typed))
	for i := range typed {
		if found[i], err = findRole(typed[i], side, roles); err != nil {
			return nil, err
		}
	}
	return found, nil
}

// distinct drops repeated names in place, and keeps the order.
func distinct(names []string) []string {
	seen := map[string]bool{}
	return slices.DeleteFunc(names, func(name string) bool {
		repeated := seen[name]
		seen[name] = true
		return repeated
	})
}

// checkOut refuses a folder that has keys, or lies in the old key folder, which is
// to be destroyed. It writes nothing, so a dry run fails where the real one would.
func (r *updateRequest) checkOut() error {
	if r.out == "" {
		return nil
	}
	for _, name := range folderEntries {
		path := filepath.Join(r.out, name)
		if _, err := os.Lstat(path); err == nil {
			return neverOverwrite(&fs.PathError{Op: "create", Path: path, Err: fs.ErrExist}, "--out")
		} else if !errors.Is(err, fs.ErrNotExist) {
			return fail("cannot create %s: %w", r.out, errors.Unwrap(err))
		}
	}
	if old := filepath.Dir(r.masterPath); r.masterPath != "-" && isKeyFolder(old) && isWithin(r.out, old) {
		return fail("%s lies in the old key folder, which an update never changes", r.out).hint("give --out a folder beside it")
	}
	return nil
}

func isKeyFolder(dir string) bool {
	return !slices.ContainsFunc(folderEntries, func(name string) bool {
		_, err := os.Lstat(filepath.Join(dir, name))
		return err != nil
	})
}

// isWithin compares folders by identity, and follows links. path need not exist.
func isWithin(path, dir string) bool {
	target, err := os.Stat(dir)
	if err != nil {
		return false
	}
	// Up by name to the nearest folder that exists, and from there through "..".
	here, err := os.Stat(path)
	for ; err != nil && path != filepath.Dir(path); here, err = os.Stat(path) {
		path = filepath.Dir(path)
	}
	for err == nil && !os.SameFile(here, target) {
		below := here
		path += string(filepath.Separator) + ".."
		if here, err = os.Stat(path); err == nil && os.SameFile(here, below) {
			return false // the root
		}
	}
	return err == nil
}

// nextPolicy loads the new policy, if there is one, and prints its warnings.
func (r *updateRequest) nextPolicy(old *ace.MasterKey) (*policy.Policy, error) {
	if r.policyPath == "" {
		return nil, nil
	}
	p, err := loadPolicy(r.policyPath)
	if err != nil {
		return nil, err
	}
	newFlows(p).warn(p.Warnings())
	senders, receivers := old.Senders(), old.Receivers()
	return policy.New(respell(p.Senders(), senders, receivers), respell(p.Receivers(), receivers, senders), p.Allows)
}

// respell gives roles their old spelling, in place. Letter case and spacing make no
// difference in a policy file, but Update would take "Ward" and "ward" for two roles.
func respell(names, oldSide, oldOtherSide []string) []string {
	spelling := map[string]string{}
	for _, name := range slices.Concat(oldOtherSide, oldSide) {
		if rolename.Check(name) == nil {
			spelling[rolename.Fold(name)] = name
		}
	}
	exact := indexByName(oldSide)
	for i, name := range names {
		_, known := exact[name]
		if old, ok := spelling[rolename.Fold(name)]; ok && !known {
			names[i] = old
		}
	}
	return names
}
