//go:build !wasm

package main

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/acecore/acecore/internal/cell/suites"
	"github.com/acecore/acecore/internal/wire"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"ace": main}) }

func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("starts processes, which an emulator may not")
	}
}

func TestScripts(t *testing.T) { runScripts(t, "testdata", suites.All[0]) }

func TestScriptsInEachSuite(t *testing.T) {
	for _, suite := range suites.All {
		t.Run(suite.Name, func(t *testing.T) { runScripts(t, "testdata/eachsuite", suite) })
	}
}

// runScripts runs dir/*.txtar. Each starts with levels.policy, and has $SUITE, the
// condition [slow] and the commands below.
func runScripts(t *testing.T, dir string, suite suites.Suite) {
	skipIfShort(t)
	commands := map[string]func(*testscript.TestScript, bool, []string){}
	for name, run := range map[string]func(script, []string){
		"status": script.status, "system": script.system, "send": script.send,
		"fill": script.fill, "splice": script.splice, "flip": script.flip, "recode": script.recode, "spoil": script.spoil,
		"relabel": script.relabel, "size": script.size, "mode": script.mode, "holds": script.holds,
	} {
		commands[name] = func(ts *testscript.TestScript, negated bool, args []string) {
			if negated {
				ts.Fatalf("%s cannot be negated", name)
			}
			run(script{ts}, args)
		}
	}
	testscript.Run(t, testscript.Params{
		Dir: dir, Cmds: commands, RequireExplicitExec: true,
		Condition: func(name string) (bool, error) {
			if name != "slow" {
				return false, fmt.Errorf("unknown condition %q", name)
			}
			return suite.Slow, nil
		},
		Setup: func(env *testscript.Env) error {
			env.Setenv("SUITE", suite.Name)
			env.Setenv("GORACE", "atexit_sleep_ms=0")
			env.Setenv("ACE_BACKEND", os.Getenv("ACE_BACKEND"))
			return os.WriteFile(filepath.Join(env.WorkDir, "levels.policy"), []byte("bell-lapadula: low < high\n"), 0o666)
		},
	})
}

type script struct{ *testscript.TestScript }

func (s script) number(text string) int {
	n, err := strconv.Atoi(text)
	s.Check(err)
	return n
}

func (s script) read(name string) []byte { return []byte(s.ReadFile(name)) }

func (s script) write(name string, data []byte) { s.Check(os.WriteFile(s.MkAbs(name), data, 0o666)) }

func (s script) stat(name string) os.FileInfo {
	info, err := os.Stat(s.MkAbs(name))
	s.Check(err)
	return info
}

// status N COMMAND... runs a command that must exit with N.
func (s script) status(args []string) {
	err := s.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); !ok || exit.ExitCode() != s.number(args[0]) {
		s.Fatalf("got %v, want exit status %s", err, args[0])
	}
}

// system DIR sets levels.policy up with 64 bytes a cell: 584 sealed and 576 sanitized.
func (s script) system(args []string) {
	s.Check(s.Exec("ace", "setup", "--policy", "levels.policy", "--capacity", "64", "--out", args[0]))
}

// send ROLE FILE makes FILE.sealed and FILE.ace with the system in keys.
func (s script) send(args []string) {
	role, file := args[0], args[1]
	s.Check(s.Exec("ace", "encrypt", "-k", "keys/senders/"+role+".key", "-o", file+".sealed", file))
	s.Check(s.Exec("ace", "sanitize", "-k", "keys/sanitizer.key", "-o", file+".ace", file+".sealed"))
}

// fill FILE N writes N bytes that depend on the file's name.
func (s script) fill(args []string) {
	var seed [32]byte
	copy(seed[:], args[0])
	data := make([]byte, s.number(args[1]))
	_, err := rand.NewChaCha8(seed).Read(data)
	s.Check(err)
	s.write(args[0], data)
}

// splice OUT PART... joins parts, each FILE, FILE:FROM: or FILE:FROM:TO.
func (s script) splice(args []string) {
	var out []byte
	for _, part := range args[1:] {
		fields := strings.Split(part, ":")
		data := s.read(fields[0])
		if len(fields) > 1 {
			data = data[s.number(fields[1]):s.number(cmp.Or(fields[2], strconv.Itoa(len(data))))]
		}
		out = append(out, data...)
	}
	s.write(args[0], out)
}

// flip FILE OFFSET changes one bit.
func (s script) flip(args []string) {
	data := s.read(args[0])
	data[s.number(args[1])] ^= 1
	s.write(args[0], data)
}

// recode HOW IN OUT saves a file as editors, mail and shells do.
func (s script) recode(args []string) {
	data := s.read(args[1])
	lines := func(end string) []byte { return bytes.ReplaceAll(data, []byte("\n"), []byte(end)) }
	utf16 := []byte("\xff\xfe")
	for _, r := range string(lines("\r\n")) {
		utf16 = binary.LittleEndian.AppendUint16(utf16, uint16(r))
	}
	out, ok := map[string][]byte{
		"crlf":     lines("\r\n"),
		"bom":      slices.Concat([]byte("\ufeff"), data),
		"utf16":    utf16,
		"indent":   slices.Concat([]byte("    "), lines("\n    ")),
		"mail":     fmt.Appendf(nil, "Subject: your key\n\nHere it is:\n> %s\n-- \nOperations\n", lines("\n> ")),
		"replaced": bytes.ToValidUTF8(data, []byte("\ufffd")),
	}[args[0]]
	if !ok {
		s.Fatalf("cannot recode as %s", args[0])
	}
	s.write(args[2], out)
}

// relabel KEY OLD NEW rewrites a key with another name of the same length, as
// another program might have. NEW is a Go string. The key becomes binary.
func (s script) relabel(args []string) {
	keys, err := wire.Keys(s.read(args[0]))
	s.Check(err)
	name, err := strconv.Unquote(args[2])
	s.Check(err)
	const checksumSize = 16
	key := bytes.Replace(keys[0].Binary, []byte(args[1]), []byte(name), 1)
	key = key[:len(key)-checksumSize]
	sum := sha256.Sum256(key)
	s.write(args[0], append(key, sum[:checksumSize]...))
}

// size FILE N checks a file's size.
func (s script) size(args []string) {
	if got := s.stat(args[0]).Size(); got != int64(s.number(args[1])) {
		s.Fatalf("%s has %d bytes", args[0], got)
	}
}

// mode OCTAL FILE... checks permissions.
func (s script) mode(args []string) {
	for _, name := range args[1:] {
		if got := fmt.Sprintf("%04o", uint32(s.stat(name).Mode().Perm())); got != args[0] {
			s.Fatalf("%s has mode %s", name, got)
		}
	}
}

// holds DIR PATTERN... checks all of a folder's entries, hidden ones too, in
// order. It sets $FILE1, $FILE2 and so on to their paths.
func (s script) holds(args []string) {
	entries, err := os.ReadDir(s.MkAbs(args[0]))
	s.Check(err)
	if !slices.EqualFunc(entries, args[1:], func(e os.DirEntry, pattern string) bool {
		ok, err := filepath.Match(pattern, e.Name())
		return ok && err == nil
	}) {
		s.Fatalf("%s holds %v", args[0], entries)
	}
	for i, e := range entries {
		s.Setenv(fmt.Sprint("FILE", i+1), filepath.Join(args[0], e.Name()))
	}
}
