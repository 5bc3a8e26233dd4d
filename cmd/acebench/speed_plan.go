package main

import (
	"fmt"
	"slices"
	"strings"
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
	if c.svg != "" {
		suites = c.suites.or(ace.Ristretto255, ace.Compact)
	}
	for _, suite := range suites {
		for _, shape := range c.shapesFor(suite, sized) {
			for _, shape.Capacity = range capacities {
				p.shapes = append(p.shapes, shape)
			}
		}
	}
	// The first test keeps the product in the second from overflowing 32 bits.
	if len(p.shapes) > maxRows || p.rows() > maxRows {
		return p, usagef("these lists make more than %s rows", measure.Count(maxRows))
	}
	var err error
	if p.shapes, err = c.possible(p); err != nil {
		return p, err
	}
	drawn := sections(p.shapes, func(s workload.Shape) string { return fmt.Sprint(s.Suite, s.Capacity) })
	if lines := len(drawn) * len(p.batches) * len(p.threads) * len(p.backends); c.svg != "" && lines > chart.MaxSeries {
		return p, usagef("these lists make %d lines, and a chart holds %d", lines, chart.MaxSeries)
	}
	return p, nil
}

// shapesFor returns a suite's shapes, without their capacities.
func (c *speed) shapesFor(suite ace.Suite, sized *policyReport) (shapes []workload.Shape) {
	shape, roles := workload.Shape{Suite: suite}, []int{1, 4, 16, 64, 256, 1024, wire.MaxRoles}
	switch {
	case sized != nil:
		shape.Policy, roles = sized.policy, []int{sized.Receivers}
	case c.svg == "":
		roles = []int{defaultRoles}
	case shape.Slow():
		roles = []int{1, 2, 4, 8, 16}
	}
	for _, shape.Roles = range c.roles.or(roles...) {
		shapes = append(shapes, shape)
	}
	return shapes
}

// possible returns those of p's shapes that their suites can have. It leaves out what only
// a default or "all" asked for, and refuses what the user named.
func (c *speed) possible(p plan) ([]workload.Shape, error) {
	var shapes []workload.Shape
	named := c.suites.given() && !c.suites.all
	for _, shape := range p.shapes {
		sizes, err := shape.Sizes()
		if err != nil {
			// A suite's default roles rise, so only the first of them must work.
			started := len(shapes) > 0 && shapes[len(shapes)-1].Suite == shape.Suite
			if named && (c.roles.given() || !started) {
				return nil, usagef("%s", strings.TrimPrefix(err.Error(), ace.ErrConfig.Error()+": "))
			}
			continue
		}
		if need := p.buffers(shape, max(sizes.SealedSize, sizes.SanitizedSize)); need > maxBuffers {
			return nil, usagef("that needs %s of buffers, and the limit is %s; lower --batch, --threads or --capacity, or choose a --backend",
				measure.Bytes(need), measure.Bytes(maxBuffers))
		}
		shapes = append(shapes, shape)
	}
	return shapes, nil
}

// buffers bounds the bytes that shape's largest rows hold. Each back end has the
// message, its two encrypted forms and the check of it, and each thread's output.
func (p plan) buffers(shape workload.Shape, cellSize int) int64 {
	batch := slices.Max(p.batches)
	if batch == autoBatch {
		batch = defaultBatch(shape)
	}
	return int64(cellSize) * int64(batch) * int64(4+slices.Max(p.threads)) * int64(len(p.backends))
}

// defaultBatch is enough cells to fill the vector lanes, in a call that stays short and small.
func defaultBatch(s workload.Shape) int {
	cells := 512 / s.Roles
	switch {
	case s.HasAudiences():
		cells = 16
	case s.Slow():
		cells = 8 / s.Roles
	}
	return max(1, min(16, cells, (1<<20)/s.MessageSize()))
}
