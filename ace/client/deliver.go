package client

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/acecore/acecore/ace/client/internal/inbox"
	"github.com/acecore/acecore/ace/client/internal/state"
	"github.com/acecore/acecore/ace/internal/board"
)

// deliver writes a piece to the stream, or stages a file for the next commit.
func (r *receiver) deliver(m *board.Message) error {
	id := state.ID(m.ID())
	data, hash := board.Fork(m), sha256.New()
	h, isParcel, err := readHeader(io.TeeReader(data, hash), m.Size())
	if err != nil {
		return err
	} else if !isParcel {
		return r.stage(id, id.String(), m)
	}
	// Only a parcel that is equal in every byte is a repeat. Any reader can copy a source and a number.
	if _, err := io.CopyBuffer(hash, board.Fork(data), r.buffer()); err != nil {
		return err
	}
	mark, seen := state.Mark(hash.Sum(nil)), &r.state.Files
	if h.name == "" {
		seen = &r.state.Pieces
	}
	switch {
	case seen.Has(mark):
		return nil
	case h.name == "":
		r.streamed = true
		_, err = io.CopyBuffer(writerOnly{r.Stream}, data, r.buffer())
	default:
		err = r.stage(id, h.name, data)
	}
	if err != nil {
		return err
	}
	seen.Add(mark)
	if due := r.state.Sources.Advance(h.source[:], h.number); h.number > due {
		r.link.warn(errGap(h, due))
	}
	return nil
}

// writerOnly hides a writer's ReadFrom, which would not use our buffer.
type writerOnly struct{ io.Writer }

func errGap(h header, due uint64) error {
	const shown = 4 // bytes
	if due+1 == h.number {
		return fmt.Errorf("parcel %d from the source %x is missing", due, h.source[:shown])
	}
	return fmt.Errorf("parcels %d to %d from the source %x are missing", due, h.number-1, h.source[:shown])
}

// buffer returns memory for copying.
func (r *receiver) buffer() []byte {
	if r.copyBuf == nil {
		r.copyBuf = make([]byte, 256<<10)
	}
	return r.copyBuf
}

func (r *receiver) stage(id state.ID, name string, data io.Reader) error {
	if err := r.inbox.Stage(id.String(), data); err != nil {
		return err
	}
	// The end of a name that is too long is still too long, and has all that the inbox uses.
	name = name[max(len(name)-inbox.MaxName-1, 0):]
	r.state.Staged = append(r.state.Staged, state.Staged{ID: id, Name: []byte(name)})
	return nil
}

// commitDue weighs the work that a crash would repeat against the wear of the disk.
// Files wait for nothing, since they get their names only after a commit.
func (r *receiver) commitDue() bool {
	const maxUnsaved, busyPeriod, idlePeriod = 2 << 20, time.Second, 10 * time.Second
	period := idlePeriod
	if r.streamed || r.state.Unsaved() > 0 {
		period = busyPeriod
	}
	return len(r.state.Staged) > 0 || r.state.Unsaved() >= maxUnsaved || time.Since(r.committed) >= period
}

// commit saves the state, and then names the staged files.
//
// That order delivers each file once. After a crash before the commit, the next run removes the
// staged file and reads its cells again. After a later crash, the file is either still staged,
// and the next run names it, or it is not, and is never looked for under its name.
func (r *receiver) commit() error {
	if !r.changed || r.commitErr != nil {
		return r.commitErr
	}
	for _, step := range []func() error{r.syncStream, r.inbox.Sync, r.state.Commit, r.publishNew} {
		if r.commitErr = step(); r.commitErr != nil {
			return r.commitErr
		}
	}
	r.state.Staged, r.changed, r.streamed, r.committed = nil, false, false, time.Now()
	return nil
}

// syncStream keeps a power cut from losing pieces that the state counts as delivered.
func (r *receiver) syncStream() error {
	if f, ok := r.Stream.(*os.File); ok && r.streamed && r.State != "" {
		if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
			return f.Sync()
		}
	}
	return nil
}

func (r *receiver) publishNew() error {
	return r.publish(func(s state.Staged) {
		r.miss(fmt.Errorf("the file %s is lost: another program removed its temporary file", quoteName(s.Name)))
	})
}

// publish names the staged files, and calls gone for each that is no longer there.
func (r *receiver) publish(gone func(state.Staged)) error {
	for _, s := range r.state.Staged {
		d, err := r.inbox.Publish(s.ID.String(), string(s.Name))
		if errors.Is(err, inbox.ErrNotStaged) {
			gone(s)
			continue
		} else if err != nil {
			return err
		}
		if d.Renamed != nil {
			r.link.warn(fmt.Errorf("the file %s is kept as %q: %w", quoteName(s.Name), d.Name, d.Renamed))
		}
		if r.Delivered != nil {
			r.Delivered(File{d.Name, d.Size})
		}
	}
	return r.inbox.Sync()
}

// quoteName makes a sender's name safe to print, and short.
func quoteName(name []byte) string {
	const shown = 200 // bytes
	if len(name) > shown {
		return fmt.Sprintf("...%q", name[len(name)-shown:])
	}
	return fmt.Sprintf("%q", name)
}
