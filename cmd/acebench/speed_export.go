package main

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/acecore/acecore/cmd/acebench/internal/chart"
	"github.com/acecore/acecore/internal/bench/measure"
	"github.com/acecore/acecore/internal/bench/workload"
)

// writeBenchmarks prints one line for each run, in Go's benchmark format. An op
// is one cell, or for Setup one call.
func writeBenchmarks(out *bytes.Buffer, doc speedReport) {
	m := doc.Machine
	fmt.Fprintf(out, "goos: %s\ngoarch: %s\npkg: github.com/acecore/acecore\ncpu: %s\n", m.OS, m.Arch, m.CPU)
	for _, r := range doc.Results {
		for i, run := range r.runs {
			ops := run.Calls
			if r.op != workload.Setup {
				ops *= r.Batch
			}
			ns := float64(run.Elapsed) / float64(ops)
			fmt.Fprintf(out, "Benchmark%v/suite=%v/roles=%d/capacity=%d/batch=%d/threads=%d/backend=%s\t%d\t%.1f ns/op\t%.1f ns/slot",
				r.op, r.Suite, r.Roles, r.Capacity, r.Batch, r.Threads, r.Backend, ops, ns, r.RunsNsPerSlot[i])
			if r.op != workload.Setup {
				fmt.Fprintf(out, "\t%.6f MB/s", float64(r.shape.MessageSize())/ns*1e3)
			}
			out.WriteByte('\n')
		}
	}
}

// costChart plots time against roles, with a line for each combination of the other settings.
func costChart(doc speedReport, batchGiven bool) chart.Chart {
	settings := []func(row) string{
		func(r row) string { return r.Backend },
		func(r row) string { return r.Suite.String() },
		func(r row) string { return unit(r.Capacity) },
		func(r row) string { return measure.Plural(r.Threads, "thread") },
	}
	if batchGiven { // the default varies along a line
		settings = append(settings, func(r row) string { return fmt.Sprint("batch of ", r.Batch) })
	}
	// A setting that varies names the lines. One that does not goes in the subtitle.
	subtitle := []string{doc.Machine.CPU}
	var naming []func(row) string
	for i, setting := range settings {
		if values := sections(doc.Results, setting); i == 0 || len(values) > 1 {
			naming = append(naming, setting)
		} else {
			subtitle = append(subtitle, values[0].heading)
		}
	}
	series := sections(doc.Results, func(r row) string {
		var name []string
		for _, setting := range naming {
			name = append(name, setting(r))
		}
		return strings.Join(name, ", ")
	})

	c := chart.Chart{
		Title:    "Cost against roles: lower is better",
		Subtitle: strings.Join(subtitle, ", ") + ". Bars span the runs.",
		XLabel:   "receiver roles",
		FormatX:  func(roles float64) string { return fmt.Sprint(roles) },
		FormatY:  func(ns float64) string { return tidyTime.Replace(measure.Time(ns)) },
	}
	for _, s := range series {
		c.Series = append(c.Series, s.heading)
	}
	for _, p := range []panel{
		{workload.Sanitize, "cell"}, {workload.Sanitize, "slot"},
		{workload.Encrypt, "cell"}, {workload.Encrypt, "slot"},
		{workload.Decrypt, "cell"}, {workload.Setup, "slot"},
	} {
		if slices.ContainsFunc(doc.Results, p.shows) {
			c.Panels = append(c.Panels, p.plot(series))
		}
	}
	return c
}

var tidyTime = strings.NewReplacer(".00 ", " ", ".0 ", " ", "us", "µs")

// A panel shows the time of op for one "cell" or "slot".
type panel struct {
	op  workload.Operation
	per string
}

// shows leaves out the time a slot of cells that have no slots.
func (p panel) shows(r row) bool {
	return r.op == p.op && (p.per == "cell" || r.op == workload.Setup || r.Positions == 0)
}

func (p panel) plot(series []section[row]) chart.Panel {
	out := chart.Panel{Title: fmt.Sprintf("%v: time a %s", p.op, p.per)}
	for _, s := range series {
		var line []chart.Point
		for _, r := range s.items {
			if !p.shows(r) {
				continue
			}
			slots, runs := 1.0, measure.Summarize(r.RunsNsPerSlot)
			if p.per == "cell" {
				slots = r.slotsPerCell()
			}
			line = append(line, chart.Point{X: float64(r.Roles), Y: slots * runs.Median, Low: slots * runs.Min, High: slots * runs.Max})
		}
		slices.SortFunc(line, func(a, b chart.Point) int { return cmp.Compare(a.X, b.X) })
		out.Lines = append(out.Lines, line)
	}
	return out
}
