package main

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// An interruption is the cause of a context that a signal has ended.
type interruption struct{ signal os.Signal }

func (i interruption) Error() string { return "stopped by a signal (" + i.signal.String() + ")" }

// interruptible takes over the signals that would end the process, for a command that
// has work to finish. The first one ends the context, and a second one the process.
func interruptible() context.Context {
	ctx, cancel := context.WithCancelCause(context.Background())
	caught := make(chan os.Signal, 1)
	for _, s := range []os.Signal{os.Interrupt, syscall.SIGHUP, syscall.SIGTERM} {
		if !signal.Ignored(s) { // as under nohup
			signal.Reset(s)
			signal.Notify(caught, s)
		}
	}
	go func() {
		s := <-caught
		signal.Stop(caught)
		cancel(interruption{s})
	}()
	return ctx
}

// dieIfInterrupted returns err, unless a signal caused it. It then reports err and
// dies of that signal, so that a shell's loop stops too.
func dieIfInterrupted(err error) error {
	i, ok := errors.AsType[interruption](err)
	if !ok {
		return err
	}
	status := report(err)
	if self, err := os.FindProcess(os.Getpid()); err == nil && self.Signal(i.signal) == nil {
		time.Sleep(time.Second)
	}
	os.Exit(status) // Windows cannot signal a process
	return nil
}
