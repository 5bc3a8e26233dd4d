package web

import (
	"bytes"
	"net"
	"net/http"
	"net/http/httptest"
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

// A wire notes what a shielded connection does to it, by a fake clock.
type wire struct {
	net.Conn
	times  []time.Time
	writes [][]byte
}

func (*wire) Read(b []byte) (int, error)       { return len(b), nil }
func (*wire) SetWriteDeadline(time.Time) error { return nil }
func (w *wire) Close() error                   { _, err := w.Write(nil); return err }

func (w *wire) Write(b []byte) (int, error) {
	w.times, w.writes = append(w.times, time.Now()), append(w.writes, slices.Clone(b))
	return len(b), nil
}

func newWire(t *testing.T) (*wire, *shieldedConn) {
	w := new(wire)
	return w, &shieldedConn{Conn: w, shield: newShield(LaneConfig{Bandwidth: 1e6}, 0), stopping: t.Context(), timeout: time.Second}
}

func TestEachWriteAndCloseHasItsOwnDelay(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w, c := newWire(t)
		last := time.Now()
		for range 4 {
			_, _ = c.Write([]byte("x"))
		}
		_ = c.Close()
		delays := map[time.Duration]bool{0: true}
		for _, at := range w.times {
			d := at.Sub(last)
			if delays[d] || d >= wide {
				t.Errorf("a delay of %v, after %v", d, delays)
			}
			delays[d], last = true, at
		}
		if len(w.times) != 5 {
			t.Errorf("%d events reached the wire", len(w.times))
		}
	})
}

// direct stands for net/http, which passes an answer on in pieces.
type direct struct {
	*httptest.ResponseRecorder
	conn net.Conn
}

func (d direct) Write(b []byte) (int, error) { return d.conn.Write(b) }

func TestAnswersAreHeldToTheirDeadline(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w, c := newWire(t)
		l := &Lane{gateway: &Gateway{}, shield: c.shield}
		r := httptest.NewRequestWithContext(withConn(t.Context(), c), http.MethodGet, "/board", nil)
		x := l.newExchange(direct{httptest.NewRecorder(), c}, r)
		cells := [][]byte{bytes.Repeat([]byte("a"), 3*piece), []byte("b")}

		deadline := time.Now().Add(time.Second)
		x.deadline = deadline
		if err := x.send(cells); err != nil || len(w.writes) != 1 || !bytes.Equal(w.writes[0], slices.Concat(cells...)) || !w.times[0].After(deadline) {
			t.Errorf("want one write after %v; got %v, %v", deadline, w.times, err)
		}
		deadline = time.Now().Add(time.Second)
		x.deadline = deadline
		x.end()
		if _, _ = c.Write([]byte("headers")); !time.Now().After(deadline) || l.late.Load() != 0 {
			t.Errorf("an answer without a body left %v before its deadline; %d are late", time.Until(deadline), l.late.Load())
		}
		x.deadline = time.Now().Add(-1)
		if x.end(); l.late.Load() != 1 {
			t.Error("a missed deadline is not counted")
		}
	})
}

func TestReadsKeepToTheBandwidth(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for _, size := range []int{1, 50_000} {
			_, c := newWire(t)
			start := time.Now()
			for range 101 {
				_, _ = c.Read(make([]byte, size))
			}
			want := 100 * time.Duration(max(size, leastRead)) * time.Microsecond
			if got := time.Since(start); got > want || got < want-20*time.Millisecond {
				t.Errorf("reads of %d bytes took %v, want %v", size, got, want)
			}
		}
	})
}
