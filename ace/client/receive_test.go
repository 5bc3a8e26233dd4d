package client_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/client"
)

func (d *desk) wantStream(want string) {
	d.t.Helper()
	if got := d.stream.String(); got != want {
		d.t.Errorf("the stream is %.80q, want %.80q", got, want)
	}
}

// keptCells counts the messages that have cells in the state.
func (d *desk) keptCells() int { return len(must(filepath.Glob(filepath.Join(d.State, "*.cells")))) }

func TestOnlyAnEqualParcelIsARepeat(t *testing.T) {
	m := newMock(t)
	d := m.newDesk()
	forged, line, file := parcel(1, 0, "", "forged\n"), parcel(1, 0, "", "real\n"), parcel(1, 1, "a", noise(2*capacity))
	m.post(forged, line, file, line, file)
	check(t, d.receive())
	d.wantFiles(map[string]string{"a": noise(2 * capacity)})

	check(t, os.Remove(filepath.Join(d.Dir, "a")))
	m.cells = append(m.cells, m.cells...)
	m.post(line, file, parcel(1, 2, "", "real\n"))
	check(t, d.receive())
	d.wantFiles(nil)
	d.wantStream("forged\nreal\nreal\n")
	m.wantWarnings()
}

func TestGapsAreWarnedOfAcrossRuns(t *testing.T) {
	m := newMock(t)
	d := m.newDesk()
	m.post(parcel(1, 0, "", "a"), parcel(2, 1, "", "b"), parcel(1, 1, "", "c"))
	check(t, d.receive())
	m.wantWarnings("parcel 0 from the source 02020202 is missing")
	m.post(parcel(2, 2, "", "d"), parcel(1, 5, "", "e"))
	check(t, d.receive())
	m.wantWarnings("parcels 2 to 4 from the source 01010101 are missing")
	d.wantStream("abcde")
}

func TestAMessageThatIsNoParcelIsNamedByItsID(t *testing.T) {
	m, want := newMock(t), map[string]string{}
	for _, data := range []string{"", "plain", noise(3 * capacity), string(parcel(0, 0, "name", "")[:34])} {
		cells := m.message([]byte(data))
		board := must(m.reader.NewBoardReader(bytes.NewReader(bytes.Join(cells, nil)), ace.BoardOptions{}))
		want[fmt.Sprintf("%x", must(board.Next()).ID())], m.cells = data, append(m.cells, cells...)
	}
	d := m.newDesk()
	check(t, d.receive())
	d.wantFiles(want)
}

func TestAMessageMaySpanAnyNumberOfRuns(t *testing.T) {
	m, secret := newMock(t), strings.Repeat("plaintext ", capacity/2)
	d := m.newDesk()
	file, line := m.message(parcel(1, 0, "a", secret)), m.message(parcel(2, 0, "", secret))
	slices.Reverse(line)
	for i := range file {
		d.wantFiles(nil)
		if state := fmt.Sprint(readFolder(d.State)); strings.Contains(state, "plaintext") {
			t.Fatal("the state holds plaintext")
		}
		m.cells = append(m.cells, file[i], m.sanitizer.Cover(nil), line[i], file[0])
		check(t, d.receive())
		m.expired = len(m.cells)
	}
	d.wantFiles(map[string]string{"a": secret})
	d.wantStream(secret)
	if m.wantWarnings(); d.keptCells() > 0 {
		t.Error("the state keeps cells of finished messages")
	}
}

func TestLossesAreToldAndTheRestIsDelivered(t *testing.T) {
	const gone = "its board is gone"
	// Each case starts with a receiver that holds the first half of a message.
	for name, c := range map[string]struct {
		lose     func(d *desk, secondHalf []byte)
		warnings []string
	}{
		"expired":   {func(d *desk, half []byte) { d.cells, d.expired = append(d.cells, half, half), 11 }, []string{"cells 10 to 11 expired"}},
		"new board": {func(d *desk, _ []byte) { d.board, d.cells = "second", nil }, []string{"another board", gone}},
		"new system": {func(d *desk, _ []byte) {
			d.use(newMock(d.t).master)
			d.board, d.cells, d.keys = "second", nil, append(d.keys, d.reader)
		}, []string{"another board", gone}},
		"restored board": {func(d *desk, _ []byte) { d.cells = nil }, []string{"gone back to before cell 10"}},
		"damaged cell": {func(d *desk, half []byte) {
			half[len(half)/2] ^= 1
			d.cells = append(d.cells, half)
		}, []string{"number 10"}},
		"damaged state": {func(d *desk, _ []byte) {
			check(d.t, os.Truncate(must(filepath.Glob(filepath.Join(d.State, "*.cells")))[0], 10))
		}, []string{"missing or damaged"}},
		"dead sender": {func(*desk, []byte) { time.Sleep(8 * 24 * time.Hour) }, []string{"for 7 days"}},
		"no state":    {func(d *desk, _ []byte) { d.State = "" }, []string{"cell 2 is missing"}},
	} {
		t.Run(name, func(t *testing.T) {
			inBubble(t, func(t *testing.T, m *mock) {
				d, halves := m.newDesk(), m.message([]byte(noise(2*capacity)))
				m.cells = slices.Repeat(halves[:1], 9)
				check(t, d.receive())
				c.lose(d, halves[1])
				m.post(parcel(1, 0, "a", "the rest"))
				wantError(t, d.receive(), client.ErrMissed, "")
				m.warnings = slices.DeleteFunc(m.warnings, func(w string) bool { return strings.HasSuffix(w, "retrying") })
				m.wantWarnings(c.warnings...)
				d.wantFiles(map[string]string{"a": "the rest"})
				if d.State != "" {
					check(t, d.receive()) // a loss is told once
				}
			})
		})
	}
}

func TestUnfinishedMessagesAreCapped(t *testing.T) {
	const maxOpen = 1024
	m := newMock(t)
	d := m.newDesk()
	oldest := m.message([]byte(noise(3 * capacity)))
	m.cells = oldest[:1:1]
	for range maxOpen {
		m.cells = append(m.cells, m.sanitize(must(m.sender.Encrypt(nil, make([]byte, capacity+1)))[:m.sender.Params().SealedSize()])...)
	}
	m.cells = append(m.cells, oldest[1:]...) // which must not push another one out
	wantError(t, d.receive(), client.ErrMissed, "")
	if m.wantWarnings("more than 1024 messages were open"); d.keptCells() != maxOpen {
		t.Errorf("the state keeps %d messages", d.keptCells())
	}
}

func TestSpoolsAreCapped(t *testing.T) {
	m := newMock(t)
	m.use(must(ace.Setup(levels, ace.Config{Capacity: 1 << 18})))
	d, fits := m.newDesk(), noise(5<<20)
	d.MaxSpooled = 6 << 20
	check(t, m.send(map[string]string{"a": noise(9 << 20), "b": fits}))
	wantError(t, d.receive(), client.ErrMissed, "")
	d.wantFiles(map[string]string{"b": fits})
	if m.wantWarnings("bytes in spools", "parcel 0"); d.keptCells() > 0 {
		t.Error("the state keeps cells of the dropped message")
	}
}

func TestEachKeyIsTried(t *testing.T) {
	m := newMockOf(t, ace.Compact)
	d := m.newDesk()
	m.post(parcel(1, 0, "for the old key", noise(2*capacity)))
	m.use(must(m.master.Update(nil, ace.Revoked{Receivers: []string{"high"}})))
	m.post(parcel(2, 0, "for the new key", ""))
	d.keys = []*ace.ReceiverKey{newMock(t).reader, m.reader, d.keys[0], m.reader}
	check(t, d.receive())
	d.wantFiles(map[string]string{"for the old key": noise(2 * capacity), "for the new key": ""})
}

func TestAWrongKeyDoesNotMoveThePlace(t *testing.T) {
	m := newMock(t)
	d := m.newDesk()
	check(t, d.receive())
	m.post(parcel(1, 0, "", "kept"))
	d.keys[0] = newMock(t).reader
	wantError(t, d.receive(), ace.ErrOtherSystem, "does not fit")
	d.keys[0] = must(m.master.ReceiverKey("low"))
	wantError(t, d.receive(), ace.ErrConfig, `belongs to the role "high"`)
	d.keys[0] = m.reader
	check(t, d.receive())
	d.wantStream("kept")
}

func TestAStreamThatFailsLosesNoPiece(t *testing.T) {
	m, long := newMock(t), noise(3*capacity)
	m.post(parcel(1, 0, "", "one"), parcel(1, 1, "", long), parcel(1, 2, "", "three"))
	d := m.newDesk()
	for range 2 {
		room := 1
		d.Stream = writerFunc(func(p []byte) (int, error) {
			if room--; room < 0 {
				return 0, errCut
			}
			return d.stream.Write(p)
		})
		wantError(t, d.receive(), errCut, "")
	}
	d.Stream = &d.stream
	check(t, d.receive())
	d.wantStream("one" + long + "three")
}

func TestFilesThatACrashLeftUnnamedAreDeliveredOnce(t *testing.T) {
	m := newMock(t)
	m.post(parcel(1, 0, "a", "1"), parcel(1, 1, "b", "2"))
	d := m.newDesk()
	d.crashAfterAFile()
	check(t, os.Remove(filepath.Join(d.Dir, "a")))
	check(t, d.receive())
	d.wantFiles(map[string]string{"b": "2"})
}

func TestBrokenAnswersAreResumed(t *testing.T) {
	inBubble(t, func(t *testing.T, m *mock) {
		m.post(parcel(1, 0, "", noise(9*capacity)))
		size := int64(m.reader.Params().SanitizedSize())
		m.intercept = func(_ *http.Request, serve func() *http.Response) (*http.Response, error) {
			answer := serve()
			answer.Body = io.NopCloser(io.MultiReader(io.LimitReader(answer.Body, 5*size/2), iotest.ErrReader(errCut)))
			return answer, nil
		}
		d := m.newDesk()
		check(t, d.receive())
		d.wantStream(noise(9 * capacity))
	})
}

func TestAFollowerOutlastsAnOutageFromTheStart(t *testing.T) {
	inBubble(t, func(t *testing.T, m *mock) {
		m.post(parcel(1, 0, "", "late"))
		over := time.Now().Add(time.Hour)
		m.intercept = func(_ *http.Request, serve func() *http.Response) (*http.Response, error) {
			if time.Now().Before(over) {
				return nil, errCut
			}
			return serve(), nil
		}
		d := m.newDesk()
		wantError(t, d.receive(), client.ErrUnavailable, "")
		ctx, cancel := context.WithDeadline(t.Context(), over.Add(time.Minute))
		defer cancel()
		d.Follow = true
		wantError(t, client.Receive(ctx, d.keys, m.config(), d.ReceiveOptions), context.DeadlineExceeded, "")
		d.wantStream("late")
	})
}

func TestAnAnswerFromAnotherPlaceIsRefused(t *testing.T) {
	m := newMock(t)
	d := m.newDesk()
	m.post(parcel(1, 0, "", "once"))
	check(t, d.receive())
	m.intercept = func(r *http.Request, serve func() *http.Response) (*http.Response, error) {
		r.URL.RawQuery = "" // as a careless proxy would
		return serve(), nil
	}
	wantError(t, d.receive(), nil, "from cell 1, and not from cell 2")
	m.intercept = func(*http.Request, func() *http.Response) (*http.Response, error) { return status(200), nil }
	wantError(t, d.receive(), nil, "not a gateway")
}

func TestOneReceiverUsesAStateAtATime(t *testing.T) {
	m := newMock(t)
	m.post(parcel(1, 0, "a", ""))
	d, second := m.newDesk(), m.newDesk()
	second.State = d.State
	var err error
	d.Delivered = func(client.File) { err = second.receive() }
	check(t, d.receive())
	wantError(t, err, nil, "another receiver is using it")
}
