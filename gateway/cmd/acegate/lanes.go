package main

import (
	"errors"
	"fmt"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/acecore/acecore/gateway/internal/board"
	"github.com/acecore/acecore/gateway/internal/queue"
	"github.com/acecore/acecore/gateway/internal/web"
)

// Each page of the board names the lanes, and has 4 KiB for its header.
const maxLanes, maxShare = 32, 1000

var laneName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_.-]{0,23}$`)

// A lane is a port for senders and receivers. That of --listen has no name.
type lane struct {
	endpoint
	name  string
	share int
}

// parseLane reads NAME=ADDRESS[,share=N][,client-ca=FILE].
func parseLane(text string) (*lane, error) {
	fields := strings.Split(text, ",")
	l := &lane{share: 1}
	if l.name, l.address, _ = strings.Cut(fields[0], "="); l.address == "" {
		return nil, errors.New("--lane takes NAME=ADDRESS[,share=N][,client-ca=FILE]")
	}
	if !laneName.MatchString(l.name) {
		return nil, errors.New("a lane's name has 1 to 24 ASCII letters, digits, dots, dashes and underscores, and starts with a letter or digit")
	}
	given := map[string]bool{}
	for _, field := range fields[1:] {
		key, value, _ := strings.Cut(field, "=")
		var err error
		switch {
		case given[key]:
			return nil, fmt.Errorf("--lane %s: %s is given twice", l.name, key)
		case key == "share":
			if l.share, err = strconv.Atoi(value); err != nil || l.share < 0 || l.share > maxShare {
				return nil, fmt.Errorf("--lane %s: share must be a whole number from 0 to %d", l.name, maxShare)
			}
		case key == "client-ca" && value != "":
			l.clientCA = value
		default:
			return nil, fmt.Errorf("--lane %s: only share=N and client-ca=FILE may follow the address; give each lane its own --lane", l.name)
		}
		given[key] = true
	}
	return l, nil
}

// setLanes makes the lanes of --lane, or else the one of --listen.
func (o *options) setLanes(texts []string) error {
	o.shares = board.Shares{}
	if len(texts) == 0 {
		o.lanes, o.shares[""] = []*lane{{endpoint: o.public, share: 1}}, 1
		return o.lanes[0].resolve("--listen", "--tls-cert and --tls-key")
	}
	if len(texts) > maxLanes {
		return fmt.Errorf("a gateway has at most %d lanes", maxLanes)
	}
	for _, text := range texts {
		l, err := parseLane(text)
		if err != nil {
			return err
		}
		if l.cert, l.key = o.public.cert, o.public.key; l.clientCA == "" {
			l.clientCA = o.public.clientCA
		} else if l.cert == "" {
			return fmt.Errorf("--lane %s: client-ca needs --tls-cert and --tls-key", l.name)
		}
		if err := l.resolve("--lane "+l.name, "--tls-cert and --tls-key"); err != nil {
			return err
		}
		for _, other := range o.lanes {
			if other.name == l.name {
				return fmt.Errorf("duplicate lane name %s", l.name)
			}
			if l.resolved.Port != 0 && other.resolved.String() == l.resolved.String() {
				return fmt.Errorf("lanes %s and %s have the same address", other.name, l.name)
			}
		}
		if o.lanes = append(o.lanes, l); l.share > 0 {
			o.shares[l.name] = l.share
		}
	}
	if len(o.shares) == 0 {
		return errors.New("every lane has share 0, so nobody could send: give one a share")
	}
	return nil
}

// part returns a lane's part of something that is split by shares, rounded up.
func (o *options) part(l *lane, whole uint64) int {
	total := uint64(o.shares.Total())
	return int((whole*uint64(l.share) + total - 1) / total)
}

// hold returns the time that a lane allows for storing cells.
func (o *options) hold(l *lane) time.Duration {
	if l.name == "" {
		return 0
	}
	return max(250*time.Millisecond, o.terms.Lead/4)
}

// remembered returns how many cells the replay filter may hold. No more can be
// queued within its memory than pass or wait in that time.
func (o *options) remembered() uint64 {
	return o.terms.Rate*uint64((queue.Memory+time.Minute).Seconds()) + o.terms.Queue
}

// queueConfig splits the queue, the replay filter and the intake among the lanes.
func (o *options) queueConfig() queue.Config {
	const minIntake, minLaneIntake = 250, 25 // cells a second
	// However hard senders push, one processor stays free for the schedule.
	c := queue.Config{Workers: max(1, runtime.GOMAXPROCS(0)-1), Now: time.Now}
	for _, l := range o.lanes {
		if l.share > 0 {
			c.Lanes = append(c.Lanes, queue.LaneConfig{
				Name: l.name, Limit: o.part(l, o.terms.Queue), Remember: o.part(l, o.remembered()),
				// Faster than the board drains them, so the limit delays no cell on its way there.
				Intake:  max(o.part(l, max(2*o.terms.Rate, minIntake)), minLaneIntake),
				Workers: o.part(l, uint64(c.Workers)), Hold: o.hold(l),
			})
		}
	}
	return c
}

func (o *options) webConfig(l *lane, cellSize int) web.LaneConfig {
	c := web.LaneConfig{Name: l.name, Hold: o.hold(l), Bandwidth: o.bandwidth * 1e6}
	c.Rate = float64(o.terms.Rate) * float64(l.share) / float64(o.shares.Total())
	if c.Bandwidth == 0 {
		c.Bandwidth = max(50e6, 4*o.terms.Rate*uint64(cellSize))
	}
	return c
}
