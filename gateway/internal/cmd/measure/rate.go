//go:build linux

package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/acecore/acecore/gateway/internal/journal"
	"github.com/acecore/acecore/gateway/internal/rig"
)

// A trial is what one run at one rate gave.
type trial struct {
	rate              int
	length            time.Duration
	received          float64 // cells a second at the follower
	real              float64 // share of the board's cells that came from the queue
	skipped, rejected float64
	cores             float64
	memory            []string // resident MiB after each quarter
}

func (t trial) held() bool {
	return t.skipped == 0 && t.rejected == 0 && t.real >= 0.99 && t.received >= 0.99*float64(t.rate)
}

func (t trial) String() string {
	return fmt.Sprintf("| %d | %.0f s | %s | %.1f | %.1f%% | %.0f | %.2f | %s |", t.rate, t.length.Seconds(),
		map[bool]string{true: "yes", false: "no"}[t.held()], t.received, 100*t.real, t.skipped, t.cores, strings.Join(t.memory, ", "))
}

// measureRate finds a rate with short runs, and then lowers it until it holds for a minute.
func (b *bench) measureRate() error {
	const target, step = 1000, 50
	low, high := 0, 0
	for rate, runs := target, 0; runs < 4; runs++ {
		t, err := b.try(rate, b.seconds(7))
		if err != nil {
			return err
		}
		if t.held() {
			low = rate
		} else {
			high = rate
		}
		if rate = 2 * low; high > 0 {
			rate = (low + high) / 2 / step * step
		}
	}
	fmt.Println("\n| `--rate` | run | held | cells a second received | real cells | ticks skipped | gateway's cores | resident MiB after each quarter |")
	fmt.Println("|---|---|---|---|---|---|---|---|")
	rates := []int{low, low * 8 / 10, min(low*6/10, max(target, low/2))}
	for _, rate := range rates {
		t, err := b.try(max(step, rate/step*step), b.seconds(60))
		if err != nil {
			return err
		}
		if fmt.Println(t); t.held() {
			return nil
		}
	}
	return errors.New("no rate held")
}

// try keeps the queue fed with fresh cells while one follower reads the board.
// Retention is short, so that trimming runs as it does in the long term.
func (b *bench) try(rate int, length time.Duration) (trial, error) {
	t := trial{rate: rate, length: length}
	err := b.withGateway(func(g *rig.Gateway) error {
		var clients sync.WaitGroup
		defer clients.Wait()
		ctx, stop := context.WithCancel(context.Background())
		defer stop()
		for range 2 {
			clients.Go(func() { b.feed(ctx, g.URL) })
		}
		var received atomic.Int64
		clients.Go(func() {
			// If it fails, the count says so.
			_ = rig.Follow(ctx, g.URL, 1, b.Master.Params().SanitizedSize(), func([]byte) bool { received.Add(1); return true })
		})
		time.Sleep(2 * time.Second)

		first, err := g.Metrics(ctx)
		last, start := first, time.Now()
		received.Store(0)
		for quarter := range time.Duration(4) {
			if err != nil {
				return err
			}
			time.Sleep(time.Until(start.Add(length * (quarter + 1) / 4)))
			t.received = float64(received.Load()) / time.Since(start).Seconds()
			last, err = g.Metrics(ctx)
			t.memory = append(t.memory, fmt.Sprintf("%.0f", last["process_resident_memory_bytes"]/(1<<20)))
		}
		change := func(name string) float64 { return last[name] - first[name] }
		t.real = change("acegate_board_queued_cells_total") / change("acegate_board_cells_total")
		t.skipped, t.rejected = change("acegate_ticks_skipped_total"), change("acegate_cells_rejected_total")
		t.cores = change("process_cpu_seconds_total") / length.Seconds()
		return err
	}, fmt.Sprint("--rate=", rate), fmt.Sprint("--queue=", 3*rate), fmt.Sprint("--retain=", 5*rate), "--metrics=127.0.0.1:0")
	log.Println("tried", t)
	return t, err
}

// feed sends full cells, a record's worth in each request.
func (b *bench) feed(ctx context.Context, url string) {
	message := make([]byte, journal.Batch(b.Master.Params().SanitizedSize())*capacity)
	for ctx.Err() == nil {
		body, err := b.Sender.Encrypt(nil, message)
		for status := 0; err == nil && status != http.StatusAccepted; {
			var r rig.Reply
			r, err = rig.Do(ctx, http.MethodPost, url+"/cells", body)
			status = r.Status
		}
		if err != nil && ctx.Err() == nil {
			log.Println("sending:", err)
		}
	}
}
