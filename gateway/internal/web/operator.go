package web

import (
	"errors"
	"io"
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/acecore/acecore/gateway/internal/queue"
)

// operator returns the handler for metrics and health. They show real traffic,
// so no receiver may reach it.
func (g *Gateway) operator() http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	var labels prometheus.Labels // of the metrics that are made next
	counter := func(name, help string, value func() uint64) {
		promauto.With(registry).NewCounterFunc(prometheus.CounterOpts{Namespace: "acegate", Name: name, Help: help, ConstLabels: labels},
			func() float64 { return float64(value()) })
	}
	gauge := func(name, help string, value func() int64) {
		promauto.With(registry).NewGaugeFunc(prometheus.GaugeOpts{Namespace: "acegate", Name: name, Help: help, ConstLabels: labels},
			func() float64 { return float64(value()) })
	}
	counter("cells_accepted_total", "Cells that were sanitized and queued.",
		func() uint64 { return g.Queue.Stats().Accepted })
	counter("cells_rejected_total", "Rejected or replayed cells that were queued as cover cells.",
		func() uint64 { return g.Queue.Stats().Rejected })
	counter("requests_refused_total", "Senders' requests that got status 503.", func() (n uint64) {
		for _, l := range g.lanes {
			n += l.refused.Load()
		}
		return n
	})
	counter("cells_lost_total", "Acknowledged cells that something else removed from the queue.",
		func() uint64 { return g.Board.Stats().Lost })
	counter("board_cells_total", "Cells that this gateway wrote to the board.",
		func() uint64 { return g.Board.Stats().Cells })
	counter("board_queued_cells_total", "Those of them that came from the queue.",
		func() uint64 { return g.Board.Stats().Queued })
	counter("ticks_skipped_total", "Ticks that passed without a cell, downtime included.",
		func() uint64 { return g.Board.Stats().Skipped })
	gauge("queue_cells", "Cells that wait.", func() int64 { return int64(g.Queue.Stats().Waiting) })
	gauge("replay_filter_cells", "Cells that the replay filter holds.", func() int64 { return int64(g.Queue.Stats().Remembered) })
	gauge("board_newest", "The newest number on the board.", func() int64 { _, next := g.Board.Range(); return int64(next - 1) })
	gauge("followers", "Open requests with follow=1.", func() (n int64) {
		for _, l := range g.lanes {
			n += l.followers.Load()
		}
		return n
	})
	gauge("generation", "The generation that is stored with the board.", func() int64 { return int64(g.Board.Generation()) })

	for _, l := range g.lanes {
		labels = prometheus.Labels{"lane": l.name}
		counter("lane_answers_late_total", "Answers that missed their deadline, and so may show other lanes' load.", l.late.Load)
		if l.queue == nil {
			continue
		}
		counter("lane_requests_refused_total", "Senders' requests that got status 503.", l.refused.Load)
		counter("lane_cells_accepted_total", "Cells that were sanitized and queued.", func() uint64 { return l.queue.Count(queue.Accepted) })
		gauge("lane_queue_cells", "Cells that wait.", func() int64 { return int64(l.queue.Waiting()) })
		for cause := queue.Accepted + 1; cause < queue.Outcomes; cause++ {
			labels = prometheus.Labels{"lane": l.name, "cause": cause.String()}
			counter("lane_cells_rejected_total", "Cells that were queued as cover cells.", func() uint64 { return l.queue.Count(cause) })
		}
	}

	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{}))
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) {
		if err := errors.Join(g.Journal.Err(), g.Queue.Err(), g.Board.Err()); err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
			return
		}
		_, _ = io.WriteString(w, "ok\n")
	})
	return mux
}
