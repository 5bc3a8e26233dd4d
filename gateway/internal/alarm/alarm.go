// Package alarm reports a lasting fault once when it starts and once when it
// ends, so that the log does not count the attempts in between.
package alarm

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
)

// An Alarm watches one repeated job. It is safe for concurrent use.
type Alarm struct {
	log *slog.Logger
	job string

	mu  sync.Mutex
	err error
}

// New returns a quiet alarm. The job reads like "writing the board".
func New(log *slog.Logger, job string) *Alarm { return &Alarm{log: log, job: job} }

// Report takes the outcome of an attempt. One that was canceled counts as none.
func (a *Alarm) Report(err error) {
	if errors.Is(err, context.Canceled) {
		return
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	switch {
	case err != nil && a.err == nil:
		a.log.Error(a.job+" fails", "error", err)
	case err == nil && a.err != nil:
		a.log.Info(a.job + " works again")
	}
	a.err = err
}

// Err returns the fault, or nil if the last attempt worked.
func (a *Alarm) Err() error {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", a.job, a.err)
}
