package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"sync/atomic"
	"time"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/gateway/internal/board"
	"github.com/acecore/acecore/gateway/internal/clock"
)

// maxKeyBytes is above the size of any sanitizer key, as PEM in UTF-16.
const maxKeyBytes = 16 << 20

// loadKey reads a file, or standard input for "-".
func loadKey(name string) (*ace.SanitizerKey, error) {
	f := os.Stdin
	if name == "-" {
		name = "standard input"
	} else {
		var err error
		if f, err = os.Open(name); err != nil {
			return nil, err
		}
		defer f.Close() //nolint:errcheck // only read
	}
	data, err := io.ReadAll(io.LimitReader(f, maxKeyBytes+1))
	defer clear(data)
	if err != nil {
		return nil, err
	}
	if len(data) > maxKeyBytes {
		return nil, fmt.Errorf("%s is too large to be a sanitizer's key", name)
	}
	key, err := ace.ParseSanitizerKey(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if key.Params().Capacity() == 0 {
		return nil, fmt.Errorf("%s belongs to a bare system, which has no cells and no guard against replay: run ace setup without --bare", name)
	}
	return key, nil
}

// awaitKey is loadKey, but a signal ends its wait for a terminal or a pipe.
func awaitKey(ctx context.Context, name string) (*ace.SanitizerKey, error) {
	var key *ace.SanitizerKey
	done := make(chan error, 1)
	go func() {
		var err error
		key, err = loadKey(name)
		done <- err
	}()
	select {
	case err := <-done:
		return key, err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// A reloader reads the key and the TLS files again. Each that is bad stays as it was.
type reloader struct {
	options *options
	key     *atomic.Pointer[ace.SanitizerKey]
	board   *board.Board
	log     *slog.Logger
}

func (r reloader) run(ctx context.Context, hangups <-chan os.Signal) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-hangups:
		}
		for _, e := range r.options.endpoints() {
			if err := e.loadTLS(); err != nil {
				r.log.Error("the TLS files in use stay", "address", e.listener.Addr(), "error", err)
			} else if e.cert != "" {
				r.log.Info("reloaded the TLS files", "address", e.listener.Addr())
			}
		}
		if err := r.reloadKey(); err != nil {
			r.log.Error("the key in use stays", "generation", r.key.Load().Generation(), "error", err)
			continue
		}
		// The message tells the operator that no restart can go back, so it waits for the next page.
		generation := r.key.Load().Generation()
		for r.board.Generation() < generation {
			if !clock.Sleep(ctx, 10*time.Millisecond) {
				return
			}
		}
		r.log.Info("reloaded the key", "generation", generation)
	}
}

func (r reloader) reloadKey() error {
	name, old := r.options.key, r.key.Load()
	// A pipe is empty by now, or would block.
	if info, err := os.Stat(name); name == "-" || err == nil && !info.Mode().IsRegular() {
		return errors.New("it did not come from a regular file, so only a restart can change it")
	}
	key, err := loadKey(name)
	if err != nil {
		return err
	}
	if got, want := key.Params().Fingerprint(), old.Params().Fingerprint(); got != want {
		return fmt.Errorf("%s belongs to system %x, and the board to system %x: a new system needs new storage", name, got, want)
	}
	if got, least := key.Generation(), max(old.Generation(), r.board.Generation()); got < least {
		return fmt.Errorf("%s is of generation %d, and the board has reached generation %d", name, got, least)
	}
	r.key.Store(key)
	return nil
}
