//go:build linux

package clienttest

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"sync/atomic"
	"syscall"
	"time"
)

// A command is a run of ace in a site's folder. Its output goes to files.
type command struct {
	*site
	cmd            *exec.Cmd
	stdin          io.WriteCloser
	stdout, stderr string // the files' paths
	exited         chan struct{}
	peak           atomic.Int64 // resident KiB
}

func (s *site) send(url string, args ...string) *command {
	return s.start(append([]string{"send", "-k", "sender.key", "--to", url}, args...)...)
}

func (s *site) receive(url string, args ...string) *command {
	return s.start(append([]string{"receive", "-k", "receiver.key", "--from", url, "--dir", "in"}, args...)...)
}

func (s *site) start(args ...string) *command {
	stdout, stderr := must(os.CreateTemp(s.dir, "stdout")), must(os.CreateTemp(s.dir, "stderr"))
	c := &command{site: s, cmd: exec.Command(acePath, args...), stdout: stdout.Name(), stderr: stderr.Name(), exited: make(chan struct{})}
	c.cmd.Dir, c.cmd.Stdout, c.cmd.Stderr = s.dir, stdout, stderr
	c.cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	c.stdin = must(c.cmd.StdinPipe())
	s.check(c.cmd.Start())
	s.check(stdout.Close())
	s.check(stderr.Close())
	go func() {
		_ = c.cmd.Wait() // want looks at the status
		close(c.exited)
	}()
	go c.watchMemory()
	s.Cleanup(c.kill)
	return c
}

var peakPattern = regexp.MustCompile(`VmHWM:\s*(\d+) kB`)

// watchMemory reads /proc, since the peak that wait reports includes the parent's.
func (c *command) watchMemory() {
	for !c.done() {
		status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", c.cmd.Process.Pid)) // gone at the end
		if m := peakPattern.FindSubmatch(status); m != nil {
			c.peak.Store(must(strconv.ParseInt(string(m[1]), 10, 64)))
		}
		time.Sleep(50 * time.Millisecond)
	}
}

func (c *command) peakMiB() float64 { return float64(c.peak.Load()) / 1024 }

func (c *command) done() bool {
	select {
	case <-c.exited:
		return true
	default:
		return false
	}
}

func (c *command) signal(s syscall.Signal) *command {
	_ = c.cmd.Process.Signal(s) // it may have ended
	return c
}

func (c *command) kill() { <-c.signal(syscall.SIGKILL).exited }

func (c *command) write(text string) *command {
	must(io.WriteString(c.stdin, text))
	return c
}

// feed gives the command all its input.
func (c *command) feed(text string) *command {
	c.check(c.write(text).stdin.Close())
	return c
}

func (c *command) output() string   { return string(must(os.ReadFile(c.stdout))) }
func (c *command) messages() string { return string(must(os.ReadFile(c.stderr))) }

func (c *command) awaitOutput(end string) *command {
	c.Helper()
	c.await(fmt.Sprintf("the output %q", end), func() bool { return c.done() || strings.HasSuffix(c.output(), end) })
	if !strings.HasSuffix(c.output(), end) {
		c.Fatalf("it ended before the output %q:\n%s", end, c.messages())
	}
	return c
}

// bySignal is the status of a command that a signal has ended.
const bySignal = -1

// want waits for the end, and checks the status and that the messages have these parts.
func (c *command) want(status int, parts ...string) *command {
	c.Helper()
	c.await("the end of ace "+c.cmd.Args[1], c.done)
	if got := c.cmd.ProcessState.ExitCode(); got != status {
		c.Fatalf("%v gave status %d, want %d:\n%s", c.cmd.Args[1:], got, status, c.messages())
	}
	for _, part := range parts {
		if !strings.Contains(c.messages(), part) {
			c.Errorf("%v did not say %q:\n%s", c.cmd.Args[1:], part, c.messages())
		}
	}
	return c
}

// stop ends a follower, which must have missed nothing.
func (c *command) stop() *command {
	c.Helper()
	return c.signal(syscall.SIGTERM).want(0)
}
