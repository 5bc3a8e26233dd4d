package main

import (
	"bytes"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/acecore/acecore/ace"
)

// A step is one command on one file. Its input is in the page cache, and its output is thrown away.
type step struct {
	name       string
	verb       string
	key, input string
	target     target
}

const (
	senderKey    = "keys/senders/low.key"
	sanitizerKey = "keys/sanitizer.key"
	receiverKey  = "keys/receivers/high.key"
)

var steps = []step{
	{"encrypt", "encrypt", senderKey, "message", atLeast(1.5)},
	{"sanitize", "sanitize", sanitizerKey, "sealed", atLeast(1.1)},
	{"decrypt", "decrypt", receiverKey, "sanitized", atLeast(2)},
	{"decrypt-cover", "decrypt", receiverKey, "board", target{}},
}

func commandTables() []table {
	var rows []string
	for _, s := range steps {
		rows = append(rows, s.name)
	}
	return []table{{
		"commands", "The commands against those of an earlier release, on all cores: 3 roles, 16 KiB cells", rows, inTempDir(measureCommands),
	}}
}

// A command is a build of cmd/ace, and the folder that it works in.
type command struct{ program, dir string }

func (c command) with(args ...string) *exec.Cmd {
	cmd := exec.Command(c.program, args...)
	cmd.Dir = c.dir
	return cmd
}

func measureCommands(dir string, t turns, rows []string) ([][]string, error) {
	tree, err := sourceTree()
	if err != nil {
		return nil, err
	}
	oldTree := filepath.Join(dir, "source")
	if err := unpack(oldTree, tree, t.release); err != nil {
		return notMeasured(fmt.Sprintf("This needs git, and a clone that has %s. %v", t.release, err)), nil
	}
	now, old := command{dir: dir}, command{dir: dir}
	if now.program, err = build(filepath.Join(dir, "now"), tree, "./cmd/ace"); err != nil {
		return nil, err
	}
	if old.program, err = build(filepath.Join(dir, "old"), oldTree, "./cmd/ace"); err != nil {
		return nil, err
	}
	if err := prepareFiles(now, old, int64(t.megabytes)*1e6); err != nil {
		return nil, err
	}

	cells := [][]string{{fmt.Sprintf("%d MB", t.megabytes), "elapsed", "at " + t.release, "speed", "processor time", "at " + t.release, "speed", "target for both"}}
	for _, s := range steps {
		if !slices.Contains(rows, s.name) {
			continue
		}
		var elapsed, processor [2]contender
		for round, start := 0, time.Now(); t.goesOn(round, start); round++ {
			for i, c := range []command{now, old} {
				wall, cpu, err := s.time(c)
				if err != nil {
					return nil, err
				}
				elapsed[i].times, processor[i].times = append(elapsed[i].times, float64(wall)), append(processor[i].times, float64(cpu))
			}
		}
		a, b := elapsed[1].over(&elapsed[0]), processor[1].over(&processor[0])
		cells = append(cells, []string{
			s.name, elapsed[0].time(), elapsed[1].time(), times(a), processor[0].time(), processor[1].time(), times(b),
			s.target.judge(min(a.Median, b.Median)),
		})
	}
	return cells, nil
}

// time runs the step twice, and times the second run. A virtual machine gives idle memory back
// to its host, and fetching it again for a spool can take longer than all the work.
func (s step) time(c command) (elapsed, processor time.Duration, err error) {
	if _, _, err := s.run(c); err != nil {
		return 0, 0, err
	}
	return s.run(c)
}

func (s step) run(c command) (elapsed, processor time.Duration, err error) {
	cmd := c.with(s.verb, "-k", s.key, s.input)
	var stderr strings.Builder
	cmd.Stderr = &stderr
	start := time.Now()
	if err := cmd.Run(); err != nil {
		return 0, 0, fmt.Errorf("%s %s: %w: %s", c.program, s.verb, err, &stderr)
	}
	// A coarse clock may give a short run no processor time.
	return time.Since(start), max(cmd.ProcessState.UserTime()+cmd.ProcessState.SystemTime(), time.Microsecond), nil
}

// prepareFiles writes the input of each step. The release makes the keys and today's
// commands the cells, and both must then read the message.
func prepareFiles(now, old command, size int64) error {
	path := func(name string) string { return filepath.Join(now.dir, name) }
	want := sha256.New()
	err := errors.Join(
		os.WriteFile(path("policy"), []byte("bell-lapadula: low < middle < high\n"), 0o600),
		writeFile(path("message"), func(w io.Writer) error {
			_, err := io.CopyN(io.MultiWriter(w, want), rand.Reader, size)
			return err
		}),
	)
	for _, cmd := range []*exec.Cmd{
		old.with("setup", "--policy", "policy", "--out", "keys"),
		now.with("encrypt", "-k", senderKey, "-o", "sealed", "message"),
		now.with("sanitize", "-k", sanitizerKey, "-o", "sanitized", "sealed"),
	} {
		if err == nil {
			_, err = output(cmd)
		}
	}
	if err != nil {
		return err
	}
	for _, c := range []command{now, old} {
		got, cmd := sha256.New(), c.with("decrypt", "-k", receiverKey, "sanitized")
		cmd.Stdout = got
		if err := cmd.Run(); err != nil || !bytes.Equal(got.Sum(nil), want.Sum(nil)) {
			return errors.Join(fmt.Errorf("%s does not read the message", c.program), err)
		}
	}
	return writeFile(path("board"), func(w io.Writer) error { return writeBoard(w, now.dir, size) })
}

// writeBoard writes cells that could hold size bytes. Each one with a message is followed by coverCells.
func writeBoard(w io.Writer, dir string, size int64) error {
	var (
		sender    ace.SenderKey
		sanitizer ace.SanitizerKey
	)
	for name, parse := range map[string]func([]byte) error{senderKey: sender.UnmarshalText, sanitizerKey: sanitizer.UnmarshalText} {
		text, err := os.ReadFile(filepath.Join(dir, name))
		if err == nil {
			err = parse(text)
		}
		if err != nil {
			return err
		}
	}
	p := sender.Params()
	// The sanitizer turns zeros into cover cells, and a whole batch is quicker than single ones.
	message, sealed := make([]byte, p.Capacity()), make([]byte, (1+coverCells)*p.SealedSize())
	for ; size > 0; size -= int64((1 + coverCells) * len(message)) {
		if _, err := sender.Encrypt(sealed[:0], message); err != nil {
			return err
		}
		cells, _ := sanitizer.Sanitize(nil, sealed)
		if _, err := w.Write(cells); err != nil {
			return err
		}
	}
	return nil
}

func writeFile(name string, fill func(io.Writer) error) error {
	f, err := os.Create(name)
	if err != nil {
		return err
	}
	return errors.Join(fill(f), f.Sync(), f.Close()) // after Sync, no write-back disturbs the timing
}
