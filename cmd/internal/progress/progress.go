// Package progress keeps one status line up to date on a terminal.
package progress

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"
)

// interval is the time between redraws. Work that ends sooner draws nothing.
const interval = 200 * time.Millisecond

// A Line is a status line. On anything but a terminal it draws nothing.
// It is safe for concurrent use.
type Line struct {
	out     io.Writer
	columns int // 0 if out is no terminal

	mu    sync.Mutex
	drawn int // columns now in use
}

// New returns a Line that draws on out.
func New(out *os.File) *Line {
	l := &Line{out: out}
	if fd := int(out.Fd()); term.IsTerminal(fd) {
		if l.columns, _, _ = term.GetSize(fd); l.columns <= 0 {
			l.columns = 80
		}
	}
	return l
}

// Show draws what status returns, again and again, until stop is called, which
// erases it. status runs on another goroutine and returns one line of ASCII.
func (l *Line) Show(status func() string) (stop func()) {
	if l.columns == 0 {
		return func() {}
	}
	done := make(chan struct{})
	var drawing sync.WaitGroup
	drawing.Go(func() {
		for tick := time.Tick(interval); ; {
			select {
			case <-tick:
				l.draw(status())
			case <-done:
				l.draw("")
				return
			}
		}
	})
	return sync.OnceFunc(func() {
		close(done)
		drawing.Wait()
	})
}

// Write erases the status and writes p, which should be whole lines, in its place.
func (l *Line) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.replace("")
	return l.out.Write(p)
}

func (l *Line) draw(text string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.replace(text[:min(len(text), l.columns-1)])
}

// replace uses no escape sequences, which serial and old Windows consoles lack.
func (l *Line) replace(text string) {
	if text == "" && l.drawn == 0 {
		return
	}
	blanks := strings.Repeat(" ", max(l.drawn-len(text), 0))
	_, _ = fmt.Fprintf(l.out, "\r%s%s\r", text, blanks) // a lost status is no failure
	l.drawn = len(text)
}
