package main

import (
	"cmp"
	"encoding"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/cmd/internal/atomicfile"
	"github.com/acecore/acecore/internal/cores"
	"github.com/acecore/acecore/internal/rolename"
)

// folderEntries are what a key folder holds, in the order in which they appear.
var folderEntries = []string{sendersDir, receiversDir, sanitizerFile, paramsFile, masterFile}

// writeKeyFolder writes every key of the master key that makeMaster returns, or nothing.
// It checks the folder first, since finding primes can take long.
func writeKeyFolder(out string, makeMaster func() (*ace.MasterKey, error)) (*ace.MasterKey, error) {
	dir, err := atomicfile.CreateDir(out, folderEntries...)
	if err != nil {
		return nil, neverOverwrite(err, "--out")
	}
	defer dir.Discard()
	master, err := makeMaster()
	if err != nil {
		return nil, err
	}
	if err := writeKeys(dir, keyFiles(master)); err != nil {
		return nil, err
	}
	if err := dir.Commit(); err != nil {
		return nil, neverOverwrite(err, "--out")
	}
	return master, nil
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
		defer stderr.Show(func() string { return fmt.Sprintf("%s: %d of %d", doing, done.Load(), n) })()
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
		files = append(files, keyFile{announceRoleFile(sendersDir, role), secretMode, func() (key, error) { return m.SenderKey(role) }})
	}
	for _, role := range m.Receivers() {
		files = append(files, keyFile{announceRoleFile(receiversDir, role), secretMode, func() (key, error) { return m.ReceiverKey(role) }})
	}
	return files
}

// roleFile returns the place of a role's key in a key folder. plain is set if that is ROLE.key.
func roleFile(dir, role string) (path string, plain bool) {
	name := rolename.KeyFile(role, runtime.GOOS)
	return filepath.Join(dir, name), name == role+".key"
}

func announceRoleFile(dir, role string) string {
	path, plain := roleFile(dir, role)
	if !plain {
		notef("warning: %s cannot be a file's name here; its key is %s", rolename.Quote(role), path)
	}
	return path
}

// writeKeys has more writers than cores. Each file is flushed to the disk, and a
// file system serves the flushes that wait at one time with one write of its journal.
func writeKeys(dir *atomicfile.Dir, files []keyFile) error {
	const writers = 32
	var taken atomic.Int64
	total := int64(len(files))
	defer stderr.Show(func() string { return fmt.Sprintf("writing keys: %d of %d", min(taken.Load(), total), total) })()
	var errs [writers]error
	var running sync.WaitGroup
	for w := range writers {
		running.Go(func() {
			for i := taken.Add(1) - 1; i < total; i = taken.Add(1) - 1 {
				if errs[w] = files[i].write(dir); errs[w] != nil {
					taken.Store(total) // which stops them all
				}
			}
		})
	}
	running.Wait()
	return cmp.Or(errs[:]...)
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
