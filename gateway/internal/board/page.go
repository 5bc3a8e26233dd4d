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
}

func (t Terms) String() string {
	return fmt.Sprintf("--rate %d --lead %v --queue %d --retain %d", t.Rate, t.Lead, t.Queue, t.Retain)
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

// A header starts each record of the board, as eight big-endian 64-bit numbers.
// The cells follow, for consecutive numbers and ticks.
type header struct {
	First  uint64       // number of the first cell
	Tick   uint64       // of the first cell
	Cursor queue.Cursor // the queue's place after this page
	Terms  Terms
}

const headerSize = 64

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
	p := &page{seq: r.Seq}
	_, err := binary.Decode(r.Data, binary.BigEndian, &p.header)
	if n := len(r.Data) - headerSize; err != nil || n == 0 || n%cellSize != 0 || p.First == 0 || p.Terms.Rate == 0 {
		return nil, errors.New("a record of the board is damaged")
	}
	p.cells = r.Data[headerSize:]
	p.count = uint64(len(p.cells) / cellSize)
	return p, nil
}
