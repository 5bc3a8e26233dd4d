package client

import (
	"cmp"
	"errors"
	"io"
	"time"

	"github.com/acecore/acecore/ace/internal/stream"
	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/flat"
)

// windowCells returns how many cells are sealed at once.
func windowCells(p *cell.Params) int { return max(512<<10/p.SealedSize, 1) }

// maxUploadTime is how long after a request's first cells more may be sealed. It keeps
// fresh cells from following stale ones, which would put a stream out of order.
const maxUploadTime = 45 * time.Second

var errSlowUpload = errors.New("the upload is too slow")

// A sealer is the body of one request. It seals the outbox's first frames as the transport
// asks for them, so sealing overlaps the upload, and a retry always has fresh cells.
// Receivers drop a frame that they already have.
type sealer struct {
	*outbox
	next, count int       // frames that are sealed, and in all
	start       time.Time // by the wall clock, which also runs while a laptop sleeps
	unread      []byte    // of the outbox's window
	failed      error     // if the caller's Parallel has
}

// newSealer seals the first window at once, so that the gateway does not wait for a slow suite.
func newSealer(o *outbox, count int) *sealer {
	s := &sealer{outbox: o, count: count, start: time.Now().Round(0)}
	s.failed = s.sealWindow()
	return s
}

func (s *sealer) Read(p []byte) (int, error) {
	switch {
	case s.failed != nil || len(s.unread) > 0:
	case s.next == s.count:
		return 0, io.EOF
	case time.Since(s.start) > maxUploadTime:
		return 0, errSlowUpload
	default:
		s.failed = s.sealWindow()
	}
	if s.failed != nil {
		return 0, s.failed
	}
	n := copy(p, s.unread)
	s.unread = s.unread[n:]
	return n, nil
}

func (s *sealer) sealWindow() error {
	p, first := s.key.Params(), s.next
	s.next = min(first+windowCells(p), s.count)
	s.window = stream.Sized(s.window, (s.next-first)*p.SealedSize, windowCells(p)*p.SealedSize)
	s.unread = s.window
	// A task is a chunk of one parcel's frames.
	var starts []int
	for i := first; i < s.next; i++ {
		if i == first || s.frames[i-1].last || i-starts[len(starts)-1] == p.WriteChunk {
			starts = append(starts, i)
		}
	}
	starts = append(starts, s.next)
	errs := make([]error, len(starts)-1)
	err := cell.Parallel(s.link.Parallel).Chunks(len(errs), 1, func(task, _ int) {
		from, to := starts[task], starts[task+1]
		head, tail := s.frames[from], s.frames[to-1]
		data := s.data[from*p.Capacity : (to-1)*p.Capacity+tail.size]
		frames := cell.Frames{Key: head.parcel.key, Index: head.index, Data: data, Last: tail.last}
		errs[task] = cell.Encrypt(s.key, flat.Span(s.window, from-first, to-first, p.SealedSize), frames, nil)
	})
	return cmp.Or(err, errors.Join(errs...))
}
