package client

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/client/internal/inbox"
	"github.com/acecore/acecore/ace/client/internal/state"
	"github.com/acecore/acecore/ace/internal/board"
	"github.com/acecore/acecore/internal/cell"
)

// ReceiveOptions say where [Receive] puts what it gets. Dir and Stream are required.
// The functions run on the caller's goroutine.
type ReceiveOptions struct {
	// Dir is the folder for files, and is made if it is missing.
	Dir string
	// Stream gets the pieces of all senders' streams. A piece counts as delivered once
	// Write has returned, so Stream must not buffer. A regular [os.File] is also synced.
	Stream io.Writer
	// State, if set, is a folder that keeps the receiver's place from run to run. Each file
	// is then delivered once, even across a crash. After a crash a piece of a stream may
	// be written twice, but is never lost. One Receive may use the folder at a time.
	State string
	// Follow makes Receive wait for new cells, until its context ends.
	Follow bool
	// MaxSpooled caps the data that unfinished messages hold on Dir's disk, and so the
	// size of a file. 0 means 64 GiB.
	MaxSpooled int64

	// Delivered, if set, is told of each file once it is in Dir. A crash can come between the two.
	Delivered func(File)
	// Progress, if set, is called after each batch of cells.
	Progress func(Progress)
}

// A File is one that [Receive] has delivered.
type File struct {
	// Name is its path inside the folder, with slashes. It has no control character.
	// If it is not the name that the sender gave, [Config.Warn] has been told why.
	Name string
	Size int64
}

// Progress counts what one call of [Receive] has done.
type Progress struct {
	Cells  int64 // that it has read, for whomever they were
	Behind int64 // the cells left until it has caught up with the board
	Bytes  int64 // of messages for this receiver, finished or not
}

// Receive reads the board from the oldest cell, or from the place in o.State, and delivers
// all that any of the keys can read. They may be of several systems, as long as one is
// the gateway's. It returns nil at the newest cell, also if nothing was new.
//
// When data may have been lost, as when cells have expired unread, it tells [Config.Warn],
// goes on, and ends with [ErrMissed]. However it ends, it saves its place first.
func Receive(ctx context.Context, keys []*ace.ReceiverKey, c Config, o ReceiveOptions) error {
	r, err := newReceiver(keys, c, o)
	if err != nil {
		return err
	}
	if r.state, err = state.Open(o.State); err != nil {
		return err
	}
	defer r.state.Close()
	if err := r.checkRoles(); err != nil {
		return err
	}
	if r.inbox, err = r.openInbox(r.Dir); err != nil {
		return err
	}
	defer r.inbox.Close()
	if err := r.finishLastRun(); err != nil {
		return err
	}
	err = r.run(ctx)
	switch err = cmp.Or(err, r.closeSpools()); {
	case !r.missed:
		return err
	case err == nil:
		return ErrMissed
	}
	return fmt.Errorf("%w; %w", err, ErrMissed)
}

// A receiver is one call of [Receive].
type receiver struct {
	ReceiveOptions
	link    *link
	openers []*opener // one for each system
	roles   []string

	state *state.State
	inbox *inbox.Inbox

	// For the gateway's system, and nil until it has answered.
	opener    *opener
	assembler *board.Assembler

	copyBuf  []byte
	pastEnd  int    // answers in a row that said so of our place
	end      uint64 // the board's next number when this run first read it; 0 before
	caughtUp bool   // the cells before end have been read

	changed   bool      // the state has changed since the last commit
	streamed  bool      // and so has the stream
	committed time.Time // when that was
	commitErr error     // final

	progress Progress
	missed   bool
	leaving  bool // unfinished messages stay in the state, so closing them loses nothing
}

func newReceiver(keys []*ace.ReceiverKey, c Config, o ReceiveOptions) (r *receiver, err error) {
	switch {
	case len(keys) == 0:
		return nil, errNoKey
	case o.Dir == "" || o.Stream == nil:
		return nil, fmt.Errorf("%w: a folder for files and a writer for streams are both required", ace.ErrConfig)
	case o.MaxSpooled < 0:
		return nil, fmt.Errorf("%w: the cap on spools is negative", ace.ErrConfig)
	}
	r = &receiver{ReceiveOptions: o, committed: time.Now()}
	var all []cell.Receiver
	for _, key := range keys {
		inner := (*cell.Handle[cell.Receiver])(key).Get()
		if inner == nil {
			return nil, errNoKey
		} else if inner.Params().Bare() {
			return nil, errBare
		}
		all, r.roles = append(all, inner), append(r.roles, key.Role())
	}
	for _, keys := range board.BySystem(all) {
		r.openers = append(r.openers, &opener{Params: keys.Params(), keys: keys})
	}
	if r.link, err = newLink(c); err != nil {
		return nil, err
	}
	r.link.endless = o.Follow
	return r, nil
}

// checkRoles refuses another receiver's state. Moving its place would make that receiver miss its cells.
func (r *receiver) checkRoles() error {
	ours := func(role string) bool { return slices.Contains(r.roles, role) }
	if last := r.state.Roles; len(last) > 0 && !slices.ContainsFunc(last, ours) {
		return fmt.Errorf("%w: the state folder %s belongs to the role %q; give each receiver its own", ace.ErrConfig, r.State, last[0])
	}
	return nil
}

func (r *receiver) openInbox(dir string) (*inbox.Inbox, error) {
	keepOut, err := r.state.Info()
	if err != nil {
		return nil, err
	}
	if info, err := os.Stat(dir); err == nil && keepOut != nil && os.SameFile(info, keepOut) {
		return nil, fmt.Errorf("%w: files and the state cannot share the folder %s", ace.ErrConfig, dir)
	}
	return inbox.Open(dir, r.state.Owner, keepOut)
}

// finishLastRun names the files that a crash has left staged, and removes those that no commit counts.
func (r *receiver) finishLastRun() error {
	dir, err := filepath.Abs(r.Dir)
	if err != nil {
		return err
	}
	if old := string(r.state.Folder); old != dir && len(r.state.Staged) > 0 {
		if info, err := os.Stat(old); err == nil && info.IsDir() { // or else it may have moved to dir
			if err := r.publishInOld(old); err != nil {
				return err
			}
		}
	}
	if err := r.publish(func(state.Staged) {}); err != nil {
		return err
	}
	r.state.Staged, r.state.Folder = nil, []byte(dir)
	return r.inbox.Sweep()
}

// publishInOld names staged files in the folder of the last run, which is not this run's.
func (r *receiver) publishInOld(dir string) error {
	old, err := r.openInbox(dir)
	if err != nil {
		return err
	}
	defer old.Close()
	for _, s := range r.state.Staged {
		if d, err := old.Publish(s.ID.String(), string(s.Name)); err == nil {
			r.link.warn(fmt.Errorf("the file %q is in %s, where the last run was putting it", d.Name, dir))
		} else if !errors.Is(err, inbox.ErrNotStaged) {
			return err
		}
	}
	return old.Sync()
}

// miss tells of data that may be lost.
func (r *receiver) miss(err error) {
	r.missed = true
	r.link.warn(err)
}

func (r *receiver) reportLoss(err error) {
	if !r.leaving {
		r.miss(err)
	}
}

// closeSpools ends the run, after its last commit. Without a state, unfinished messages are lost.
func (r *receiver) closeSpools() error {
	if r.leaving = r.State != ""; r.assembler == nil {
		return nil
	}
	return r.assembler.Close()
}
