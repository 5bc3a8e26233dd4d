// Acegate is a sanitizer on a network. It takes sealed cells over HTTP, and posts
// them to a board at a fixed rate, with cover cells in between:
//
//	acegate -k sanitizer.key --data DIR --lane plant=127.0.0.1:8473 --lane office=127.0.0.1:8474
//
// Run it with --help for the options. docs/gateway.md is the manual.
package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"os/signal"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/spf13/pflag"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/gateway/internal/board"
	"github.com/acecore/acecore/gateway/internal/journal"
	"github.com/acecore/acecore/gateway/internal/queue"
	"github.com/acecore/acecore/gateway/internal/web"
)

// maxWait leaves the last batch of a request time, within the five minutes that its cells are fresh.
const maxWait = 4 * time.Minute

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
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	first, err := awaitKey(ctx, o.key)
	if err != nil {
		return err
	}
	key := new(atomic.Pointer[ace.SanitizerKey])
	key.Store(first)
	for _, e := range o.endpoints() {
		if err := e.listen(); err != nil {
			return err
		}
	}

	g := &web.Gateway{Params: first.Params(), Timeout: o.timeout, MaxWait: maxWait, MaxConns: o.maxConns}
	size := g.Params.SanitizedSize()
	if least := (o.terms.Rate*uint64(size))/1e6 + 1; o.bandwidth > 0 && o.bandwidth < least {
		return fmt.Errorf("no reader could keep up with the board: --lane-bandwidth must be at least %d", least)
	}
	system := journal.SystemOf(g.Params, o.space(size))
	if o.data != "" {
		g.Journal, err = journal.Embed(ctx, o.data, system, log)
	} else {
		g.Journal, err = journal.Connect(ctx, o.cluster, system, log)
	}
	if err != nil {
		return err
	}
	defer g.Journal.Close()

	config := o.queueConfig()
	config.Key, config.Log = key.Load, log
	if g.Queue, err = queue.Open(ctx, g.Journal, config); err != nil {
		return err
	}
	if g.Board, err = board.Open(ctx, g.Journal, g.Queue, board.Config{Key: key.Load, Terms: o.terms, Shares: o.shares, Log: log}); err != nil {
		return err
	}
	go reloader{o, key, g.Board, log}.run(ctx, hangups)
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

	lanes := make([]*web.Lane, len(o.lanes))
	for i, l := range o.lanes {
		lanes[i] = g.AddLane(o.webConfig(l, g.Params.SanitizedSize()))
	}
	if e := o.operator; e.listener != nil {
		servers.Go(func() { stop(g.ServeOperator(e.listener, e.config())) })
		log.Info("serving metrics and health", "operator", e.url())
	}
	var address []any
	for i, l := range o.lanes {
		servers.Go(func() { stop(lanes[i].Serve(l.listener, l.config())) })
		if l.name == "" {
			address = []any{"url", l.url()}
		} else {
			log.Info("serving a lane", "lane", l.name, "url", l.url(), "share", l.share)
		}
	}
	log.With(address...).Info("serving", "rate", o.terms.Rate, "queue", o.terms.Queue, "retain", o.terms.Retain,
		"cell_bytes", g.Params.SanitizedSize(), "generation", g.Board.Generation(), "backend", ace.Backend())
	servers.Wait()
	return context.Cause(stopping)
}
