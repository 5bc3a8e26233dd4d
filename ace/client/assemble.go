package client

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"time"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/client/internal/state"
	"github.com/acecore/acecore/ace/internal/board"
	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/flat"
)

// maxIdleDays is how long an unfinished message is kept without a new cell. Its sender may have died.
const maxIdleDays = 7

// Caps on unfinished messages. At a cap the oldest is dropped, with a warning.
const (
	maxOpen           = 1024
	maxMemory         = 4 << 20 // beyond which they move to spools
	defaultMaxSpooled = 64 << 30
)

// useSystem starts to assemble the messages that o opens.
func (r *receiver) useSystem(o *opener) {
	r.opener = o
	r.assembler = board.NewAssembler(o.Capacity, board.Options{
		Report:       r.reportLoss,
		NewSpool:     func() (board.Spool, error) { return r.inbox.NewSpool() },
		MaxOpen:      maxOpen,
		MaxMemory:    maxMemory,
		MaxSpooled:   cmp.Or(r.MaxSpooled, defaultMaxSpooled),
		MaxDelivered: 1, // the state remembers them
	})
}

// readCells handles a batch from the board. Our place passes a cell only once that is
// dealt with, so after an error the state can still be committed.
func (r *receiver) readCells(cells []byte) error {
	results, err := r.opener.open(cells, r.link.Parallel)
	if err != nil {
		return err
	}
	for i, got := range results {
		switch {
		case got.Err == nil:
			if err := r.takeFrame(got.Frame, flat.At(cells, i, r.opener.SanitizedSize)); err != nil {
				return err
			}
		case errors.Is(got.Err, ace.ErrInvalid):
			r.miss(fmt.Errorf("%w, number %d: its sender broke the format", got.Err, r.state.Next))
		case errors.Is(got.Err, ace.ErrDamaged):
			r.miss(fmt.Errorf("%w, number %d: it was changed after it left the sanitizer", got.Err, r.state.Next))
		}
		r.state.Next, r.changed = r.state.Next+1, true
	}
	if r.commitDue() {
		if err := r.dropIdle(); err != nil {
			return err
		}
		if err := r.commit(); err != nil {
			return err
		}
	}
	r.progress.Cells += int64(len(results))
	r.progress.Behind = int64(r.end - min(r.state.Next, r.end))
	if r.Progress != nil {
		r.Progress(r.progress)
	}
	return nil
}

// takeFrame adds a frame to its message, and delivers that if it is now complete.
// The frame's cell is nil if it is in the state already.
func (r *receiver) takeFrame(f cell.Frame, sanitized []byte) error {
	if r.finished(f.ID) || r.assembler.Has(f.ID, f.Index) {
		return nil
	}
	r.progress.Bytes += int64(len(f.Data))
	m, dropped, err := r.assembler.Add(f)
	for _, id := range dropped {
		r.state.Finish(id) // so that its later cells take no room
		r.changed = true
	}
	if err != nil {
		return err
	}
	if m == nil {
		if sanitized != nil && r.assembler.Has(f.ID, f.Index) {
			r.state.Keep(f.ID, sanitized)
		}
		return nil
	}
	if err = r.deliver(m); err == nil {
		r.state.Finish(f.ID)
	}
	return errors.Join(err, r.assembler.Release(m))
}

// giveUp drops an unfinished message for good.
func (r *receiver) giveUp(id state.ID, why string) error {
	const shown = 8 // bytes
	r.miss(fmt.Errorf("%w %x: %s", ace.ErrIncomplete, id[:shown], why))
	r.state.Finish(id)
	r.changed = true
	if r.assembler == nil {
		return nil
	}
	return r.assembler.Discard(id)
}

func (r *receiver) finished(id state.ID) bool { return r.state.Messages.Has(id.Mark()) }

// reload opens the cells that the last run kept.
func (r *receiver) reload(ctx context.Context) error {
	for _, m := range r.state.Unfinished() {
		lost, err := r.reloadMessage(ctx, m)
		if err == nil && lost != "" {
			err = r.giveUp(m.ID, lost)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// reloadMessage also says why the message can never be finished, if that is so.
func (r *receiver) reloadMessage(ctx context.Context, m state.Unfinished) (lost string, err error) {
	const damaged = "its cells in the state folder are missing or damaged"
	f, err := r.state.OpenCells(m.ID)
	if errors.Is(err, fs.ErrNotExist) {
		return damaged, nil
	} else if err != nil {
		return "", err
	}
	defer f.Close() //nolint:errcheck // only read
	size := r.opener.SanitizedSize
	buf := make([]byte, min(max(m.Size, 0), int64(r.opener.batchSize())))
	for left := m.Size; left > 0 && !r.finished(m.ID); left -= int64(len(buf)) {
		if ctx.Err() != nil {
			return "", context.Cause(ctx)
		}
		buf = buf[:min(left, int64(len(buf)))]
		if _, err := io.ReadFull(f, buf); errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || len(buf)%size != 0 {
			return damaged, nil
		} else if err != nil {
			return "", err
		}
		results, err := r.opener.open(buf, r.link.Parallel)
		if err != nil {
			return "", err
		}
		for _, got := range results {
			if errors.Is(got.Err, ace.ErrNotForReceiver) {
				return "none of this run's keys reads its first cells", nil
			} else if got.Err != nil || got.ID != m.ID {
				return damaged, nil
			}
			if err := r.takeFrame(got.Frame, nil); err != nil {
				return "", err
			}
		}
	}
	return "", nil
}

// dropIdle gives up idle messages, but not while their next cells may still lie ahead on the board.
func (r *receiver) dropIdle() error {
	if !r.caughtUp {
		return nil
	}
	for _, m := range r.state.Unfinished() {
		if time.Since(time.Unix(m.Touched, 0)) > maxIdleDays*24*time.Hour {
			if err := r.giveUp(m.ID, fmt.Sprintf("no cell of it has come for %d days", maxIdleDays)); err != nil {
				return err
			}
		}
	}
	return nil
}
