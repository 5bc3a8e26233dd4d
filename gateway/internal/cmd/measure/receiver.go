//go:build linux

package main

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/acecore/acecore/gateway/internal/rig"
)

const (
	tick     = 10 * time.Millisecond // of the default rate
	probeGap = 50 * time.Millisecond // between a receiver's requests of one kind
)

// A series is one quantity that a receiver notes, by the symbol during which it asked.
type series struct {
	signal *signal
	mu     sync.Mutex
	values map[int][]float64
}

func (s *series) note(at time.Time, value float64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	i := int(at.Add(s.signal.Symbol).Sub(s.signal.Start)/s.signal.Symbol) - 1 // rounds down from −1 on
	s.values[i] = append(s.values[i], value)
}

// summary returns the count, mean, least and greatest of a symbol's values.
func (s *series) summary(i int) (count, mean, least, greatest float64) {
	values := s.values[i]
	if len(values) == 0 {
		return 0, 0, 0, 0
	}
	for _, v := range values {
		mean += v / float64(len(values))
	}
	return float64(len(values)), mean, slices.Min(values), slices.Max(values)
}

// features describe symbol i. A flood's effect may come late, or add up in a queue,
// so they take in the symbols on both sides.
func (s *series) features(i int) []float64 {
	_, before, _, _ := s.summary(i - 1)
	count, mean, least, greatest := s.summary(i)
	_, after, _, _ := s.summary(i + 1)
	return []float64{mean, mean - before, after - mean, least, greatest, count}
}

// A view is what one receiver has to decode from: some numbers for each symbol.
type view struct {
	name     string
	features [][]float64
}

// A receiver makes all kinds of request in one lane.
type receiver struct {
	*bench
	signal *signal
	url    string

	delays, numbers, arrivals *series
	post, get, head           answers

	newest atomic.Uint64 // the follower's last number
	owed   atomic.Int64  // cells that were acknowledged and have not been seen
}

type answers struct{ times, statuses, next *series }

// observe returns when the signal has ended and the receiver's own cells have come.
func (b *bench) observe(s *signal, url string) ([]view, error) {
	r := &receiver{bench: b, signal: s, url: url}
	for _, p := range []**series{
		&r.delays, &r.numbers, &r.arrivals, &r.post.times, &r.post.statuses,
		&r.get.times, &r.get.statuses, &r.get.next, &r.head.times, &r.head.statuses, &r.head.next,
	} {
		*p = &series{signal: s, values: map[int][]float64{}}
	}
	ctx, cancel := context.WithCancelCause(context.Background())
	defer cancel(nil)
	var follower, probes sync.WaitGroup
	follower.Go(func() { cancel(fmt.Errorf("following the board: %w", r.follow(ctx))) })
	// A request that is left out shows in the counts, which the decoder gets too.
	const most = time.Second / probeGap
	open := []throttle{make(throttle, most), make(throttle, most), make(throttle, most)}
	for at := s.at(-1); at.Before(s.at(len(s.Bits)+1)) && ctx.Err() == nil; at = at.Add(probeGap) {
		for i, probe := range []func(context.Context) error{r.probePost, r.probeGet, r.probeHead} {
			time.Sleep(time.Until(at.Add(time.Duration(i) * probeGap / 3)))
			probes.Go(func() {
				open[i].try(func() {
					if err := probe(ctx); err != nil {
						cancel(err)
					}
				})
			})
		}
	}
	probes.Wait()
	for start := time.Now(); r.owed.Load() > 0 && ctx.Err() == nil; time.Sleep(tick) {
		if time.Since(start) > rig.Patience {
			cancel(errors.New("acknowledged cells did not reach the board"))
		}
	}
	err := context.Cause(ctx)
	cancel(nil)
	follower.Wait()
	return r.views(), err
}

func (r *receiver) views() (views []view) {
	all := view{"all of these", make([][]float64, len(r.signal.Bits))}
	for _, v := range []struct {
		name   string
		series []*series
	}{
		{"its cells' numbers and delays", []*series{r.numbers, r.delays}},
		{"answers to POST", []*series{r.post.times, r.post.statuses}},
		{"answers to GET", []*series{r.get.times, r.get.statuses, r.get.next}},
		{"answers to HEAD, on new connections", []*series{r.head.times, r.head.statuses, r.head.next}},
		{"arrival times", []*series{r.arrivals}},
	} {
		features := make([][]float64, len(r.signal.Bits))
		for i := range features {
			for _, s := range v.series {
				f := s.features(i)
				// Fewer for the decoder that has them all, since each one costs it symbols to learn from.
				features[i], all.features[i] = append(features[i], f...), append(all.features[i], f[:3]...)
			}
		}
		views = append(views, view{v.name, features})
	}
	return append(views, all)
}

// behind returns how far a cell's number lags the clock, apart from a constant.
func (r *receiver) behind(at time.Time, number uint64) float64 {
	return (at.Sub(r.signal.Start) - time.Duration(number)*tick).Seconds()
}

// follow notes when each cell arrives, and looks for the receiver's own.
func (r *receiver) follow(ctx context.Context) error {
	type arrival struct {
		at     time.Time
		number uint64
		cell   []byte
	}
	// Decrypting must not delay the next cell's time.
	arrivals := make(chan arrival, 1000)
	var opener sync.WaitGroup
	defer opener.Wait()
	defer close(arrivals)
	opener.Go(func() {
		for a := range arrivals {
			r.arrivals.note(a.at, r.behind(a.at, a.number))
			message, _ := r.Reader.Decrypt(nil, a.cell) // no number unless it is a probe
			if since, err := strconv.ParseInt(string(message), 10, 64); err == nil {
				sent := r.signal.Start.Add(time.Duration(since))
				r.delays.note(sent, a.at.Sub(sent).Seconds())
				r.numbers.note(sent, r.behind(sent, a.number))
				r.owed.Add(-1)
			}
		}
	})
	return rig.Follow(ctx, r.url, 1, r.Master.Params().SanitizedSize(), func(cell []byte) bool {
		arrivals <- arrival{time.Now(), r.newest.Add(1), slices.Clone(cell)}
		return true
	})
}

// ask makes a request, and notes all that the answer shows.
func (r *receiver) ask(a answers, do func() (rig.Reply, error)) (int, error) {
	start := time.Now()
	reply, err := do()
	a.times.note(start, time.Since(start).Seconds())
	a.statuses.note(start, float64(reply.Status))
	if next := reply.Number("Ace-Next"); next > 0 {
		a.next.note(start, r.behind(start, next))
	}
	return reply.Status, err
}

func (r *receiver) probePost(ctx context.Context) error {
	cell, err := r.Sender.Encrypt(nil, strconv.AppendInt(nil, int64(time.Since(r.signal.Start)), 10))
	if err != nil {
		return err
	}
	status, err := r.ask(r.post, func() (rig.Reply, error) { return rig.Do(ctx, http.MethodPost, r.url+"/cells", cell) })
	if status == http.StatusAccepted {
		r.owed.Add(1)
	}
	return err
}

// probeGet starts far enough back that the first cells come from the disk.
func (r *receiver) probeGet(ctx context.Context) error {
	const back = 40
	url := fmt.Sprint(r.url, "/board?from=", max(r.newest.Load(), back+1)-back)
	_, err := r.ask(r.get, func() (rig.Reply, error) { return rig.Do(ctx, http.MethodGet, url, nil) })
	return err
}

func (r *receiver) probeHead(ctx context.Context) error {
	_, err := r.ask(r.head, func() (rig.Reply, error) { return rig.DoOnce(ctx, http.MethodHead, r.url+"/board") })
	return err
}
