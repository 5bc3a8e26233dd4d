//go:build linux

// Package rig runs real gateways on loopback for the tests and the measurements.
// Call [Build], [NewSystem] and [StartGateway].
package rig

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"sync"
	"syscall"
	"time"
)

// Patience bounds every wait. It is long, for loaded machines: nothing waits it out unless it fails.
const Patience = 90 * time.Second

// Build compiles acegate to a file. The working directory must be inside this module.
func Build(to string) error {
	out, err := exec.Command("go", "build", "-o", to, "github.com/acecore/acecore/gateway/cmd/acegate").CombinedOutput()
	if err != nil {
		return fmt.Errorf("go build: %w\n%s", err, out)
	}
	return nil
}

// A Process is a child that dies with its parent.
type Process struct {
	cmd    *exec.Cmd
	exited chan struct{}

	mu     sync.Mutex
	output bytes.Buffer
}

// Start runs a program with some more variables in its environment.
func Start(env []string, program string, args ...string) (*Process, error) {
	cmd := exec.Command(program, args...)
	cmd.Env = append(os.Environ(), env...)
	return StartCommand(cmd)
}

// StartCommand runs a command, and collects its output.
func StartCommand(cmd *exec.Cmd) (*Process, error) {
	p := &Process{cmd: cmd, exited: make(chan struct{})}
	p.cmd.Stdout, p.cmd.Stderr = p, p
	p.cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	if err := p.cmd.Start(); err != nil {
		return nil, err
	}
	go func() {
		_ = p.cmd.Wait() // Wait gives the status
		close(p.exited)
	}()
	return p, nil
}

// Write collects the output.
func (p *Process) Write(b []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.Write(b)
}

// Output returns what the process has written to both streams.
func (p *Process) Output() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.String()
}

// Await waits for output that matches a pattern, and returns the last group.
func (p *Process) Await(pattern string) (string, error) {
	re, deadline := regexp.MustCompile(pattern), time.After(Patience)
	for over := false; ; {
		if m := re.FindStringSubmatch(p.Output()); m != nil {
			return m[len(m)-1], nil
		}
		if over {
			return "", fmt.Errorf("no %q in the output:\n%s", pattern, p.Output())
		}
		select {
		case <-time.After(10 * time.Millisecond):
		case <-p.exited:
			over = true
		case <-deadline:
			over = true
		}
	}
}

// PID returns the process's id.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Signal sends a signal, unless the process has ended.
func (p *Process) Signal(s syscall.Signal) { _ = p.cmd.Process.Signal(s) }

// Wait returns the exit status, or −1 if the process was killed or had to be.
func (p *Process) Wait() int {
	select {
	case <-p.exited:
	case <-time.After(Patience):
		p.Kill()
	}
	return p.cmd.ProcessState.ExitCode()
}

// Kill is kill -9.
func (p *Process) Kill() {
	p.Signal(syscall.SIGKILL)
	<-p.exited
}

// Stop sends SIGTERM and returns the exit status.
func (p *Process) Stop() int {
	p.Signal(syscall.SIGTERM)
	return p.Wait()
}
