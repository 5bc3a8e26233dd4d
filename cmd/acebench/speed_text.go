package main

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/acecore/acecore/internal/bench/measure"
	"github.com/acecore/acecore/internal/bench/workload"
)

func describe(s workload.Shape) string {
	return fmt.Sprintf("%v, %s, %s", s.Suite, measure.Plural(s.Roles, "role"), unit(s.Capacity))
}

func unit(capacity int) string {
	if capacity == 0 {
		return "bare"
	}
	return measure.Bytes(int64(capacity)) + " cells"
}

// planText returns a line on what the policy costs, in a suite where that varies.
func (r row) planText(policy string) string {
	if r.Positions == 0 {
		return ""
	}
	return fmt.Sprintf("\n%s: %s in a cell, and a reader in at most %s",
		policy, measure.Plural(r.Positions, "position"), measure.Plural(r.Audiences, "audience"))
}

func (r row) spreadText() string {
	if len(r.runs) < 3 {
		return "?"
	}
	return measure.Percent(r.Spread)
}

const spreadNote = "Half of the runs lie within about the spread of the median (?: too few runs). "

// writeSpeed prints a table for each system, batch and number of threads.
func writeSpeed(out *bytes.Buffer, doc speedReport) {
	doc.Machine.writeText(out)
	for _, s := range sections(doc.Results, func(r row) string {
		return fmt.Sprintf("%s, batch of %d, %s\nBytes on the wire for %s of payload: %s sealed, %s sanitized%s",
			describe(r.shape), r.Batch, measure.Plural(r.Threads, "thread"), measure.Count(int64(r.shape.MessageSize())),
			measure.Count(int64(r.SealedBytes)), measure.Count(int64(r.SanitizedBytes)), r.planText("Ordered levels"))
	}) {
		fmt.Fprintf(out, "\n%s\n\n", s.heading)
		table := [][]string{{"operation", "back end", "time/slot", "cells/s", "MB/s", "spread", "key", "work"}}
		for _, byOperation := range sections(s.items, func(r row) string { return r.op.String() }) {
			label := byOperation.heading
			for _, r := range byOperation.items {
				cells, payload := "-", "-"
				if r.op != workload.Setup {
					cells, payload = measure.Number(r.CellsPerSecond), measure.Number(r.PayloadBytesPerSecond/1e6)
				}
				table = append(table, []string{
					label, r.Backend, measure.Time(r.NsPerSlot), cells, payload,
					r.spreadText(), measure.Bytes(r.KeyBytes), measure.Bytes(r.WorkBytes),
				})
				label = ""
			}
		}
		writeTable(out, 2, table)
		if advice := adviseBackend(s.items, doc.Machine.Backend); advice != "" {
			writeParagraph(out, advice)
		}
	}
	slotNote := "A slot is one receiver role's part of a cell; Decrypt works on only one. "
	if slices.ContainsFunc(doc.Results, func(r row) bool { return r.Positions > 0 }) {
		slotNote += "A cell with positions has no slots, but its time is divided in the same way. "
	}
	writeParagraph(out, slotNote+"MB/s is payload. "+
		spreadNote+"Key is the memory that a loaded key holds, and work what a call allocates beside its output.")
}

// adviseBackend speaks up if another back end sanitizes faster than the one in use, in every run.
func adviseBackend(rows []row, inUse string) string {
	rows = slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return r.op != workload.Sanitize || len(r.RunsNsPerSlot) < 3 })
	i := slices.IndexFunc(rows, func(r row) bool { return r.Backend == inUse })
	if i < 0 {
		return ""
	}
	best := slices.MinFunc(rows, func(a, b row) int { return cmp.Compare(a.NsPerSlot, b.NsPerSlot) })
	gain := rows[i].NsPerSlot / best.NsPerSlot
	if gain < 1.05 || slices.Max(best.RunsNsPerSlot) >= slices.Min(rows[i].RunsNsPerSlot) {
		return ""
	}
	return fmt.Sprintf("Here %s sanitizes %.2f times as fast as %s. To use it, set ACE_BACKEND=%[1]s.", best.Backend, gain, inUse)
}

// writeSizing answers how much traffic this machine can sanitize under a policy.
func writeSizing(out *bytes.Buffer, doc speedReport) {
	doc.Machine.writeText(out)
	fmt.Fprintf(out, "Policy     %s, %s, %s\n", doc.Policy.File,
		measure.Plural(doc.Policy.Senders, "sender role"), measure.Plural(doc.Policy.Receivers, "receiver role"))
	for _, s := range sections(doc.Results, func(r row) string {
		return fmt.Sprintf("Sanitize: %v on %s, %s%s", r.Suite, r.Backend, measure.Plural(r.Threads, "thread"), r.planText("This policy"))
	}) {
		fmt.Fprintf(out, "\n%s\n\n", s.heading)
		table := [][]string{{"capacity", "batch", "wire bytes", "cells/s", "MB/s", "wire Mbit/s", "spread", "memory"}}
		for _, r := range s.items {
			wire := max(r.SealedBytes, r.SanitizedBytes)
			perThread := r.WorkBytes + int64(r.Batch)*int64(r.SealedBytes+r.SanitizedBytes)
			table = append(table, []string{
				strings.TrimSuffix(unit(r.Capacity), " cells"), fmt.Sprint(r.Batch), measure.Count(int64(wire)),
				measure.Number(r.CellsPerSecond), measure.Number(r.PayloadBytesPerSecond / 1e6),
				measure.Number(r.CellsPerSecond * float64(wire) * 8 / 1e6),
				r.spreadText(), measure.Bytes(r.KeyBytes + int64(r.Threads)*perThread),
			})
		}
		writeTable(out, 0, table)
		cells := slices.MaxFunc(s.items, func(a, b row) int { return cmp.Compare(a.CellsPerSecond, b.CellsPerSecond) })
		bulk := slices.MaxFunc(s.items, func(a, b row) int { return cmp.Compare(a.PayloadBytesPerSecond, b.PayloadBytesPerSecond) })
		fmt.Fprintf(out, "\nMost messages  %s a second (%s)\n", measure.Number(cells.CellsPerSecond), unit(cells.Capacity))
		fmt.Fprintf(out, "Most payload   %s MB/s (%s)\n", measure.Number(bulk.PayloadBytesPerSecond/1e6), unit(bulk.Capacity))
	}
	writeParagraph(out, "A short message costs a whole cell, so choose the smallest capacity that holds most of yours. "+
		"MB/s is the payload of full cells. Wire figures are for the larger of a sealed and a sanitized cell. "+spreadNote+
		"Memory is the key and each thread's buffers. Network, TLS and storage cost extra.")
}
