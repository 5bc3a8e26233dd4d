package atomicfile

import (
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"
)

// pending holds the way to undo each temporary file. The lock keeps a signal
// from falling between a change on disk and its record here.
var pending = struct {
	sync.Mutex
	undo map[string]func()
}{undo: map[string]func(){}}

func uninterrupted(step func() error) error {
	pending.Lock()
	defer pending.Unlock()
	return step()
}

// track runs create, and remembers undo if it succeeds.
func track(temp string, create func() error, undo func()) error {
	return uninterrupted(func() error {
		err := create()
		if err == nil {
			pending.undo[temp] = undo
		}
		return err
	})
}

// settle runs publish, and forgets temp if it succeeds.
func settle(temp string, publish func() error) error {
	yieldToSignal()
	return uninterrupted(func() error {
		err := publish()
		if err == nil {
			delete(pending.undo, temp)
		}
		return err
	})
}

// abandon undoes temp if it is still pending.
func abandon(temp string) {
	pending.Lock()
	defer pending.Unlock()
	if undo, ok := pending.undo[temp]; ok {
		undo()
		delete(pending.undo, temp)
	}
}

// signalled is never drained, so it holds a signal for good once one has come.
var signalled = make(chan os.Signal, 1)

// yieldToSignal never returns if a signal has come. Ctrl-C also ends the program that
// feeds a pipe, and the cut input would be published if its end were seen first.
func yieldToSignal() {
	flush := make(chan os.Signal, 1)
	signal.Notify(flush, syscall.SIGTERM)
	signal.Stop(flush) // waits until the runtime has passed on all that it has received
	if len(signalled) > 0 {
		select {}
	}
}

// CleanOnSignal makes an interrupt, a hang-up or a request to terminate discard
// all that is not committed. The process then dies of that signal, so that a
// shell's loop stops too.
func CleanOnSignal() {
	caught := make(chan os.Signal, 1)
	for _, s := range []os.Signal{os.Interrupt, syscall.SIGHUP, syscall.SIGTERM} {
		if !signal.Ignored(s) { // as under nohup
			signal.Notify(caught, s)
			signal.Notify(signalled, s)
		}
	}
	go func() {
		s := <-caught
		pending.Lock() // for good: nothing may be made or published from here on
		for _, undo := range pending.undo {
			undo()
		}
		signal.Reset(s)
		if self, err := os.FindProcess(os.Getpid()); err == nil && self.Signal(s) == nil {
			time.Sleep(time.Second)
		}
		os.Exit(1) // Windows cannot signal a process
	}()
}
