//go:build linux

package clienttest

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/acecore/acecore/ace"
)

// The benchmarks give the figures of a transfer, in about three minutes. Run them inside gateway/:
//
//	go test ./internal/clienttest -run '^$' -bench . -benchtime 1x
var (
	largeSize = flag.Int("size", 1e9, "bytes in BenchmarkFolder's large file")
	laneRate  = flag.Int("rate", 500, "cells a second in BenchmarkFolder")
)

const capacity = 16 << 10

// startLanes returns the URLs of a lane with the whole rate, and of one that only reads.
func (s *site) startLanes(options ...string) (to, from string) {
	g := s.startGateway(append(options, "--lane", "to=127.0.0.1:0", "--lane", "from=127.0.0.1:0,share=0")...)
	return g.Lanes["to"], g.Lanes["from"]
}

// BenchmarkFolder sends 1,000 small files and a large one to a follower that keeps a state.
// The time runs from the sender's start until the last file has its name.
func BenchmarkFolder(b *testing.B) {
	const smallFiles = 1000
	s := newSite(b, ace.Config{Capacity: capacity})
	for i := range smallFiles {
		s.fill(fmt.Sprint("folder/", i), 10*i)
	}
	s.fill("folder/large", *largeSize)
	to, from := s.startLanes("--rate", strconv.Itoa(*laneRate))
	follower := s.receive(from, "--follow", "--state", "state")
	first, start := s.board(from).Number("Ace-Next"), time.Now()
	sender := s.send(to, "folder")
	s.await("the small files", s.exists("in/folder/999"))
	small := time.Since(start)
	s.awaitFor(time.Hour, "the large file", func() bool { return s.exists("in/folder/large")() || follower.done() || sender.messages() != "" })
	all := time.Since(start)
	ticks := float64(s.board(from).Number("Ace-Next") - first)
	sender.want(0)
	follower.stop()
	s.wantSame("folder", "in/folder")

	cells := float64(smallFiles + *largeSize/capacity)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(small.Seconds(), "s-small-files")
	b.ReportMetric(all.Seconds(), "s-all")
	b.ReportMetric(100*cells/all.Seconds()/float64(*laneRate), "%-of-lane")
	b.ReportMetric(ticks/all.Seconds(), "board-cells/s") // below -rate if the machine cannot keep that
	b.ReportMetric(sender.peakMiB(), "MiB-send")
	b.ReportMetric(follower.peakMiB(), "MiB-receive")
}

const lineSize = 100

// A pipeline is "ace send --lines" and a follower, through a gateway with the default rate and lead.
type pipeline struct {
	sender, follower *command
	lines            int64 // that have been written
}

func startPipeline(b *testing.B) *pipeline {
	s := newSite(b, ace.Config{Capacity: capacity})
	to, from := s.startLanes()
	p := &pipeline{sender: s.send(to, "--lines"), follower: s.receive(from, "--follow", "--state", "state")}
	p.write(1)
	p.drain()
	b.ReportMetric(0, "ns/op")
	return p
}

func (p *pipeline) write(lines int) {
	p.sender.write(strings.Repeat(strings.Repeat("x", lineSize-1)+"\n", lines))
	p.lines += int64(lines)
}

func (p *pipeline) arrived() int64 { return must(os.Stat(p.follower.stdout)).Size() / lineSize }

// drain waits until all that was written has arrived.
func (p *pipeline) drain() time.Duration {
	start := time.Now()
	p.follower.await("the lines", func() bool { return p.arrived() == p.lines })
	return time.Since(start)
}

// BenchmarkLines offers more lines than the lane can carry. The time runs from the first write to the last arrival.
func BenchmarkLines(b *testing.B) {
	const lines = 250_000
	p, start := startPipeline(b), time.Now()
	p.write(lines)
	p.drain()
	b.ReportMetric(lines/time.Since(start).Seconds(), "lines/s")
}

// BenchmarkSteadyLines writes 10,000 lines a second for ten seconds. A backlog would show in the last line's delay.
func BenchmarkSteadyLines(b *testing.B) {
	p, start := startPipeline(b), time.Now()
	for step := range 1000 {
		time.Sleep(time.Until(start.Add(time.Duration(step) * 10 * time.Millisecond)))
		p.write(100)
	}
	b.ReportMetric(100_000/time.Since(start).Seconds(), "lines/s")
	b.ReportMetric(p.drain().Seconds(), "s-last-line")
}

// BenchmarkLoneLine gives the delay of single lines, which includes the lead of one second.
func BenchmarkLoneLine(b *testing.B) {
	p := startPipeline(b)
	delays := make([]time.Duration, 11)
	for i := range delays {
		time.Sleep(rand.N(time.Second)) // out of step with the gateway
		p.write(1)
		delays[i] = p.drain()
	}
	slices.Sort(delays)
	b.ReportMetric(delays[len(delays)/2].Seconds(), "s-median")
	b.ReportMetric(slices.Max(delays).Seconds(), "s-worst")
}
