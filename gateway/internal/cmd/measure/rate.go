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

	"github.com/acecore/acecore/gateway/internal/clock"
	"github.com/acecore/acecore/gateway/internal/rig"
)

// A trial is what one run at one rate gave.
type trial struct {
	rate              int
	length            time.Duration
	received          float64 // cells a second at the follower
	real              float64 // share of the board's cells that came from the queue
	skipped, rejected float64
	late, cores       float64
	memory            []string // resident MiB after each quarter
}

func (t trial) held() bool {
	return t.skipped == 0 && t.rejected == 0 && t.real >= 0.99 && t.received >= 0.99*float64(t.rate)
}

func (t trial) String() string {
	return fmt.Sprintf("| %d | %.0f s | %s | %.1f | %.1f%% | %.0f | %.0f | %.2f | %s |", t.rate, t.length.Seconds(),
		map[bool]string{true: "yes", false: "no"}[t.held()], t.received, 100*t.real, t.skipped, t.late, t.cores, strings.Join(t.memory, ", "))
}

// measureRate checks that four lanes hold a rate for a minute.
func (b *bench) measureRate(rate int) error {
	t, err := b.try(rate, b.seconds(60))
	if err != nil {
		return err
	}
	fmt.Println("\n| `--rate` | run | held | cells a second received | real cells | ticks skipped | late answers | gateway's cores | resident MiB after each quarter |")
	fmt.Println("|---|---|---|---|---|---|---|---|---|")
	if fmt.Println(t); !t.held() {
		return errors.New("the rate did not hold")
	}
	return nil
}

// try keeps four lanes fed with fresh cells while one follower reads the board.
// Retention is short, so that trimming runs as it does in the long term.
func (b *bench) try(rate int, length time.Duration) (trial, error) {
	t := trial{rate: rate, length: length}
	err := b.withGateway(func(g *rig.Gateway) error {
		var clients sync.WaitGroup
		defer clients.Wait()
		ctx, stop := context.WithCancel(context.Background())
		defer stop()
		for _, url := range g.Lanes {
			clients.Go(func() { b.feed(ctx, url, rate/len(g.Lanes)) })
		}
		var received atomic.Int64
		clients.Go(func() {
			// If it fails, the count says so.
			_ = rig.Follow(ctx, g.URL, 1, b.Master.Params().SanitizedSize(), func([]byte) bool { received.Add(1); return true })
		})
		time.Sleep(4 * time.Second)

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
		for lane := range g.Lanes {
			t.late += change(fmt.Sprintf("acegate_lane_answers_late_total{lane=%q}", lane))
		}
		t.cores = change("process_cpu_seconds_total") / length.Seconds()
		return err
	}, fmt.Sprint("--rate=", rate), "--queue=5s", "--retain=5s", "--metrics=127.0.0.1:0",
		"--lane=a=127.0.0.1:0", "--lane=b=127.0.0.1:0", "--lane=c=127.0.0.1:0", "--lane=d=127.0.0.1:0")
	return t, err
}

// feed sends fresh, full cells at a lane's rate, a quarter of a second's in each
// request. It starts two seconds ahead, so that the queue is neither empty nor full.
func (b *bench) feed(ctx context.Context, url string, rate int) {
	cells := max(1, rate/4)
	message := make([]byte, cells*capacity)
	var requests sync.WaitGroup
	defer requests.Wait()
	for at := time.Now().Add(-2 * time.Second); clock.Sleep(ctx, time.Until(at)); at = at.Add(time.Duration(cells) * time.Second / time.Duration(rate)) {
		body, err := b.Sender.Encrypt(nil, message)
		requests.Go(func() {
			for r := (rig.Reply{}); err == nil && r.Status != http.StatusAccepted; {
				r, err = rig.Do(ctx, http.MethodPost, url+"/cells", body)
			}
			if err != nil && ctx.Err() == nil {
				log.Println("sending:", err)
			}
		})
	}
}
