package main

import (
	"slices"
	"time"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/cmd/acebench/internal/chart"
	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/bench/measure"
	"github.com/acecore/acecore/internal/bench/workload"
	"github.com/acecore/acecore/internal/wire"
)

const (
	defaultRoles = 8
	autoBatch    = 0 // stands for [defaultBatch]

	maxRows    = 10_000
	maxBuffers = 1 << 30
)

// A plan is what to measure: one row for every combination of its lists.
type plan struct {
	shapes           []workload.Shape
	batches, threads []int
	backends         []backend.ID
	operations       []workload.Operation
	time             time.Duration // for each row; 0 means the default
}

func (p plan) rows() int {
	return len(p.shapes) * len(p.batches) * len(p.threads) * len(p.backends) * len(p.operations)
}

// plan fills in the defaults, and refuses what is too large. sized is nil without --policy.
func (c *speed) plan(sized *policyReport) (plan, error) {
	p := plan{
		batches:    c.batches.or(autoBatch),
		threads:    c.threads.or(1),
		backends:   c.backends.or(backend.Host().Usable()...),
		operations: c.operations.or(allOperations...),
		time:       time.Duration(c.time),
	}
	capacities := c.capacities.or(wire.DefaultCapacity)
	if sized != nil {
		p.threads = c.threads.or(allThreads)
		p.backends = c.backends.or(backend.Active())
		p.operations = []workload.Operation{workload.Sanitize}
		capacities = c.capacities.or(256, 1<<10, 4<<10, wire.DefaultCapacity, 64<<10, 256<<10, 1<<20)
	}
	if c.bare {
		capacities = []int{0}
	}
	suites := c.suites.or(ace.Ristretto255)
	for _, suite := range suites {
		for _, roles := range c.rolesFor(suite, sized) {
			for _, capacity := range capacities {
				p.shapes = append(p.shapes, workload.Shape{Suite: suite, Roles: roles, Capacity: capacity})
			}
		}
	}
	// The first test keeps the product in the second from overflowing 32 bits.
	if len(p.shapes) > maxRows || p.rows() > maxRows {
		return p, usagef("these lists make more than %s rows", measure.Count(maxRows))
	}
	lines := len(suites) * len(capacities) * len(p.batches) * len(p.threads) * len(p.backends)
	if c.svg != "" && lines > chart.MaxSeries {
		return p, usagef("these lists make %d lines, and a chart holds %d", lines, chart.MaxSeries)
	}
	for _, shape := range p.shapes {
		if need := p.buffers(shape); need > maxBuffers {
			return p, usagef("that needs %s of buffers, and the limit is %s; lower --batch, --threads or --capacity, or choose a --backend",
				measure.Bytes(need), measure.Bytes(maxBuffers))
		}
	}
	return p, nil
}

func (c *speed) rolesFor(suite ace.Suite, sized *policyReport) []int {
	switch {
	case sized != nil:
		return []int{sized.Receivers}
	case c.svg == "":
		return c.roles.or(defaultRoles)
	case suite == ace.Ristretto255:
		return c.roles.or(1, 4, 16, 64, 256, 1024, wire.MaxRoles)
	}
	return c.roles.or(1, 2, 4, 8, 16)
}

// buffers bounds the bytes that shape's largest rows hold. Each back end has the
// message, its two encrypted forms and the check of it, and each thread's output.
func (p plan) buffers(shape workload.Shape) int64 {
	batch := slices.Max(p.batches)
	if batch == autoBatch {
		batch = defaultBatch(shape)
	}
	cell := shape.Roles*(4*shape.ElementSize()+48) + shape.Capacity + 200
	return int64(cell) * int64(batch) * int64(4+slices.Max(p.threads)) * int64(len(p.backends))
}

// defaultBatch is enough cells to fill the vector lanes, in a call that stays short and small.
func defaultBatch(s workload.Shape) int {
	slots := 512
	if s.Suite != ace.Ristretto255 {
		slots = 8
	}
	return max(1, min(16, slots/s.Roles, (1<<20)/s.MessageSize()))
}
