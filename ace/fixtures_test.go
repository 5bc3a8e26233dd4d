package ace

import (
	"bytes"
	"encoding"
	"flag"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/acecore/acecore/ace/policy"
)

var writeFixtures = flag.Bool("write-fixtures", false, "write the fixtures, if they do not exist")

func fixturePath(suite Suite, name string) string {
	return filepath.Join("testdata", "v1", suite.String(), name)
}

// What the fixtures hold.
var (
	fixtureLong  = bytes.Repeat([]byte("Every later release must read this. "), 2)
	fixtureShort = []byte("in between")
)

// TestFixtures opens what the first release wrote. Never change those files.
func TestFixtures(t *testing.T) {
	if *writeFixtures {
		for suite := range Suite(len(suites)) {
			createFixtures(t, suite)
		}
	}
	eachSuite(t, func(t *testing.T, suite Suite) {
		file := func(name string) []byte { return sure(os.ReadFile(fixturePath(suite, name))) }
		w := worldOf(sure(ParseMasterKey(file("master.key"))))
		for name, key := range w.fixtureKeys() {
			if !bytes.Equal(sure(key.MarshalText()), file(name)) {
				t.Errorf("%s no longer derives from the master key", name)
			}
		}
		if sure(ParseParams(file("params.pem"))).Fingerprint() != w.id {
			t.Error("the parameters have another fingerprint")
		}
		w.sanitizer = sure(ParseSanitizerKey(file("sanitizer.key")))
		w.senders[secret] = sure(ParseSenderKey(file("sender.key")))
		w.receivers[secret] = sure(ParseReceiverKey(file("receiver.key")))

		if !w.reads(secret, w.pass(file("sealed.cells")), fixtureShort) {
			t.Error("the sealed cell is not read")
		}
		if !w.reads(secret, w.pass(w.seal(secret, nil)), nil) {
			t.Error("a new message under the old keys is not read")
		}
		log := readBoard(t, w.receivers[secret], bytes.NewReader(file("board.cells")), BoardOptions{})
		if want := (BoardStats{Read: 4, NotForReceiver: 1, Damaged: 1, Delivered: 2}); !log.gave(fixtureShort, fixtureLong) || log.stats != want {
			t.Errorf("the board gave %q and %+v", log.messages, log.stats)
		}

		bare := worldOf(sure(ParseMasterKey(file("bare-master.key"))))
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

func createFixtures(t *testing.T, suite Suite) {
	if err := os.Mkdir(fixturePath(suite, ""), 0o755); err != nil {
		t.Fatal(err)
	}
	p := sure(policy.BellLaPadula(levels...))
	w, bare := worldOf(sure(Setup(p, Config{Suite: suite, Capacity: 64}))), worldOf(sure(Setup(p, Config{Suite: suite, Bare: true})))
	long, short, element := w.post(public, fixtureLong), w.post(secret, fixtureShort)[0], bare.message()
	sealed := bare.seal(secret, element)
	files := map[string][]byte{
		"sealed.cells":    w.seal(secret, fixtureShort),
		"board.cells":     slices.Concat(long[1], w.sanitizer.Cover(nil), long[0][:100], short, long[1], long[0]),
		"bare-master.key": sure(bare.master.MarshalText()),
		"bare.element":    element,
		"bare.sealed":     sealed,
		"bare.sanitized":  bare.pass(sealed),
	}
	for name, key := range w.fixtureKeys() {
		files[name] = sure(key.MarshalText())
	}
	for name, data := range files {
		if err := os.WriteFile(fixturePath(suite, name), data, 0o644); err != nil {
			t.Fatal(err)
		}
	}
}
