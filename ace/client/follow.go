package client

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"
)

const boardReadAhead = 2 << 20

// run reads the board, request by request.
func (r *receiver) run(ctx context.Context) error {
	for !r.caughtUp || r.Follow {
		err := r.request(ctx)
		if commitErr := r.commit(); commitErr != nil {
			return commitErr
		}
		if err != nil {
			if err := r.link.retry(ctx, err); err != nil {
				return err
			}
		}
	}
	return nil
}

// request reads one answer. It returns nil if the next request can follow at once.
// A follower first catches up as anyone does, since only those answers say where the board ends.
func (r *receiver) request(ctx context.Context) error {
	query := url.Values{}
	if r.state.Next > 0 {
		query.Set("from", strconv.FormatUint(r.state.Next, 10))
	}
	if r.caughtUp {
		query.Set("follow", "1")
	}
	a, err := r.link.do(ctx, http.MethodGet, "board", query.Encode(), nil)
	if err != nil {
		return err
	}
	defer a.close()
	if !slices.Contains([]int{http.StatusOK, http.StatusGone, http.StatusRequestedRangeNotSatisfiable}, a.StatusCode) {
		return a.refusal()
	}
	if same, err := r.recognize(ctx, a); err != nil || !same {
		return err
	}
	switch a.StatusCode {
	case http.StatusGone:
		return r.skipExpired(a)
	case http.StatusRequestedRangeNotSatisfiable:
		return r.pastTheEnd(a)
	}
	if err := r.checkBody(a); err != nil {
		return err
	}
	return r.readBody(ctx, a)
}

// recognize picks the keys for the gateway's system, and reports whether the answer's
// cells are the ones that we need next. The state changes only once the keys are known to fit.
func (r *receiver) recognize(ctx context.Context, a *answer) (same bool, err error) {
	id, err := a.identity()
	if err != nil {
		return false, err
	}
	i := slices.IndexFunc(r.openers, func(k *opener) bool { return id.serves(k.Params) })
	if i < 0 {
		return false, id.errOtherSystem(a.gateway, r.openers[0].Params)
	}
	s := r.state
	if same = s.Board == "" || s.Board == id.board && s.System == id.system; !same {
		r.miss(fmt.Errorf("%s has another board than before, so the old one's last cells may be unread; starting at the oldest cell", a.gateway))
		r.startOver()
		for _, m := range s.Unfinished() {
			if err := r.giveUp(m.ID, "its board is gone"); err != nil {
				return false, err
			}
		}
	}
	r.changed = r.changed || s.Board == ""
	s.Board, s.System, s.Roles = id.board, id.system, r.roles
	if r.opener == r.openers[i] {
		return same, nil
	}
	r.useSystem(r.openers[i])
	if len(s.Unfinished()) == 0 {
		return same, nil
	}
	// Reloading a large message takes longer than the gateway waits, so ask again afterwards.
	a.close()
	return false, r.reload(ctx)
}

func (r *receiver) startOver() { r.state.Next, r.end, r.caughtUp, r.changed = 0, 0, false, true }

// skipExpired moves our place to the oldest cell.
func (r *receiver) skipExpired(a *answer) error {
	next := r.state.Next
	oldest, ok := a.number("Ace-Oldest")
	if !ok || next == 0 || oldest <= next {
		return setback{error: a.refusal()}
	}
	r.miss(fmt.Errorf("cells %d to %d expired before they were read", next, oldest-1))
	r.state.Next, r.changed = oldest, true
	return nil
}

// pastTheEnd handles a place that the board has not reached. One gateway of a cluster may
// lag for a moment. If they all insist, the board has been restored from a backup.
func (r *receiver) pastTheEnd(a *answer) error {
	const patience = 5 // attempts, beyond one for each gateway: about two seconds
	if r.pastEnd++; r.state.Next == 0 || r.pastEnd < len(r.link.urls)+patience {
		return setback{error: a.refusal()}
	}
	r.miss(fmt.Errorf("the board of %s has gone back to before cell %d; starting at the oldest cell", a.gateway, r.state.Next))
	r.startOver()
	return nil
}

// checkBody makes sure that the body starts at our place. A cache or a proxy that drops the query could make it start elsewhere.
func (r *receiver) checkBody(a *answer) error {
	first, hasFirst := a.number("Ace-First")
	next, hasNext := a.number("Ace-Next")
	size, _ := a.number("Ace-Cell-Size")
	switch {
	case !hasFirst || !hasNext && !r.caughtUp || size != uint64(r.opener.SanitizedSize):
		return fmt.Errorf("%s does not give the numbers or the size of its cells as a gateway does", a.gateway)
	case r.state.Next != 0 && first != r.state.Next:
		return fmt.Errorf("%s answered from cell %d, and not from cell %d", a.gateway, first, r.state.Next)
	}
	if r.state.Next, r.pastEnd = first, 0; r.end == 0 {
		r.end = next
	}
	return nil
}

// readBody takes the cells as they come, in batches of all that has arrived.
func (r *receiver) readBody(ctx context.Context, a *answer) error {
	size := r.opener.SanitizedSize
	f := newFeed(a, boardReadAhead)
	defer f.stop()
	var (
		held []byte
		err  error
	)
	for err == nil {
		<-f.ready // the answer fails if it stalls or ctx ends
		held, _, err = f.take(held)
		whole := len(held) - len(held)%size
		if whole == 0 {
			continue
		}
		r.link.succeeded()
		for batch := range slices.Chunk(held[:whole], r.opener.batchSize()) {
			if ctx.Err() != nil {
				return context.Cause(ctx)
			}
			if err := r.readCells(batch); err != nil {
				return err
			}
		}
		held = held[:copy(held, held[whole:])]
	}
	if !r.caughtUp && r.state.Next >= r.end {
		r.caughtUp = true
		r.link.succeeded()
		return r.dropIdle()
	}
	if errors.Is(err, io.EOF) {
		return setback{error: fmt.Errorf("%s closed the connection", a.gateway)}
	}
	return err
}
