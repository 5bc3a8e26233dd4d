package testvectors

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/internal/backend/backendtest"
	"github.com/acecore/acecore/internal/cell/suites"
)

func decode[T vectorFile | negativeFile](t *testing.T, text string, v *T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), v); err != nil {
		t.Fatal(err)
	}
}

func TestVectors(t *testing.T) {
	backendtest.Each(t, func(t *testing.T) {
		if err := PowerOn(); err != nil {
			t.Error(err)
		}
		for _, suite := range allSuites() {
			t.Run(suite.String(), func(t *testing.T) {
				f := filesOf(suite)
				for _, kind := range f.kinds() {
					if testing.Short() && suites.All[suite].Slow && kind == "negative" {
						continue
					}
					tests := f.tests(kind)
					if len(tests) < 8 && kind != "generation-cells" || len(tests) < 6 {
						t.Errorf("%s has only %d cases", kind, len(tests))
					}
					for _, test := range tests {
						t.Run(kind+":"+test.name, func(t *testing.T) {
							if err := f.run(kind, test).Err; err != nil {
								t.Error(err)
							}
						})
					}
				}
			})
		}
	})
}

func TestCheck(t *testing.T) {
	seen, files := map[Result]bool{}, map[string]bool{}
	for r := range Check(ace.Ristretto255) {
		if r.Err != nil || seen[r] {
			t.Errorf("failed or repeated: %+v", r)
		}
		seen[r], files[r.File] = true, true
	}
	if len(files) != 4 {
		t.Errorf("results came from %v", files)
	}
	for r := range Check() {
		if r.File == "paillier2048-bare.json" {
			files[r.File] = true
			break
		}
	}
	if len(files) == 4 {
		t.Error("Check with no suite left out Paillier")
	}
	var unknown error
	for r := range Check(ace.Suite(9)) {
		unknown = r.Err
	}
	if !errors.Is(unknown, ErrMismatch) {
		t.Errorf("an unknown suite gave %v", unknown)
	}
}

// corrupt changes the first character after the last of a trail of markers.
func corrupt(t *testing.T, text string, markers ...string) string {
	t.Helper()
	at := 0
	for _, marker := range markers {
		i := strings.Index(text[at:], marker)
		if i < 0 {
			t.Fatalf("no %s in the file", marker)
		}
		at += i + len(marker)
	}
	at += strings.Index(text[at:], `"`) + 1
	digit := "2"
	if text[at] == '2' {
		digit = "4"
	}
	return text[:at] + digit + text[at+1:]
}

func TestCorruptedVectorIsCaught(t *testing.T) {
	for kind, fields := range map[string][]string{
		"bare":  {"element", "r1", "r2", "ek", "m", "ciphertext", "s1", "s2", "sanitized", "decrypted"},
		"cells": {"seed", "data", "B", "e", "r1", "m", "wrap", "sealed", "M", "s1", "s2", "sanitized", "outcome"},
	} {
		for _, field := range fields {
			f := filesOf(ace.Ristretto255)
			text := map[string]*string{"bare": &f.bare, "cells": &f.cells}[kind]
			*text = corrupt(t, *text, `"from secret"`, `"`+field+`":`)
			if err := f.run(kind, find(f.tests(kind), "from secret")).Err; !errors.Is(err, ErrMismatch) {
				t.Errorf("%s with a corrupted %s gave %v", kind, field, err)
			}
			if field == "sanitized" && !errors.Is(powerOn(f), ErrMismatch) {
				t.Errorf("the power-on check passed a corrupted %s file", kind)
			}
		}
	}
	f := filesOf(ace.Ristretto255)
	f.cells = corrupt(t, f.cells, `"system":`)
	if powerOn(f) == nil || powerOn(files{}) == nil {
		t.Error("the power-on check passed a wrong fingerprint, or no vectors at all")
	}
}

func TestSoundInputFailsANegativeVector(t *testing.T) {
	var file vectorFile
	decode(t, ristrettoBare, &file)
	s, err := file.load()
	if err != nil {
		t.Fatal(err)
	}
	sound := file.Cases[soundIndex]
	for name, err := range map[string]error{
		"key":     badKey{Kind: 3, Key: binaryKey(file.Keys.Params)}.check(),
		"element": badElement{Element: sound.Encrypt.Element}.check(s),
		"half":    badHalf{As: "gate", Half: sound.Ciphertext[:64]}.check(s),
	} {
		if err == nil {
			t.Errorf("a sound %s counted as refused", name)
		}
	}
}

func TestPowerOnLinksFewVectors(t *testing.T) {
	if _, err := exec.LookPath("go"); err != nil || testing.Short() {
		t.Skip("needs the go command")
	}
	path := filepath.Join(t.TempDir(), "poweron.exe")
	for _, command := range []*exec.Cmd{exec.Command("go", "build", "-o", path, "./testdata/poweron"), exec.Command(path)} {
		if out, err := command.CombinedOutput(); err != nil {
			t.Fatalf("%v: %v\n%s", command, err, out)
		}
	}
	program, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for _, suite := range allSuites() {
		f := filesOf(suite)
		for i, kind := range f.kinds() {
			if linked := bytes.Contains(program, []byte(f.text(kind))); linked != (suite == ace.Ristretto255 && i < 2) {
				t.Errorf("%v-%s.json: linked is %v", suite, kind, linked)
			}
		}
	}
}

func TestCopiesAreUnchanged(t *testing.T) {
	dir := filepath.Join(cmp.Or(os.Getenv("ACE_SHARED"), "../../shared"), "vectors")
	if _, err := os.Stat(dir); err != nil {
		t.Skip("the original vectors are not here")
	}
	for _, suite := range allSuites() {
		f := filesOf(suite)
		for _, kind := range f.kinds()[:len(f.kinds())-1] { // the negative files are our own
			name, text := "-"+kind+".json", f.text(kind)
			if original, err := os.ReadFile(filepath.Join(dir, suite.String()+name)); err != nil || string(original) != text {
				t.Errorf("%v%s differs from the original (%v)", suite, name, err)
			}
		}
	}
}
