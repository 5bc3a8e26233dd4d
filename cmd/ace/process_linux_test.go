package main

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// newSystem moves to a new folder that holds the keys of three levels,
// and many.policy, for which the search for primes takes minutes.
func newSystem(t *testing.T) {
	skipIfShort(t)
	t.Chdir(t.TempDir())
	setup := exec.Command("ace", "setup", "--policy", "-", "--out", "keys")
	setup.Stdin = strings.NewReader("bell-lapadula: r < s < t")
	must(t, setup.Run())
	must(t, os.WriteFile("many.policy", []byte("biba: a\ncompartments: b,c,d,e,f,g,h,i"), 0o666))
}

// TestSignalsLeaveNothing stops each command while it waits for input, or for primes.
func TestSignalsLeaveNothing(t *testing.T) {
	newSystem(t)
	must(t, os.Mkdir("out", 0o777))
	must(t, os.WriteFile("out/old", []byte("old"), 0o666))
	for sig, args := range map[syscall.Signal]string{
		syscall.SIGINT:  "encrypt -k keys/senders/r.key -o out/old",
		syscall.SIGHUP:  "decrypt -k keys/receivers/r.key -o out/new",
		syscall.SIGTERM: "setup --policy many.policy --suite paillier3072 --out out/keys",
	} {
		signal.Notify(make(chan os.Signal, 1), sig) // or the child might inherit "ignored"
		cmd := exec.Command("ace", strings.Fields(args)...)
		_, err := cmd.StdinPipe()
		must(t, err)
		must(t, cmd.Start())
		signal.Reset(sig)
		for deadline := time.Now().Add(time.Minute); len(entries(t, "out")) == 1 && time.Now().Before(deadline); {
			time.Sleep(5 * time.Millisecond)
		}
		must(t, cmd.Process.Signal(sig))
		if exit, ok := errors.AsType[*exec.ExitError](cmd.Wait()); !ok || exit.Sys().(syscall.WaitStatus).Signal() != sig {
			t.Errorf("%s: ended with %v, not %v", args, exit, sig)
		}
		if old, err := os.ReadFile("out/old"); err != nil || string(old) != "old" || len(entries(t, "out")) != 1 {
			t.Errorf("%s: left %v, and %q in the old file", args, entries(t, "out"), old)
		}
	}
}

func entries(t *testing.T, dir string) []os.DirEntry {
	list, err := os.ReadDir(dir)
	must(t, err)
	return list
}

// TestProgress lets each command work until a terminal has shown its progress.
func TestProgress(t *testing.T) {
	newSystem(t)
	for want, args := range map[string]string{
		"encrypt: read 0 B,":                   "encrypt -k keys/senders/r.key -o out",
		"setup: finding primes for receivers:": "setup --policy many.policy --suite paillier3072 --out new",
	} {
		screen, terminal := openTerminal(t)
		cmd := exec.Command("ace", strings.Fields(args)...)
		_, err := cmd.StdinPipe()
		must(t, err)
		cmd.Stderr = terminal
		must(t, cmd.Start())
		must(t, terminal.Close())
		giveUp := time.AfterFunc(time.Minute, func() { _ = cmd.Process.Kill() })
		lines := bufio.NewReader(screen)
		if strings.HasPrefix(args, "setup") {
			_, _ = lines.ReadString('\n') // the hint about the compact suite
		}
		_, _ = lines.ReadString('\r') // a status stands between two returns
		if got, err := lines.ReadString('\r'); !strings.HasPrefix(got, want) {
			t.Errorf("%s: showed %q, %v", args, got, err)
		}
		giveUp.Reset(0)
		_ = cmd.Wait() // it was killed
		must(t, screen.Close())
	}
}

func openTerminal(t *testing.T) (screen, terminal *os.File) {
	screen, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	must(t, err)
	must(t, unix.IoctlSetPointerInt(int(screen.Fd()), unix.TIOCSPTLCK, 0))
	n, err := unix.IoctlGetUint32(int(screen.Fd()), unix.TIOCGPTN)
	must(t, err)
	terminal, err = os.OpenFile(fmt.Sprint("/dev/pts/", n), os.O_RDWR|unix.O_NOCTTY, 0)
	must(t, err)
	return screen, terminal
}

func TestClosedPipeIsAnError(t *testing.T) {
	newSystem(t)
	r, w, err := os.Pipe()
	must(t, err)
	must(t, r.Close())
	var messages strings.Builder
	cmd := exec.Command("ace", "encrypt", "-k", "keys/senders/r.key")
	cmd.Stdout, cmd.Stderr = w, &messages
	err = cmd.Run()
	must(t, w.Close())
	if cmd.ProcessState.ExitCode() != statusError || !strings.Contains(messages.String(), "cannot write standard output: broken pipe") {
		t.Errorf("got %v and %q", err, messages.String())
	}
}

// TestPipelineMemory reports the time and the peak memory of encrypt | sanitize |
// decrypt. It needs as much room in $TMPDIR as the size:
//
//	ACE_PIPELINE=10GB go test ./cmd/ace -run PipelineMemory -v -timeout 0
func TestPipelineMemory(t *testing.T) {
	var size byteSize
	if os.Getenv("ACE_PIPELINE") == "" {
		t.Skip("set ACE_PIPELINE to a size, such as 1GB")
	}
	must(t, size.Set(os.Getenv("ACE_PIPELINE")))
	program := filepath.Join(t.TempDir(), "ace")
	must(t, exec.Command("go", "build", "-o", program, ".").Run())
	newSystem(t)

	sent, received := sha256.New(), sha256.New()
	stages := []*exec.Cmd{
		exec.Command(program, "encrypt", "-k", "keys/senders/r.key"),
		exec.Command(program, "sanitize", "-k", "keys/sanitizer.key"),
		exec.Command(program, "decrypt", "-k", "keys/receivers/t.key"),
	}
	stages[0].Stdin = io.TeeReader(io.LimitReader(rand.NewChaCha8([32]byte{}), int64(size)), sent)
	stages[2].Stdout = received
	var pipes []*os.File
	for i := range 2 {
		r, w, err := os.Pipe()
		must(t, err)
		stages[i].Stdout, stages[i+1].Stdin, pipes = w, r, append(pipes, r, w)
	}
	start := time.Now()
	for _, stage := range stages {
		stage.Stderr = os.Stderr
		must(t, stage.Start())
	}
	for _, pipe := range pipes {
		must(t, pipe.Close())
	}
	for _, stage := range stages {
		must(t, stage.Wait())
		state := stage.ProcessState
		peak := byteSize(state.SysUsage().(*syscall.Rusage).Maxrss) << 10
		t.Logf("%-8s  peak %v, CPU %v", stage.Args[1], peak, (state.UserTime() + state.SystemTime()).Round(time.Millisecond))
		if peak > 64<<20 {
			t.Errorf("%s took more than 64 MiB", stage.Args[1])
		}
	}
	t.Logf("%d bytes in %v", int64(size), time.Since(start).Round(time.Millisecond))
	if !bytes.Equal(sent.Sum(nil), received.Sum(nil)) {
		t.Error("the output differs from the input")
	}
}
