package main

import (
	"cmp"
	"encoding"
	"io/fs"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/cmd/internal/atomicfile"
	"github.com/acecore/acecore/cmd/internal/descriptor"
	"github.com/acecore/acecore/internal/rolename"
)

func init() {
	register(command{name: "keygen", summary: "derive one key again from the master key", order: 40, help: keygenHelp, define: keygenCommand})
}

const keygenHelp = `Usage: ace keygen --master FILE (--sender ROLE | --receiver ROLE | --sanitizer)
                  [-o FILE]

Derives one party's key from the master key. It is the same key that setup or
update wrote, so this replaces a lost key. To revoke a key, use "ace update".

Example:
    ace keygen --master keys/master.key --receiver "audit log" -o audit.key
`

func keygenCommand(flags *pflag.FlagSet) action {
	masterPath := flags.String("master", "", "read the master key from `FILE`")
	sender := flags.String("sender", "", "derive the sender key of `ROLE`")
	receiver := flags.String("receiver", "", "derive the receiver key of `ROLE`")
	sanitizer := flags.Bool("sanitizer", false, "derive the sanitizer key")
	out := flags.StringP("output", "o", "", "write to a new `FILE`, not to standard output")
	return func(args []string) error {
		asked := slices.DeleteFunc([]bool{*sender != "", *receiver != "", *sanitizer}, func(given bool) bool { return !given })
		switch {
		case len(args) > 0:
			return wantFiles(args, 0, 0)
		case *masterPath == "":
			return usageError("missing master key; name its file with --master")
		case len(asked) != 1:
			return usageError("give exactly one of --sender ROLE, --receiver ROLE and --sanitizer")
		}
		master, err := loadKey(*masterPath, ace.ParseMasterKey, masterFile)
		if err != nil {
			return err
		}
		var key encoding.TextMarshaler
		switch {
		case *sender != "":
			key, err = deriveFor(*sender, "sender", master.Senders(), master.SenderKey)
		case *receiver != "":
			key, err = deriveFor(*receiver, "receiver", master.Receivers(), master.ReceiverKey)
		default:
			key = master.SanitizerKey()
		}
		if err != nil {
			return err
		}
		text, err := key.MarshalText()
		if err != nil {
			return err
		}
		defer clear(text)
		return neverOverwrite(writeSecret(cmp.Or(*out, "-"), text), "-o")
	}
}

// deriveFor finds a role as a policy file would, whatever its letter case. A
// master key from elsewhere may have names that only the exact spelling tells apart.
func deriveFor[K any](typed, side string, roles []string, derive func(string) (K, error)) (key K, err error) {
	if slices.Contains(roles, typed) {
		return derive(typed)
	}
	folded := rolename.Fold(typed)
	alike := slices.DeleteFunc(slices.Clone(roles), func(role string) bool { return rolename.Fold(role) != folded })
	if len(alike) == 1 {
		return derive(alike[0])
	}
	return key, fail("the system has no %s %s%s", side, rolename.Quote(typed), rolename.Suggest(typed, roles)).
		hint("it has %s", listRoles(side, roles))
}

// listRoles counts roles, and names the first.
func listRoles(side string, roles []string) string {
	const most = 12
	var names []string
	for _, role := range roles[:min(len(roles), most)] {
		names = append(names, rolename.Quote(role))
	}
	if len(roles) > most {
		names = append(names, "...")
	}
	return count(len(roles), side) + ": " + strings.Join(names, ", ")
}

// writeSecret writes to a new file, a pipe or a descriptor. It replaces nothing.
func writeSecret(path string, secret []byte) error {
	out, err := openSecretOutput(path)
	if err != nil {
		return err
	}
	defer out.Discard()
	info, _ := out.Stat() // if this fails, so will Write
	if err := checkDistinct(info, consumed...); err != nil {
		return err
	}
	if info != nil && out.Dir() == "" && info.Mode().IsRegular() && info.Mode().Perm()&0o044 != 0 && runtime.GOOS != "windows" {
		notef("warning: others can read the file that the key is written to; -o FILE creates a private one")
	}
	if _, err := out.Write(secret); err != nil {
		return err
	}
	return out.Commit()
}

func openSecretOutput(path string) (output, error) {
	if path == "-" {
		return standardOutput{os.Stdout}, nil
	}
	info, err := os.Stat(path)
	switch {
	case descriptor.IsName(path):
		f, err := descriptor.Open(path, os.O_WRONLY)
		if f != nil || err != nil {
			return standardOutput{f}, err
		}
	case err == nil && info.IsDir():
		return nil, fail("%s is a folder, not a file", path)
	}
	if err == nil && info.Mode()&(fs.ModeNamedPipe|fs.ModeCharDevice) != 0 {
		return atomicfile.Create(path, secretMode)
	}
	return atomicfile.CreateNew(path, secretMode)
}
