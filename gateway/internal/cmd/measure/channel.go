//go:build linux

package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"path/filepath"
	"time"

	"github.com/acecore/acecore/gateway/internal/rig"
)

// target is what a receiver in another lane may learn at most, in bits a second.
const target = 0.1

// measureChannels runs all receivers side by side. How low a bound can get depends
// on the length of the run alone: with no leak it is about 2 bits over that time.
func (b *bench) measureChannels() error {
	fmt.Println("\n| the receiver's lane | symbol | it decodes from | symbols | decoded wrongly | bits a second | at most, with 95% confidence |")
	fmt.Println("|---|---|---|---|---|---|---|")
	var faults []error
	for _, run := range []struct {
		lane    string
		symbol  time.Duration
		seconds float64
	}{
		{"the sender's", 250 * time.Millisecond, 25},
		{"its own", 250 * time.Millisecond, 180},
		{"its own", time.Second, 180},
	} {
		s := &signal{Symbol: run.symbol, Bits: make([]bool, max(2*blocks, b.seconds(run.seconds)/run.symbol))}
		for i := range s.Bits {
			s.Bits[i] = rand.N(2) == 1
		}
		shared := run.lane != "its own"
		views, err := b.transmit(s, shared)
		if err != nil {
			return err
		}
		var most float64
		for _, v := range views {
			wrong, n := errorRate(v.features, s.Bits)
			rate, bound := bitsPerSymbol(wrong)/run.symbol.Seconds(), bitsPerSymbol(lowestErrorRate(min(wrong, 0.5), n))/run.symbol.Seconds()
			fmt.Printf("| %s | %v | %s | %d | %.1f%% | %.3f | %.3f |\n", run.lane, run.symbol, v.name, n, 100*wrong, rate, bound)
			if most = max(most, rate); !shared && bound >= target {
				faults = append(faults, fmt.Errorf("%s, symbols of %v: the bound is not under %v bit/s", v.name, run.symbol, target))
			}
		}
		if shared && most < 5*target {
			faults = append(faults, errors.New("the control shows no leak, so the other rows prove nothing"))
		}
	}
	return errors.Join(faults...)
}

// transmit runs the corrupt sender while the receivers observe. The sender has the
// lowest priority, as the nearest thing to a machine of its own.
func (b *bench) transmit(s *signal, shared bool) (views []view, err error) {
	// A full queue would spare the gateway the work of the flood.
	options := []string{"--queue=10m", "--metrics=127.0.0.1:0", "--lane=sender=127.0.0.1:0"}
	lane, cells := "sender", 8 // in each request, so that the flood fills the lane's intake
	if !shared {
		options, lane, cells = append(options, "--lane=receiver=127.0.0.1:0"), "receiver", 4
	}
	if s.Cells, err = b.Sender.Encrypt(nil, make([]byte, cells*capacity)); err != nil {
		return nil, err
	}
	err = b.withGateway(func(g *rig.Gateway) error {
		s.URL, s.Start = g.Lanes["sender"], time.Now().Add(3*time.Second)
		name := filepath.Join(b.dir, "signal.json")
		data, err := json.Marshal(s)
		if err = errors.Join(err, os.WriteFile(name, data, 0o600)); err != nil {
			return err
		}
		sender, err := rig.Start(nil, "nice", "-n", "19", os.Args[0], senderRole, name)
		if err != nil {
			return err
		}
		views, err = b.observe(s, g.Lanes[lane])
		if sender.Kill(); sender.Output() != "" {
			return fmt.Errorf("the sender failed: %s", sender.Output())
		}
		m, metricsErr := g.Metrics(context.Background())
		log.Printf("the sender queued %.0f cells; the gateway used %.2f cores, skipped %.0f ticks, and gave the receiver %.0f late answers",
			m["acegate_cells_rejected_total"], m["process_cpu_seconds_total"]/time.Since(s.Start).Seconds(),
			m["acegate_ticks_skipped_total"], m[fmt.Sprintf("acegate_lane_answers_late_total{lane=%q}", lane)])
		return errors.Join(err, metricsErr)
	}, options...)
	return views, err
}
