package main

import (
	"encoding"
	"errors"
	"fmt"
	"runtime/debug"
	"runtime/metrics"
	"time"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/policy"
	"github.com/acecore/acecore/internal/bench/measure"
	"github.com/acecore/acecore/internal/bench/workload"
)

func setupTables() []table {
	return []table{{
		"compact-setup", "Compact with 4096 roles: sizes, and one run of Setup and deriving every key, planning included",
		[]string{"levels", "random"}, measureSetups,
	}}
}

func measureSetups(_ turns, policies []string) (cells [][]string, err error) {
	cells = [][]string{{"policy", "figure", "value", "target"}}
	for _, name := range policies {
		shape := levels
		if name == "random" {
			shape, err = randomMatrix()
		} else {
			shape.Policy, err = policy.BellLaPadula(workload.Names(shape.Roles)...)
		}
		if err != nil {
			return nil, err
		}
		sizes, err := shape.Sizes()
		if err != nil {
			return nil, err
		}
		var files int64
		took, peak := watch(func() { files, err = deriveAll(shape) })
		if err != nil {
			return nil, err
		}
		row := func(figure, value string, x float64, goal target) {
			if name == "random" { // the worst case has no targets
				goal = target{}
			}
			cells = append(cells, []string{name, figure, value, goal.judge(x)})
		}
		extra := sizes.SanitizedSize - shape.Capacity
		row("positions", fmt.Sprint(sizes.Positions), 0, target{})
		row("most audiences of a reader", measure.Count(int64(sizes.MostAudiences)), 0, target{})
		row("a sanitized cell, over its data", measure.Bytes(int64(extra)), float64(extra), atMost(800, "800 B"))
		row("time", measure.Time(float64(took)), took.Seconds(), atMost(5, "5 s"))
		row("most memory of the process", measure.Bytes(peak), float64(peak), atMost(256<<20, "256 MiB"))
		row("key files", megabytes(files), float64(files), atMost(20e6, "20 MB"))
	}
	return cells, nil
}

// deriveAll sets up a system, and returns the size of all the files that ace setup would write.
func deriveAll(shape workload.Shape) (total int64, failed error) {
	master, err := ace.Setup(shape.Policy, ace.Config{Suite: shape.Suite, Capacity: shape.Capacity})
	if err != nil {
		return 0, err
	}
	add := func(key encoding.TextMarshaler, err error) {
		var text []byte
		if err == nil {
			text, err = key.MarshalText()
		}
		total, failed = total+int64(len(text)), errors.Join(failed, err)
	}
	add(master, nil)
	add(master.Params(), nil)
	add(master.SanitizerKey(), nil)
	for _, role := range master.Senders() {
		add(master.SenderKey(role))
	}
	for _, role := range master.Receivers() {
		add(master.ReceiverKey(role))
	}
	return total, failed
}

// watch times f. It also samples, each millisecond, the memory that Go holds from the OS.
func watch(f func()) (took time.Duration, peak int64) {
	debug.FreeOSMemory()
	done := make(chan time.Duration)
	go func() {
		start := time.Now()
		f()
		done <- time.Since(start)
	}()
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	for running, tick := true, time.Tick(time.Millisecond); running; {
		select {
		case took = <-done:
			running = false
		case <-tick:
		}
		metrics.Read(samples)
		peak = max(peak, int64(samples[0].Value.Uint64()-samples[1].Value.Uint64()))
	}
	return took, peak
}
