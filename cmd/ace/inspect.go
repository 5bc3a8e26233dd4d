package main

import (
	"bytes"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/pflag"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/policy"
	"github.com/acecore/acecore/cmd/internal/keyguard"
	"github.com/acecore/acecore/internal/rolename"
	"github.com/acecore/acecore/internal/wire"
)

func init() {
	register(command{name: "inspect", summary: "say what a key, a board or a policy file is", order: 110, help: inspectHelp, define: inspectCommand})
}

const inspectHelp = `Usage: ace inspect [-k KEY] FILE

Describes a key, a stream of sealed cells, a board or a policy. Files work
together only if their system is the same. Sender keys and sealed cells must
also have the generation of the sanitizer key. It prints no secret and
decrypts nothing, so it cannot see damage inside a cell.

Examples:
    ace inspect keys/receivers/secret.key
    ace inspect board.ace
    ace inspect -k keys/params.pem report.sealed
`

func inspectCommand(flags *pflag.FlagSet) action {
	keyPath := flags.StringP("key", "k", "", "show the generation of sealed cells, using the parameters or any key of their system in `FILE`")
	return func(args []string) error {
		if err := wantFiles(args, 1, 1); err != nil {
			return err
		}
		var f facts
		if *keyPath != "" {
			var err error
			if f.system, err = loadKey(*keyPath, parseAnyKey, paramsFile); err != nil {
				return err
			}
		}
		in, err := openInput(args[0])
		if err != nil {
			return err
		}
		defer in.close()
		err = f.inspect(in)
		if err := show(f.String()); err != nil {
			return err
		}
		return err
	}
}

// facts is the text that inspect prints.
type facts struct {
	strings.Builder
	system *ace.Params // that of -k, or of the last key described; may be nil
}

// parseAnyKey returns the parameters within the first key of a file.
func parseAnyKey(file []byte) (*ace.Params, error) {
	keys, err := wire.Keys(file)
	if err != nil {
		return ace.ParseParams(file) // which names the cause
	}
	var f facts
	err = f.inspectKey(keys[0])
	return f.system, err
}

func (f *facts) add(label, format string, args ...any) {
	fmt.Fprintf(&f.Builder, "%-16s%s\n", label+":", rolename.Printable(fmt.Sprintf(format, args...)))
}

// begin starts on another thing in the file.
func (f *facts) begin(kind string) {
	if f.Len() > 0 {
		f.WriteString("\n")
	}
	f.add("kind", "%s", kind)
}

func (f *facts) inspect(in *input) error {
	// No key is longer than this, and a board shows a cell within it.
	start, err := io.ReadAll(io.LimitReader(in, wire.MaxKeyFile))
	if err != nil {
		return err
	}
	defer clear(start)
	head := sniff(start[:min(len(start), headSize)])
	switch {
	case len(start) == 0:
		return fail("%s is empty", in.name)
	case head.Err() != nil:
		return fail("%s: %w", in.name, head.Err())
	case head.Mangling != 0:
		return fail("%s held %v, but was treated as text: %v", in.name, head.Kind, head.Mangling).hint(mangledCure)
	case !head.Kind.IsKey() && indexOfCell(start) >= 0:
		return f.inspectCells(in.name, io.MultiReader(bytes.NewReader(start), in))
	}
	keys, err := wire.Keys(start)
	if err != nil && !keyguard.Starts(start) {
		return f.inspectOther(in.name, start)
	} else if err != nil {
		return fail("%s: %w: %w", in.name, ace.ErrBadKey, err)
	}
	for _, key := range keys {
		if err := f.inspectKey(key); err != nil {
			return keyFailure(in.name, err)
		}
	}
	return nil
}

func (f *facts) inspectOther(name string, data []byte) error {
	if len(data) < wire.MaxKeyFile { // so this is all of it
		if p, err := policy.Parse(data); err == nil {
			f.begin("policy")
			f.addRoles(p.Senders(), p.Receivers())
			return nil
		}
	}
	return fail("%s is not a key, cells or a policy", name).
		hint(`if it is meant as a policy, "ace policy" says what is wrong; bare ciphertexts cannot be recognised`)
}

func (f *facts) inspectKey(key wire.Key) error {
	var (
		master    ace.MasterKey
		sender    ace.SenderKey
		receiver  ace.ReceiverKey
		sanitizer ace.SanitizerKey
		params    = new(ace.Params)
	)
	parsers := map[wire.Kind]func([]byte) error{
		wire.Params: params.UnmarshalBinary, wire.MasterKey: master.UnmarshalBinary, wire.SenderKey: sender.UnmarshalBinary,
		wire.ReceiverKey: receiver.UnmarshalBinary, wire.SanitizerKey: sanitizer.UnmarshalBinary,
	}
	if err := parsers[key.Kind](key.Binary); err != nil {
		return err
	}
	f.begin(strings.TrimPrefix(key.Kind.String(), "a "))
	switch key.Kind {
	case wire.MasterKey:
		params = master.Params()
		f.addRoles(master.Senders(), master.Receivers())
		f.add("generation", "%d", master.Generation())
	case wire.SenderKey:
		params = sender.Params()
		f.add("role", "%s", sender.Role())
		f.add("generation", "%d", sender.Generation())
	case wire.ReceiverKey:
		params = receiver.Params()
		f.add("role", "%s", receiver.Role())
		if params.Roles() > 0 { // the compact suite has no slots
			f.add("slot", "%d", receiver.Slot())
		}
	case wire.SanitizerKey:
		params = sanitizer.Params()
		f.add("generation", "%d", sanitizer.Generation())
	}
	f.system = params
	f.addParams(params)
	return nil
}

func (f *facts) addRoles(senders, receivers []string) {
	f.add("roles", "%s", listRoles("sender", senders))
	f.add("roles", "%s", listRoles("receiver", receivers))
}

func (f *facts) addParams(p *ace.Params) {
	f.add("system", "%x", systemName(p))
	f.add("fingerprint", "%x", p.Fingerprint())
	f.add("suite", "%v", p.Suite())
	if p.Roles() > 0 {
		f.add("slots", "%d", p.Roles())
	}
	unit := "cell"
	if p.Capacity() == 0 {
		unit = "ciphertext"
		f.add("capacity", "bare: one element of %d bytes", p.ElementSize())
	} else {
		f.add("capacity", "%d bytes a cell", p.Capacity())
	}
	f.add("sealed", "%d bytes a %s", p.SealedSize(), unit)
	f.add("sanitized", "%d bytes a %s", p.SanitizedSize(), unit)
}
