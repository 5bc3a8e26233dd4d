package main

import (
	"cmp"
	"encoding"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"runtime"
	"sync/atomic"

	"github.com/spf13/pflag"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/cmd/internal/atomicfile"
	"github.com/acecore/acecore/cmd/internal/bytesize"
	"github.com/acecore/acecore/internal/cores"
	"github.com/acecore/acecore/internal/rolename"
)

const setupHelp = `Usage: ace setup --policy FILE --out DIR [--suite NAME]
                 [--capacity BYTES | --bare]

Makes a new system, and writes master.key, params.pem, sanitizer.key,
senders/ROLE.key and receivers/ROLE.key. It never overwrites a key.
Roles and policy cannot change afterwards.

    --policy FILE       who may write to whom; see "ace policy --help"
    --out DIR           the folder for the keys
    --suite NAME        ristretto255 (the default, and by far the fastest),
                        paillier2048 or paillier3072
    --capacity BYTES    data in one cell, from 64 to 16MiB (default 16384)
    --bare              the paper's scheme on single elements, without cells;
                        for study and tests, not for applications

Examples:
    ace setup --policy levels.policy --out keys
    ace setup --policy clinic.csv --out keys --capacity 1KiB
`

func setupCommand(flags *pflag.FlagSet) action {
	var config ace.Config
	policyPath, out := flags.String("policy", "", ""), flags.String("out", "", "")
	suite := flags.String("suite", config.Suite.String(), "")
	flags.Func("capacity", "", func(text string) (err error) {
		config.Capacity, err = bytesize.ParseCapacity(text)
		return err
	})
	flags.BoolVar(&config.Bare, "bare", false, "")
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
		}
		return setup(*policyPath, *out, config)
	}
}

func setup(policyPath, out string, config ace.Config) error {
	p, err := loadPolicy(policyPath)
	if err != nil {
		return err
	}
	// Before the keys, since finding primes can take long.
	dir, err := atomicfile.CreateDir(out, sendersDir, receiversDir, sanitizerFile, paramsFile, masterFile)
	if err != nil {
		return neverOverwrite(err, "--out")
	}
	defer dir.Discard()
	doing := "making keys for receivers"
	if config.Suite != ace.Ristretto255 {
		doing = "finding primes for receivers"
	}
	master, err := ace.SetupParallel(p, config, withProgress(doing))
	if err != nil {
		return err
	}
	if err := writeKeys(dir, keyFiles(master)); err != nil {
		return err
	}
	if err := dir.Commit(); err != nil {
		return neverOverwrite(err, "--out")
	}
	notef("wrote the keys of %s and %s to %s (%v, system %x)", count(len(p.Senders()), "sender"),
		count(len(p.Receivers()), "receiver"), out, config.Suite, systemName(master.Params()))
	notef("give each party its own key alone; %s can make them all, so keep it offline", masterFile)
	return nil
}

func neverOverwrite(err error, flag string) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok && errors.Is(err, fs.ErrExist) {
		return fail("%s exists already, and keys are never overwritten", e.Path).hint("give %s another name", flag)
	}
	return err
}

// withProgress returns a Parallel over all cores that counts its tasks on a terminal.
func withProgress(doing string) ace.Parallel {
	return func(n int, task func(int)) {
		var done atomic.Int64
		defer stderr.Show(func() string { return fmt.Sprintf("setup: %s: %d of %d", doing, done.Load(), n) })()
		cores.Run(n, func(i int) {
			task(i)
			done.Add(1)
		})
	}
}

// A keyFile derives its key only when it is written: each holds all the parameters.
type keyFile struct {
	name   string
	mode   fs.FileMode
	derive func() (encoding.TextMarshaler, error)
}

func keyFiles(m *ace.MasterKey) []keyFile {
	type key = encoding.TextMarshaler
	files := []keyFile{
		{masterFile, secretMode, func() (key, error) { return m, nil }},
		{paramsFile, publicMode, func() (key, error) { return m.Params(), nil }},
		{sanitizerFile, secretMode, func() (key, error) { return m.SanitizerKey(), nil }},
	}
	for _, role := range m.Senders() {
		files = append(files, keyFile{roleFile(sendersDir, role), secretMode, func() (key, error) { return m.SenderKey(role) }})
	}
	for _, role := range m.Receivers() {
		files = append(files, keyFile{roleFile(receiversDir, role), secretMode, func() (key, error) { return m.ReceiverKey(role) }})
	}
	return files
}

func roleFile(dir, role string) string {
	name := rolename.KeyFile(role, runtime.GOOS)
	if name != role+".key" {
		notef("warning: %s cannot be a file's name here; its key is %s", rolename.Quote(role), filepath.Join(dir, name))
	}
	return filepath.Join(dir, name)
}

func writeKeys(dir *atomicfile.Dir, files []keyFile) error {
	errs := make([]error, len(files))
	var failed atomic.Bool
	withProgress("writing keys")(len(files), func(i int) {
		if failed.Load() {
			return
		}
		if errs[i] = files[i].write(dir); errs[i] != nil {
			failed.Store(true)
		}
	})
	return cmp.Or(errs...)
}

func (f keyFile) write(dir *atomicfile.Dir) error {
	key, err := f.derive()
	if err != nil {
		return err
	}
	text, err := key.MarshalText()
	if err != nil {
		return err
	}
	defer clear(text)
	return dir.WriteFile(f.name, text, f.mode)
}
