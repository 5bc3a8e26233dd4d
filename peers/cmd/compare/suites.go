package main

import (
	"bytes"
	"crypto/mlkem"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"time"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/policy"
	"github.com/acecore/acecore/internal/bench/workload"
	"github.com/acecore/acecore/internal/wire"
)

// The other suites are measured against ristretto255 in this shape, on messages of messageCells cells.
var reference = workload.Shape{Suite: ace.Ristretto255, Roles: 8, Capacity: 16 << 10}

const messageCells = 32

var (
	levels      = workload.Shape{Suite: ace.Compact, Roles: wire.MaxRoles, Capacity: reference.Capacity}
	postQuantum = workload.Shape{Suite: ace.PostQuantum, Roles: reference.Roles, Capacity: reference.Capacity}
	verbs       = []workload.Operation{workload.Encrypt, workload.Sanitize, workload.Decrypt}
)

func suiteTables() []table {
	const against = ", against ristretto255 with 8 roles; 16 KiB cells"
	return []table{
		{"compact", "Compact with 4096 levels" + against, backendNames(), rival{
			shape: levels, batch: messageCells,
			targets: map[workload.Operation]target{
				workload.Encrypt: timesAtMost(1.25), workload.Sanitize: timesAtMost(1.25), workload.Decrypt: timesAtMost(4),
			},
		}.measure},
		{"compact-random", "Compact with a random matrix of 4096 by 4096" + against, backendNames()[:1], measureRandomMatrix},
		{"post-quantum", "Post-quantum with 8 roles" + against + ". The ML-KEM calls are added to ristretto255's time", backendNames(), rival{
			shape: postQuantum, batch: messageCells, allowance: kemCalls,
			targets: map[workload.Operation]target{
				workload.Encrypt: timesAtMost(1.2), workload.Sanitize: timesAtMost(1.2), workload.Decrypt: timesAtMost(1.2),
			},
		}.measure},
		{"board", "Reading a board of 16 KiB cells, of which 15 in 16 are cover", backendNames(), measureBoards},
	}
}

// A rival is a system to time beside the reference, in each operation and on each back end.
// Its reader is the one with the most work.
type rival struct {
	shape   workload.Shape
	batch   int
	targets map[workload.Operation]target
	// allowance, if set, returns the work for one cell that is added to the reference's time.
	allowance func(workload.Operation) func()
}

func (r rival) measure(t turns, backends []string) ([][]string, error) {
	cells := [][]string{{"back end", "operation", "a cell", "ristretto255", "time over ristretto255's", "target"}}
	t.limit /= time.Duration(len(backends) * len(verbs))
	err := eachBackend(backends, []workload.Shape{r.shape, reference}, r.batch, func(name string, loads []*workload.Load) {
		for _, op := range verbs {
			ours, base := contend(r.batch, loads[0].Call(op)), contend(r.batch, r.baseline(loads[1], op))
			t.race(ours, base)
			ratio := ours.over(base)
			cells = append(cells, []string{name, op.String(), ours.time(), base.time(), times(ratio), r.targets[op].judge(ratio.Median)})
		}
	})
	return cells, err
}

func (r rival) baseline(l *workload.Load, op workload.Operation) func() {
	call := l.Call(op)
	if r.allowance == nil {
		return call
	}
	extra := r.allowance(op)
	return func() {
		call()
		for range l.Batch {
			extra()
		}
	}
}

// kemCalls returns the ML-KEM calls that the post-quantum suite needs for one cell, on parsed
// keys: Encaps to the sanitizer and to each receiver, or one Decaps.
func kemCalls(op workload.Operation) func() {
	key, _ := mlkem.GenerateKey768() // never fails
	public := key.EncapsulationKey()
	if op == workload.Encrypt {
		return func() {
			for range 1 + postQuantum.Roles {
				public.Encapsulate()
			}
		}
	}
	_, capsule := public.Encapsulate()
	return func() { _, _ = key.Decapsulate(capsule) }
}

// randomMatrix is the compact suite's worst case: no two senders share an audience,
// and each reader is in about half of them. It is the same in every run.
func randomMatrix() (shape workload.Shape, err error) {
	shape = levels
	names, source := workload.Names(shape.Roles), rand.New(rand.NewPCG(1, 1))
	shape.Policy, err = policy.New(names, names, func(_, _ int) bool { return source.Uint32()&1 == 1 })
	return shape, err
}

func measureRandomMatrix(t turns, backends []string) ([][]string, error) {
	shape, err := randomMatrix()
	if err != nil {
		return nil, err
	}
	return rival{shape: shape, batch: 8}.measure(t, backends)
}

// coverCells follow each cell of data on a gateway's board that is nearly idle.
const coverCells = 15

func measureBoards(t turns, backends []string) ([][]string, error) {
	cells := [][]string{{"back end", "suite", "a cell of this board", "of a board without cover", "ratio"}}
	shapes := []workload.Shape{reference, levels, postQuantum}
	t.limit /= time.Duration(len(backends) * len(shapes))
	var failed error
	reading := func(l *workload.Load, cover int) *contender {
		board := l.Board(cover)
		var read bytes.Buffer
		if err := l.ReadBoard(&read, board); err != nil || !bytes.Equal(read.Bytes(), l.Message) {
			failed = errors.Join(fmt.Errorf("%v: the board does not give the message", l.Suite), err)
		}
		return contend(l.Batch*(1+cover), func() { _ = l.ReadBoard(io.Discard, board) })
	}
	err := eachBackend(backends, shapes, messageCells, func(name string, loads []*workload.Load) {
		for _, l := range loads {
			idle, busy := reading(l, coverCells), reading(l, 0)
			t.race(idle, busy)
			cells = append(cells, []string{name, fmt.Sprintf("%v, %d roles", l.Suite, l.Roles), idle.time(), busy.time(), times(idle.over(busy))})
		}
	})
	return cells, errors.Join(err, failed)
}
