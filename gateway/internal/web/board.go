package web

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net/http"
	"net/url"
	"strconv"
	"time"

	"github.com/acecore/acecore/gateway/internal/board"
	"github.com/acecore/acecore/gateway/internal/clock"
)

// parseQuery returns 0 for a missing from. It refuses what it does not know, so
// that a misspelling does not quietly read something else.
func parseQuery(raw string) (from uint64, follow bool, err error) {
	query, err := url.ParseQuery(raw)
	if err != nil {
		return 0, false, errors.New("the query is malformed")
	}
	for name, values := range query {
		switch {
		case len(values) > 1:
			return 0, false, errors.New("a parameter stands twice")
		case name == "from":
			if from, err = strconv.ParseUint(values[0], 10, 64); err != nil || from == 0 {
				return 0, false, errors.New("from must be a cell's number; the first is 1")
			}
		case name == "follow":
			if follow, err = strconv.ParseBool(values[0]); err != nil {
				return 0, false, errors.New("follow must be 1 or 0")
			}
		default:
			return 0, false, errors.New("the parameters are from and follow")
		}
	}
	return from, follow, nil
}

func (l *Lane) getBoard(w *exchange, r *http.Request) {
	g := l.gateway
	g.identify(w)
	setNumber(w, "Ace-Max-Cells", uint64(l.maxCells()))
	setNumber(w, "Ace-Rate", g.Board.Rate())
	w.Header().Set("X-Accel-Buffering", "no")
	from, follow, err := parseQuery(r.URL.RawQuery)
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	oldest, next := g.Board.Range()
	size := uint64(g.Params.SanitizedSize())
	w.Header().Set("Cache-Control", "no-store")
	setNumber(w, "Ace-Cell-Size", size)
	setNumber(w, "Ace-Oldest", oldest)
	if from == 0 {
		from = oldest
	}
	// A reader may come from a gateway whose clock is up to a second ahead.
	if from > next+g.Board.Rate() {
		http.Error(w, fmt.Sprintf("cell %d is past the end of the board, whose next cell is %d", from, next),
			http.StatusRequestedRangeNotSatisfiable)
		return
	}

	// The first cells are read before the headers go, while an error can still be told.
	var cells [][]byte
	if from < next {
		end := next
		if r.Method == http.MethodHead {
			end = from + 1
		}
		if cells, err = l.read(w.ctx, w, from, end); errors.Is(err, board.ErrExpired) {
			oldest, _ = g.Board.Range()
			setNumber(w, "Ace-Oldest", oldest)
			http.Error(w, fmt.Sprintf("cell %d has expired: the oldest on the board is %d", from, oldest), http.StatusGone)
			return
		} else if err != nil {
			unavailable(w, "the gateway cannot read the board now", 2)
			return
		}
	}

	ctx, cancel := context.WithCancel(w.ctx)
	defer cancel()
	limit := max(from, next)
	if follow {
		defer l.followers.Add(-1)
		if l.followers.Add(1) > int64(g.MaxConns*3/4) { // the rest is for senders
			unavailable(w, "the board has too many followers", 2)
			return
		}
		defer context.AfterFunc(g.Stopping, cancel)()
		limit = math.MaxUint64
	} else {
		setNumber(w, "Ace-Next", limit)
		setNumber(w, "Content-Length", (limit-from)*size)
	}
	setNumber(w, "Ace-First", from)
	w.Header().Set("Content-Type", "application/octet-stream")
	w.WriteHeader(http.StatusOK)
	if r.Method == http.MethodHead {
		return
	}
	for w.send(cells) == nil {
		for _, piece := range cells {
			from += uint64(len(piece)) / size
		}
		if from == limit {
			return
		}
		if cells, err = l.read(ctx, w, from, limit); ctx.Err() != nil {
			w.allowWrite()
			return
		} else if err != nil {
			// Break the connection, so that the reader sees a fault and never a gap.
			// When it asks again it is told the cause.
			panic(http.ErrAbortHandler)
		}
	}
}

// read returns the next cells for an answer, and waits if there are none yet.
// Behind a shield they are a bunch, for which it sets the answer's deadline.
func (l *Lane) read(ctx context.Context, w *exchange, from, limit uint64) (cells [][]byte, err error) {
	if l.shield == nil {
		piece, err := l.reader.Read(ctx, from, limit)
		return [][]byte{piece}, err
	}
	// A follower's bunch ends where the board stands at a random moment.
	for follows := limit == math.MaxUint64; follows; follows = limit <= from {
		if !w.blur(ctx) {
			return nil, ctx.Err()
		}
		_, limit = l.gateway.Board.Range()
	}
	size := uint64(l.gateway.Params.SanitizedSize())
	limit = min(limit, from+max(1, w.bunchBytes()/size))
	// A whole page may have to be read for one cell.
	cost := max(limit-from, uint64(l.gateway.Board.PageCells())) * size
	w.catchUp()
	turn, _ := l.shield.out.Reserve(w.at, l.shield.span(cost), clock.Forever)
	w.deadline = turn.Add(readHold)
	clock.Sleep(ctx, time.Until(turn))
	for from < limit {
		piece, err := l.reader.Read(ctx, from, limit)
		if err != nil {
			return nil, err
		}
		cells, from = append(cells, piece), from+uint64(len(piece))/size
	}
	return cells, nil
}
