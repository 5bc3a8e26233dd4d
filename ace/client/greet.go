package client

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"time"
)

// A gateway takes a cell whose minute is at most five from its own. So it takes every
// cell that was sealed within five minutes of its clock, and we keep a margin inside that.
const (
	cellLife = 5 * time.Minute
	maxSkew  = 4 * time.Minute
)

// trustFor is how long one comparison with a nearby gateway stands, since its key may change
// during a pause. Asking a slower one again would delay a lone line, and its answer to
// the cells shows a change all the same.
const trustFor = time.Second

// connect greets until that succeeds, or sets o.err.
func (o *outbox) connect(ctx context.Context) {
	for o.err == nil {
		err := o.greet(ctx)
		if err == nil {
			o.link.succeeded()
			return
		}
		o.err = o.link.retry(ctx, err)
	}
}

// greet checks the gateway in use before it is sent any cell, unless it has just agreed with us.
func (o *outbox) greet(ctx context.Context) error {
	start := time.Now()
	if !o.checked.IsZero() && (!o.nearby || start.Sub(o.checked) < trustFor) {
		return nil
	}
	o.checked = time.Time{}
	a, err := o.link.do(ctx, http.MethodHead, "board", "", nil)
	if err != nil {
		return err
	}
	defer a.close()
	o.nearby = time.Since(start) < linger
	if a.StatusCode != http.StatusOK {
		return a.refusal()
	}
	if err = o.compare(a, start); err != nil {
		return err
	}
	if queue, told := a.number("Ace-Max-Cells"); told && queue == 0 {
		return fmt.Errorf("%s takes no cells: its lane only reads", a.gateway)
	} else if told {
		// A larger request would find room only in a queue that is about to run dry.
		o.ceiling = int(min(uint64(o.ceiling), max(queue/4, 1)))
		o.limit = min(o.limit, o.ceiling)
	}
	return nil
}

// compare says why the gateway that gave a would reject our cells, if it would.
// The gateway read its clock between start and now.
func (o *outbox) compare(a *answer, start time.Time) error {
	id, err := a.identity()
	if err != nil {
		return err
	}
	if o.date, err = http.ParseTime(a.Header.Get("Date")); err != nil {
		return fmt.Errorf("%s does not tell its time", a.gateway)
	}
	p, generation := o.key.Params(), o.key.Info().Generation
	o.board = cmp.Or(o.board, id.board)
	// The least skew that fits: a slow answer must not pass for a wrong clock.
	skew := max(time.Until(o.date), min(o.date.Sub(start), 0)).Truncate(time.Second)
	switch {
	case !id.serves(p):
		err = id.errOtherSystem(a.gateway, p)
	case id.generation != generation:
		err = fmt.Errorf("%w: the key is of generation %d, and %s takes generation %d", ErrGeneration, generation, a.gateway, id.generation)
	case skew > maxSkew:
		err = fmt.Errorf("%w: this machine is %v behind %s, and the limit is %v", ErrClock, skew, a.gateway, maxSkew)
	case skew < -maxSkew:
		err = fmt.Errorf("%w: this machine is %v ahead of %s, and the limit is %v", ErrClock, -skew, a.gateway, maxSkew)
	case id.board != o.board:
		err = fmt.Errorf("%s has another board than at the start, so what was sent until now may be lost", a.gateway)
	default:
		o.checked = time.Now()
	}
	return err
}
