package main

import (
	"cmp"
	"runtime"
	"time"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/bench/measure"
	"github.com/acecore/acecore/internal/bench/workload"
	"github.com/acecore/acecore/internal/cores"
)

type speedReport = document[row]

// A row is one operation, measured. With several threads, times are the wall time
// divided by the work of all. docs/acebench.md lists the fields.
type row struct {
	Operation string    `json:"operation"`
	Suite     ace.Suite `json:"suite"`
	Roles     int       `json:"roles"`
	Capacity  int       `json:"capacity"`
	Batch     int       `json:"batch"`
	Threads   int       `json:"threads"`
	Backend   string    `json:"backend"`

	SealedBytes    int `json:"sealed_bytes"`
	SanitizedBytes int `json:"sanitized_bytes"`
	Positions      int `json:"positions,omitempty"`
	Audiences      int `json:"audiences,omitempty"`

	NsPerSlot             float64   `json:"ns_per_slot"`
	CellsPerSecond        float64   `json:"cells_per_second,omitempty"`
	PayloadBytesPerSecond float64   `json:"payload_bytes_per_second,omitempty"`
	Spread                float64   `json:"spread"`
	RunsNsPerSlot         []float64 `json:"runs_ns_per_slot"`

	KeyBytes  int64 `json:"key_bytes"`
	WorkBytes int64 `json:"work_bytes"`

	op     workload.Operation
	shape  workload.Shape
	slots  int             // in one call
	series *measure.Series // until finish
	runs   []measure.Run
}

const (
	runsPerRow = 10
	// Without --time, a row takes rowTime, or up to slowRowTime to fit in a few slow
	// calls. At most 20 rows are quick, and a CPU that slow has only 4.
	rowTime, slowRowTime = time.Second, 3 * time.Second
	// Without --batch, the batch is halved until a call of Sanitize takes less than this.
	longestCall = 250 * time.Millisecond
)

// A session is a plan being carried out.
type session struct {
	plan
	status *status
	done   []row
}

func (p plan) measure(st *status) ([]row, error) {
	s := session{plan: p, status: st}
	for _, shape := range p.shapes {
		s.show("making keys", shape)
		system, err := workload.New(shape, cores.Run)
		if err != nil {
			return nil, err
		}
		for _, batch := range p.batches {
			if err := s.measureSystem(system, batch); err != nil {
				return nil, err
			}
		}
	}
	return s.done, nil
}

func (s *session) show(doing string, shape workload.Shape) {
	s.status.set(len(s.done)/len(s.backends), s.rows()/len(s.backends), doing+": "+describe(shape))
}

func (s *session) measureSystem(system *workload.System, batch int) (err error) {
	loads := make([]*workload.Load, len(s.backends))
	for i, id := range s.backends {
		s.show("checking "+id.String(), system.Shape)
		if loads[i], err = load(id, system, batch); err != nil {
			return err
		}
	}
	for _, threads := range s.threads {
		for _, op := range s.operations {
			s.show(op.String(), system.Shape)
			s.race(loads, op, threads)
		}
	}
	return nil
}

func load(id backend.ID, system *workload.System, batch int) (*workload.Load, error) {
	defer backend.Use(id)()
	if batch != autoBatch {
		return system.Load(batch)
	}
	if batch = defaultBatch(system.Shape); batch > 1 {
		key, err := ace.ParseSanitizerKey(system.Sanitizer)
		if err != nil {
			return nil, err
		}
		// The quickest of a few, so that one interruption does not change the batch.
		cell, probe := longestCall, measure.NewSeries(longestCall/8, 3, func() { key.Cover(nil) })
		for i := 0; probe.Next(); i++ {
			cell = min(cell, time.Duration(probe.Runs[i].PerCall()))
		}
		for batch > 1 && time.Duration(batch)*cell > longestCall {
			batch /= 2
		}
	}
	return system.Load(batch)
}

// race measures op with each back end's load. They take turns, run by run.
func (s *session) race(loads []*workload.Load, op workload.Operation, threads int) {
	// The collector's work then counts too, and is not hidden on an idle core.
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
	inTurn := func(f func(i int)) {
		for i, id := range s.backends {
			restore := backend.Use(id)
			f(i)
			restore()
		}
	}
	rows := make([]row, len(loads))
	inTurn(func(i int) { rows[i] = s.start(loads[i], op, threads) })
	for range runsPerRow {
		inTurn(func(i int) { rows[i].series.Next() })
	}
	for _, r := range rows {
		s.done = append(s.done, r.finish())
	}
}

// start returns a row with its memory measured and its runs planned.
func (s *session) start(l *workload.Load, op workload.Operation, threads int) row {
	r := row{
		Operation: lower(op), Suite: l.Suite, Roles: l.Roles, Capacity: l.Capacity,
		Batch: l.Batch, Threads: threads, Backend: ace.Backend(),
		SealedBytes: len(l.Sealed) / l.Batch, SanitizedBytes: len(l.Sanitized) / l.Batch,
		Positions: l.Sizes.Positions, Audiences: l.Sizes.MostAudiences,
		op: op, shape: l.Shape, slots: l.Slots(op),
	}
	calls := make([]func(), threads)
	for i := range calls {
		calls[i] = l.Call(op)
	}
	var first time.Duration
	s.status.still(func() {
		r.KeyBytes = l.KeyMemory(op)
		r.WorkBytes = measure.Allocated(func() {
			start := time.Now()
			calls[0]()
			first = time.Since(start)
		})
	})
	r.series = measure.NewSeries(cmp.Or(s.time, min(max(rowTime, 4*first), slowRowTime)), runsPerRow, calls...)
	return r
}

// finish works out the figures, and lets go of the buffers.
func (r row) finish() row {
	r.runs, r.series = r.series.Runs, nil
	for _, run := range r.runs {
		r.RunsNsPerSlot = append(r.RunsNsPerSlot, run.PerCall()/float64(r.slots))
	}
	summary := measure.Summarize(r.RunsNsPerSlot)
	r.NsPerSlot, r.Spread = summary.Median, summary.Spread
	if r.op != workload.Setup {
		r.CellsPerSecond = 1e9 / (r.NsPerSlot * r.slotsPerCell())
		r.PayloadBytesPerSecond = r.CellsPerSecond * float64(r.shape.MessageSize())
	}
	return r
}

func (r row) slotsPerCell() float64 { return float64(r.slots) / float64(r.Batch) }
