package ace_test

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/internal/spooltest"
	"github.com/acecore/acecore/internal/flat"
	"github.com/acecore/acecore/internal/wire"
)

func TestBoardInAnyOrder(t *testing.T) {
	w, rng := newWorld(ace.Ristretto255, 64), rand.New(rand.NewPCG(3, 4))
	type posted struct {
		message int
		cell    []byte
	}
	var all []posted
	messages := [][]byte{noise(0, 0), noise(1, 64), noise(2, 200), noise(3, 1300)}
	for i, message := range messages {
		for _, cell := range w.post(i%2, message) {
			all = append(all, posted{i, cell})
		}
	}
	for round := 0; round < 12; round += stride() {
		cells := slices.Concat(all, all[round:round+9])
		rng.Shuffle(len(cells), func(i, j int) { cells[i], cells[j] = cells[j], cells[i] })
		board, seen, count := slices.Concat(w.post(topSecret, nil)[0], invalidCell(w)), map[string]bool{}, map[int]int{}
		var want [][]byte
		for _, c := range cells {
			if board = append(board, c.cell...); !seen[string(c.cell)] {
				seen[string(c.cell)] = true
				if count[c.message]++; count[c.message] == max(flat.Count(len(messages[c.message]), w.capacity), 1) {
					want = append(want, messages[c.message])
				}
			}
		}
		board = append(board, w.post(public, noise(9, 65))[round%2]...)
		spools := new(spooltest.Rack)
		o := ace.BoardOptions{StreamOptions: ace.StreamOptions{Parallel: allAtOnce, BatchBytes: round * 1000}, NewSpool: from(spools), MaxMemory: int64(round%2) * 1500} // room for the records, but not the data
		log := readBoard(t, w.receivers[secret], bytes.NewReader(board), o)
		stats := ace.BoardStats{Read: int64(len(cells) + 1), NotForReceiver: 1, Invalid: 1, Delivered: 4, Incomplete: 1}
		if !log.gave(want...) || log.stats != stats || !errors.Is(log.reports[0], ace.ErrInvalid) || !errors.Is(log.reports[1], ace.ErrIncomplete) {
			t.Fatalf("round %d: %+v, %v", round, log.stats, log.reports)
		}
		if spools.Open != 0 || (spools.Made > 0) != (round%2 == 1) {
			t.Errorf("round %d: %d spools made, %d left open", round, spools.Made, spools.Open)
		}
	}
}

func TestDamageCostsOnlyTheCellsThatItTouches(t *testing.T) {
	w := newWorld(ace.Ristretto255, 64)
	first, last := []byte("first"), []byte("last")
	a, b, c := w.post(public, first)[0], w.post(public, []byte("touched"))[0], w.post(public, last)[0]
	check := func(what string, i int, middle ...[]byte) {
		t.Helper()
		var src io.Reader = bytes.NewReader(slices.Concat(a, slices.Concat(middle...), c))
		if i%2 == 1 {
			src = iotest.OneByteReader(src)
		}
		log := readBoard(t, w.receivers[public], src, ace.BoardOptions{StreamOptions: ace.StreamOptions{BatchBytes: 1 + i%3*len(a)}})
		spared := log.gave(first, []byte("touched"), last) // as when only others' stamps were hit
		if !spared && !log.gave(first, last) || log.stats.Damaged == 0 && (!spared || what != "a flip") {
			t.Fatalf("%s at byte %d: read %q, %+v", what, i, log.messages, log.stats)
		}
	}
	for i := 1; i < len(b); i += stride() {
		check("a cut", i, b[:i])
		// The other kinds need every offset only near the ends.
		if i < 2*wire.PrefixSize || i > len(b)-4*stampSize || i%16 == 0 {
			check("a flip", i, withBitFlipped(b, i))
			check("a lost start", i, b[i:])
			check("a lost byte", i, b[:i], b[i+1:])
			check("an insertion", i, b[:i], noise(i, i), b[i:])
			check("noise", i, noise(i, 3*i))
			check("stray prefixes", i, bytes.Repeat(w.sanitizedPrefix, 60)[:i])
		}
	}
}

func TestDamageIsCountedAndPlaced(t *testing.T) {
	w := newWorld(ace.Ristretto255, 64)
	cell := w.post(public, nil)[0]
	bad := withBitFlipped(cell, 99)
	log := readBoard(t, w.receivers[public], bytes.NewReader(slices.Concat(bad, bad, cell, cell[:9])), ace.BoardOptions{})
	if log.stats != (ace.BoardStats{Read: 1, Damaged: 3, Delivered: 1}) || !strings.Contains(log.reports[2].Error(), "at byte 2256") {
		t.Errorf("%+v, %v", log.stats, log.reports)
	}
	if log := readBoard(t, w.receivers[public], bytes.NewReader(nil), ace.BoardOptions{}); log.stats != (ace.BoardStats{}) {
		t.Errorf("an empty board gave %+v", log.stats)
	}
}

func TestDamageTakesLinearWork(t *testing.T) {
	w := newWorld(ace.Ristretto255, 64)
	const cells = 300
	tasks := 0
	counting := func(n int, task func(int)) {
		tasks += n
		allAtOnce(n, task)
	}
	board := bytes.Repeat(w.sanitizedPrefix, cells*w.sanitizedSize()/wire.PrefixSize)
	log := readBoard(t, w.receivers[public], bytes.NewReader(board), ace.BoardOptions{StreamOptions: ace.StreamOptions{Parallel: counting}})
	if log.stats.Damaged < cells || tasks > 2*cells {
		t.Errorf("%d tasks for %d damaged cells", tasks, log.stats.Damaged)
	}
}

func TestBoardClose(t *testing.T) {
	w, spools := newWorld(ace.Ristretto255, 64), new(spooltest.Rack)
	unfinished := w.post(public, noise(1, 65))[0]
	board := slices.Concat(unfinished, slices.Concat(w.post(public, noise(2, 65))...), slices.Concat(w.post(public, noise(3, 65))...))
	r := sure(w.receivers[public].NewBoardReader(bytes.NewReader(board), ace.BoardOptions{NewSpool: from(spools), MaxMemory: 1}))
	first, second := sure(r.Next()), sure(r.Next())
	if first.ID() == second.ID() || !errors.Is(errorOf(first.Read(board)), fs.ErrClosed) || spools.Open != 2 {
		t.Errorf("the first message outlived its turn; %d spools are open", spools.Open)
	}
	if err := iotest.TestReader(second, noise(3, 65)); err != nil {
		t.Error(err)
	}
	if err := errors.Join(r.Close(), r.Close()); err != nil || spools.Open != 0 || r.Stats().Incomplete != 1 || !errors.Is(errorOf(r.Next()), fs.ErrClosed) {
		t.Errorf("after Close: %v, %d spools open, %+v", err, spools.Open, r.Stats())
	}
}

func TestSpoolFailures(t *testing.T) {
	w := newWorld(ace.Ristretto255, 64)
	board := slices.Concat(w.post(public, noise(1, 200))...)
	for _, step := range []string{"create", "write", "read", "close"} {
		spools := &spooltest.Rack{FailAt: step}
		r := sure(w.receivers[public].NewBoardReader(bytes.NewReader(board), ace.BoardOptions{NewSpool: from(spools), MaxMemory: 100}))
		m, err := r.Next()
		if err == nil {
			err = errorOf(io.ReadAll(m))
		}
		if err = errors.Join(err, r.Close()); !errors.Is(err, spooltest.ErrFull) || spools.Open != 0 {
			t.Errorf("failing to %s: %v, with %d spools open", step, err, spools.Open)
		}
	}
}

func from(r *spooltest.Rack) func() (ace.Spool, error) {
	return func() (ace.Spool, error) { return r.New() }
}
