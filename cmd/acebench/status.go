package main

import (
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/acecore/acecore/cmd/internal/progress"
)

// A status shows on a terminal which step of a command is running.
type status struct {
	stop func()

	mu          sync.Mutex
	step, steps int
	doing       string
}

func showStatus() *status {
	s, start := new(status), time.Now()
	s.stop = progress.New(os.Stderr).Show(func() string {
		s.mu.Lock()
		defer s.mu.Unlock()
		if s.doing == "" {
			return ""
		}
		return fmt.Sprintf("[%d/%d, %v] %s", s.step+1, s.steps, time.Since(start).Round(time.Second), s.doing)
	})
	return s
}

// set says what is being done, when done of the steps are finished.
func (s *status) set(done, steps int, doing string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.step, s.steps, s.doing = done, steps, doing
}

// still runs f with the line frozen, since drawing it allocates.
func (s *status) still(f func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	f()
}
