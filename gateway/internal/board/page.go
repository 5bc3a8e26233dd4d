package board

import (
	"encoding/binary"
	"errors"
	"fmt"
	"time"

	"github.com/acecore/acecore/gateway/internal/journal"
	"github.com/acecore/acecore/gateway/internal/queue"
)

// Terms are the settings on which all gateways of one board must agree.
type Terms struct {
	Rate   uint64        // cells a second
	Lead   time.Duration // how long before its tick a cell is written
	Queue  uint64        // cells that may wait
	Retain uint64        // cells that stay readable
	Shares string        // see [Shares.String]
}

func (t Terms) String() string {
	lanes := "--listen"
	if t.Shares != "" {
		lanes = "the shares " + t.Shares
	}
	return fmt.Sprintf("--rate %d --lead %v --queue %d --retain %d and %s", t.Rate, t.Lead, t.Queue, t.Retain, lanes)
}

// ahead returns how long before its first tick a page is written. Lanes hold cells
// back on their way in and out for about half a second, which comes out of the lead.
func (t Terms) ahead() time.Duration {
	const held = 500 * time.Millisecond
	if t.Shares == "" {
		return t.Lead
	}
	return max(t.Lead-held, min(t.Lead, held))
}

// time returns when a tick begins. Ticks count from the Unix epoch, so they do
// not drift, and gateways agree on them.
func (t Terms) time(tick uint64) time.Time {
	return time.Unix(int64(tick/t.Rate), int64(tick%t.Rate*1e9/t.Rate))
}

// tick returns the tick in which a time falls.
func (t Terms) tick(at time.Time) uint64 {
	return uint64(at.Unix())*t.Rate + uint64(at.Nanosecond())*t.Rate/1e9
}

// span returns how long n ticks take.
func (t Terms) span(n uint64) time.Duration { return time.Duration(n * 1e9 / t.Rate) }

// A header starts each record of the board. The cells follow, for consecutive
// numbers and ticks. The fields are big-endian:
//
//	format 1   first ‖ tick ‖ seq ‖ taken ‖ rate ‖ lead ‖ queue ‖ retain          8 bytes each
//	format 2   mark (9) ‖ those ‖ shares ‖ board ‖ generation (4) ‖ k (4) ‖ k × (lane ‖ place (8))
type header struct {
	First      uint64       // number of the first cell
	Tick       uint64       // of the first cell
	Cursor     queue.Cursor // the queue's place after this page
	Terms      Terms
	Board      string // the board's id; empty in format 1
	Generation uint32 // the highest of any key that has run the board
}

func (h header) appendTo(b []byte) []byte {
	b = append(b, journal.Format2...)
	for _, n := range []uint64{h.First, h.Tick, h.Cursor.Seq, h.Cursor.Taken, h.Terms.Rate, uint64(h.Terms.Lead), h.Terms.Queue, h.Terms.Retain} {
		b = binary.BigEndian.AppendUint64(b, n)
	}
	b = journal.AppendText(journal.AppendText(b, h.Terms.Shares), h.Board)
	b = binary.BigEndian.AppendUint32(b, h.Generation)
	b = binary.BigEndian.AppendUint32(b, uint32(len(h.Cursor.Lanes)))
	for lane, place := range h.Cursor.Lanes {
		b = binary.BigEndian.AppendUint64(journal.AppendText(b, lane), place)
	}
	return b
}

// A page is a record of the board. It does not change once it is shared.
type page struct {
	header
	seq   uint64
	count uint64
	cells []byte
	start time.Time // its first tick on this process's monotonic clock; set in recent pages
}

// end returns the number after the page's last.
func (p *page) end() uint64 { return p.First + p.count }

// due returns when the tick of cell n begins, for n up to p.end().
func (p *page) due(n uint64) time.Time { return p.start.Add(p.Terms.span(n - p.First)) }

func parsePage(r journal.Record, cellSize int) (*page, error) {
	p, f := &page{seq: r.Seq}, journal.Fields{Rest: r.Data}
	hasLanes := f.Skip(journal.Format2)
	p.First, p.Tick, p.Cursor.Seq, p.Cursor.Taken = f.Uint64(), f.Uint64(), f.Uint64(), f.Uint64()
	p.Terms = Terms{Rate: f.Uint64(), Lead: time.Duration(f.Uint64()), Queue: f.Uint64(), Retain: f.Uint64()}
	if hasLanes {
		p.Terms.Shares, p.Board, p.Generation = f.Text(), f.Text(), f.Uint32()
		p.Cursor.Lanes = map[string]uint64{}
		for range f.Count(2 + 8) {
			lane := f.Text()
			p.Cursor.Lanes[lane] = f.Uint64()
		}
	}
	if p.cells = f.Rest; len(p.cells) == 0 || len(p.cells)%cellSize != 0 || p.First == 0 || p.Terms.Rate == 0 {
		return nil, errors.New("a record of the board is damaged")
	}
	p.count = uint64(len(p.cells) / cellSize)
	return p, nil
}
