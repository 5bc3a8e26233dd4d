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
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/acecore/acecore/gateway/internal/rig"
)

// tick is that of the default rate.
const tick = 10 * time.Millisecond

// A receiver observes while a signal is sent, and returns some numbers for each symbol.
type receiver func(*signal) ([][]float64, error)

func (b *bench) measureChannels() error {
	scheduled := func(use func(url string) error) error {
		return b.withGateway(func(g *rig.Gateway) error { return use(g.URL) })
	}
	fmt.Println("\n| the receiver | schedule | symbol | symbols | decoded wrongly | bits a second | at most, with 95% confidence |")
	fmt.Println("|---|---|---|---|---|---|---|")
	for _, m := range []struct {
		receiver, schedule string
		with               func(func(string) error) error
		observe            receiver
		symbol             time.Duration
		seconds            float64
	}{
		{"watches arrival times", "on", scheduled, b.watch, 50 * time.Millisecond, 20},
		{"watches arrival times", "on", scheduled, b.watch, 250 * time.Millisecond, 30},
		{"watches arrival times", "off (control)", b.withControl, b.watch, 50 * time.Millisecond, 5},
		{"watches arrival times", "off (control)", b.withControl, b.watch, 250 * time.Millisecond, 10},
		{"times its own cells", "on", scheduled, b.probe, 100 * time.Millisecond, 15},
	} {
		// As many ones as zeros, so that guessing is right half of the time.
		bits := make([]bool, max(8, b.seconds(m.seconds)/m.symbol/2*2))
		for i, place := range rand.Perm(len(bits)) {
			bits[place] = i%2 == 0
		}
		err := m.with(func(url string) error {
			features, err := b.transmit(&signal{URL: url, Symbol: m.symbol, Bits: bits}, m.observe)
			if err != nil {
				return err
			}
			wrong := errorRate(features, bits)
			fmt.Printf("| %s | %s | %v | %d | %.1f%% | %.2f | %.2f |\n", m.receiver, m.schedule, m.symbol, len(bits), 100*wrong,
				bitsPerSymbol(wrong)/m.symbol.Seconds(), bitsPerSymbol(lowestErrorRate(min(wrong, 0.5), len(bits)))/m.symbol.Seconds())
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// transmit runs the corrupt sender while a receiver observes. The sender has the
// lowest priority, as the nearest thing to a machine of its own.
func (b *bench) transmit(s *signal, observe receiver) (features [][]float64, err error) {
	if s.Cells, err = b.Sender.Encrypt(nil, make([]byte, 2*capacity)); err != nil {
		return nil, err
	}
	s.Start = time.Now().Add(1500 * time.Millisecond)
	name := filepath.Join(b.dir, "signal.json")
	data, err := json.Marshal(s)
	if err = errors.Join(err, os.WriteFile(name, data, 0o600)); err != nil {
		return nil, err
	}
	sender, err := rig.Start(nil, "nice", "-n", "19", os.Args[0], senderRole, name)
	if err != nil {
		return nil, err
	}
	features, err = observe(s)
	sender.Kill()
	if sender.Output() != "" {
		return nil, fmt.Errorf("the sender failed: %s", sender.Output())
	}
	return features, err
}

// watch follows the board with no key. For each symbol and the next it counts
// the cells, and notes how late they are against an even beat.
func (b *bench) watch(s *signal) ([][]float64, error) {
	ctx, cancel := context.WithDeadline(context.Background(), s.at(len(s.Bits)+1))
	defer cancel()
	late, beat := make([][]float64, len(s.Bits)+1), time.Duration(0)
	err := rig.Follow(ctx, s.URL, 1, b.Master.Params().SanitizedSize(), func([]byte) bool {
		beat += tick
		if at := time.Since(s.Start); at >= 0 && int(at/s.Symbol) < len(late) {
			late[at/s.Symbol] = append(late[at/s.Symbol], (at - beat).Seconds())
		}
		return true
	})
	if ctx.Err() == nil {
		return nil, fmt.Errorf("following the board: %w", err)
	}
	features := make([][]float64, len(s.Bits))
	for i := range features {
		features[i] = append(summarize(late[i]), summarize(late[i+1])...)
	}
	return features, nil
}

// summarize returns the count, mean, least and greatest of some values.
func summarize(values []float64) []float64 {
	if len(values) == 0 {
		return make([]float64, 4)
	}
	sum := 0.0
	for _, v := range values {
		sum += v
	}
	return []float64{float64(len(values)), sum / float64(len(values)), slices.Min(values), slices.Max(values)}
}

// probe sends a cell to itself between symbols, and times it until the board shows it.
func (b *bench) probe(s *signal) ([][]float64, error) {
	ctx, cancel := context.WithDeadline(context.Background(), s.at(len(s.Bits)).Add(rig.Patience))
	defer cancel()
	delays := make([]float64, len(s.Bits)+1)
	var posts sync.WaitGroup
	defer posts.Wait()
	for i := range delays {
		cell, err := b.Sender.Encrypt(nil, []byte(strconv.Itoa(i)))
		if err != nil {
			cancel()
			return nil, err
		}
		posts.Go(func() {
			time.Sleep(time.Until(s.at(i)))
			if err := post(ctx, s.URL, cell); err != nil {
				log.Println("probing:", err)
			}
		})
	}
	missing := len(delays)
	err := rig.Follow(ctx, s.URL, 1, b.Master.Params().SanitizedSize(), func(cell []byte) bool {
		now := time.Now()
		message, _ := b.Reader.Decrypt(nil, cell) // empty unless it is a probe
		if i, err := strconv.Atoi(string(message)); err == nil {
			delays[i] = now.Sub(s.at(i)).Seconds()
			missing--
		}
		return missing > 0
	})
	if err != nil {
		return nil, fmt.Errorf("waiting for %d probes: %w", missing, err)
	}
	features := make([][]float64, len(s.Bits))
	for i := range features {
		features[i] = []float64{delays[i+1] - delays[i], delays[i] - delays[max(0, i-1)], delays[i]}
	}
	return features, nil
}
