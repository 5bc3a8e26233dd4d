// Acegate is a sanitizer on a network. It takes sealed cells over HTTP, and posts
// them to a board at a fixed rate, with cover cells in between:
//
//	acegate -k sanitizer.key --data DIR --listen 127.0.0.1:8473 --rate 100
//
// Run it with --help for the options. docs/gateway.md is the manual.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"

	"github.com/spf13/pflag"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/gateway/internal/board"
	"github.com/acecore/acecore/gateway/internal/journal"
	"github.com/acecore/acecore/gateway/internal/queue"
	"github.com/acecore/acecore/gateway/internal/web"
)

const (
	// maxKeyBytes is above the size of any sanitizer key, as PEM in UTF-16.
	maxKeyBytes   = 16 << 20
	operatorConns = 16
	minIntake     = 250 // cells a second
	// maxWait leaves the last batch of a request time, within the five minutes that its cells are fresh.
	maxWait = 4 * time.Minute
)

func main() {
	o, err := parseOptions(os.Args[1:], os.Stdout)
	if errors.Is(err, pflag.ErrHelp) {
		return
	} else if err != nil {
		fmt.Fprintf(os.Stderr, "acegate: %v\nRun acegate --help for the options.\n", err)
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM, os.Interrupt)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	log := slog.New(slog.NewTextHandler(os.Stderr, nil))
	if err := run(ctx, o, log); err != nil && ctx.Err() == nil {
		fmt.Fprintln(os.Stderr, "acegate:", err)
		os.Exit(1)
	}
	log.Info("stopped")
}

func run(ctx context.Context, o *options, log *slog.Logger) error {
	if want := os.Getenv("ACE_BACKEND"); want != "" && want != ace.Backend() {
		return fmt.Errorf("ACE_BACKEND names %q, which this CPU or build lacks; the best that it has is %s", want, ace.Backend())
	}
	key, err := loadKey(o.key)
	if err != nil {
		return err
	}
	for _, e := range []*endpoint{&o.public, &o.operator} {
		if e.resolved != nil {
			if err := e.listen(); err != nil {
				return err
			}
		}
	}

	g := &web.Gateway{Params: key.Params(), Timeout: o.timeout, MaxWait: maxWait, MaxFollowers: o.maxConns * 3 / 4}
	system := journal.SystemOf(g.Params)
	if o.data != "" {
		g.Journal, err = journal.Embed(ctx, o.data, system, log)
	} else {
		g.Journal, err = journal.Connect(ctx, o.cluster, system, log)
	}
	if err != nil {
		return err
	}
	defer g.Journal.Close()

	// No more can be queued within the filter's memory than pass or wait in that time.
	remember := o.terms.Rate*uint64((queue.Memory+time.Minute).Seconds()) + o.terms.Queue
	config := queue.Config{
		Key: key, Limit: int(o.terms.Queue), Remember: int(remember), Now: time.Now, Log: log,
		// Faster than the board drains them, so the limit delays no cell on its way there.
		Intake: max(2*int(o.terms.Rate), minIntake),
	}
	if g.Queue, err = queue.Open(ctx, g.Journal, config); err != nil {
		return err
	}
	if g.Board, err = board.Open(ctx, g.Journal, g.Queue, key, o.terms, log); err != nil {
		return err
	}
	return serve(ctx, o, g, log)
}

// serve runs until ctx ends or a part fails. The queue and the schedule outlast
// the servers, so that open requests can finish.
func serve(ctx context.Context, o *options, g *web.Gateway, log *slog.Logger) error {
	stopping, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	g.Stopping = stopping

	var workers, servers sync.WaitGroup
	defer workers.Wait()
	working, stopWork := context.WithCancel(context.WithoutCancel(ctx))
	defer stopWork()
	workers.Go(func() { g.Queue.Run(working) })
	workers.Go(func() { stop(g.Board.Run(working)) })

	if e := o.operator; e.listener != nil {
		servers.Go(func() { stop(web.Serve(stopping, e.listener, e.config, web.Operator(g), operatorConns, o.timeout)) })
		log.Info("serving metrics and health", "operator", e.url())
	}
	e := o.public
	servers.Go(func() { stop(web.Serve(stopping, e.listener, e.config, web.Public(g), o.maxConns, o.timeout)) })
	log.Info("serving", "url", e.url(), "rate", o.terms.Rate, "queue", o.terms.Queue, "retain", o.terms.Retain,
		"cell_bytes", g.Params.SanitizedSize(), "backend", ace.Backend())
	servers.Wait()
	return context.Cause(stopping)
}

func loadKey(name string) (*ace.SanitizerKey, error) {
	f, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(io.LimitReader(f, maxKeyBytes+1))
	defer clear(data)
	if err = errors.Join(err, f.Close()); err != nil {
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
