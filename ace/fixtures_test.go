package ace_test

import (
	"bytes"
	"encoding"
	"errors"
	"flag"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/policy"
	"github.com/acecore/acecore/internal/cell/suites"
)

var writeFixtures = flag.Bool("write-fixtures", false, "write the fixtures, if they do not exist")

func fixturePath(suite ace.Suite, name string) string {
	return filepath.Join("testdata", "v1", suite.String(), name)
}

// What the fixtures hold.
var (
	fixtureLong  = bytes.Repeat([]byte("Every later release must read this. "), 2)
	fixtureShort = []byte("in between")
)

// TestFixtures opens what each suite's first release wrote. Never change those files.
func TestFixtures(t *testing.T) {
	if *writeFixtures {
		for suite := range ace.Suite(len(suites.All)) {
			createFixtures(t, suite)
		}
	}
	eachSuite(t, func(t *testing.T, suite ace.Suite) {
		file := func(name string) []byte { return sure(os.ReadFile(fixturePath(suite, name))) }
		w := worldOf(sure(ace.ParseMasterKey(file("master.key"))))
		for name, key := range w.fixtureKeys() {
			if !bytes.Equal(sure(key.MarshalText()), file(name)) {
				t.Errorf("%s no longer derives from the master key", name)
			}
		}
		if sure(ace.ParseParams(file("params.pem"))).Fingerprint() != w.id {
			t.Error("the parameters have another fingerprint")
		}
		w.sanitizer = sure(ace.ParseSanitizerKey(file("sanitizer.key")))
		w.senders[secret] = sure(ace.ParseSenderKey(file("sender.key")))
		w.receivers[secret] = sure(ace.ParseReceiverKey(file("receiver.key")))

		if !w.reads(secret, w.pass(file("sealed.cells")), fixtureShort) {
			t.Error("the sealed cell is not read")
		}
		if !w.reads(secret, w.pass(w.seal(secret, nil)), nil) {
			t.Error("a new message under the old keys is not read")
		}
		log := readBoard(t, w.receivers[secret], bytes.NewReader(file("board.cells")), ace.BoardOptions{})
		if want := (ace.BoardStats{Read: 4, NotForReceiver: 1, Damaged: 1, Delivered: 2}); !log.gave(fixtureShort, fixtureLong) || log.stats != want {
			t.Errorf("the board gave %q and %+v", log.messages, log.stats)
		}

		if !suites.All[suite].Bare {
			return
		}
		bare := worldOf(sure(ace.ParseMasterKey(file("bare-master.key"))))
		element := file("bare.element")
		if !bare.reads(secret, file("bare.sanitized"), element) || !bare.reads(secret, bare.pass(file("bare.sealed")), element) {
			t.Error("the bare ciphertexts are not read")
		}
	})
}

func (w *world) fixtureKeys() map[string]encoding.TextMarshaler {
	return map[string]encoding.TextMarshaler{
		"master.key": w.master, "params.pem": w.master.Params(), "sanitizer.key": w.sanitizer,
		"sender.key": w.senders[secret], "receiver.key": w.receivers[secret],
	}
}

func createFixtures(t *testing.T, suite ace.Suite) {
	if err := os.Mkdir(fixturePath(suite, ""), 0o755); errors.Is(err, fs.ErrExist) {
		return
	}
	p := sure(policy.BellLaPadula(levels...))
	w := worldOf(sure(ace.Setup(p, ace.Config{Suite: suite, Capacity: 64})))
	long, short := w.post(public, fixtureLong), w.post(secret, fixtureShort)[0]
	files := map[string][]byte{
		"sealed.cells": w.seal(secret, fixtureShort),
		"board.cells":  slices.Concat(long[1], w.sanitizer.Cover(nil), long[0][:100], short, long[1], long[0]),
	}
	if suites.All[suite].Bare {
		bare := worldOf(sure(ace.Setup(p, ace.Config{Suite: suite, Bare: true})))
		element := bare.message()
		sealed := bare.seal(secret, element)
		files["bare-master.key"], files["bare.element"] = sure(bare.master.MarshalText()), element
		files["bare.sealed"], files["bare.sanitized"] = sealed, bare.pass(sealed)
	}
	for name, key := range w.fixtureKeys() {
		files[name] = sure(key.MarshalText())
	}
	writeAll(t, fixturePath(suite, ""), files)
}

func writeAll(t *testing.T, dir string, files map[string][]byte) {
	for name, data := range files {
		if err := os.WriteFile(filepath.Join(dir, name), data, 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

// TestUpdatedFixtures opens the keys of generation 1, which have format version 2. They
// come from the master keys of the other fixtures, by revoking the sender "secret".
func TestUpdatedFixtures(t *testing.T) {
	eachSuiteOnce(t, 64, func(t *testing.T, old *world) {
		dir := filepath.Join("testdata", "v2", old.suite.String())
		if _, err := os.Stat(dir); *writeFixtures && err != nil && os.MkdirAll(dir, 0o755) == nil {
			w := worldOf(sure(old.master.Update(nil, ace.Revoked{Senders: []string{"secret"}})))
			writeAll(t, dir, map[string][]byte{
				"master.key": sure(w.master.MarshalText()), "sanitizer.key": sure(w.sanitizer.MarshalText()),
				"sender.key": sure(w.senders[secret].MarshalText()), "sealed.cells": w.seal(secret, fixtureShort),
			})
		}
		file := func(name string) []byte { return sure(os.ReadFile(filepath.Join(dir, name))) }
		w := worldOf(sure(ace.ParseMasterKey(file("master.key"))))
		if w.master.Generation() != 1 || !bytes.Equal(sure(w.sanitizer.MarshalText()), file("sanitizer.key")) ||
			!bytes.Equal(sure(w.senders[secret].MarshalText()), file("sender.key")) {
			t.Error("the keys no longer derive from the master key")
		}
		w.sanitizer, w.senders[secret] = sure(ace.ParseSanitizerKey(file("sanitizer.key"))), sure(ace.ParseSenderKey(file("sender.key")))
		if !old.reads(secret, w.pass(file("sealed.cells")), fixtureShort) || !old.reads(secret, w.pass(w.seal(secret, nil)), nil) {
			t.Error("a receiver's key of the first generation does not read the cells")
		}
	})
}
