package client_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/client"
)

var errCut = errors.New("the connection is cut")

func wantError(t *testing.T, err, kind error, text string) {
	t.Helper()
	if err == nil || kind != nil && !errors.Is(err, kind) || !strings.Contains(err.Error(), text) {
		t.Errorf("got the error %v, want %v with %q", err, kind, text)
	}
}

// inBubble runs a test on a fake clock, which jumps ahead whenever everything waits.
func inBubble(t *testing.T, test func(*testing.T, *mock)) {
	synctest.Test(t, func(t *testing.T) { test(t, newMock(t)) })
}

func status(code int, header ...string) *http.Response {
	r := &http.Response{StatusCode: code, Header: http.Header{}, Body: http.NoBody}
	for pair := range slices.Chunk(header, 2) {
		r.Header.Set(pair[0], pair[1])
	}
	return r
}

// onPost intercepts only the requests that carry cells, and counts them from 1.
func (m *mock) onPost(f func(n int, r *http.Request, serve func() *http.Response) (*http.Response, error)) {
	n := 0
	m.intercept = func(r *http.Request, serve func() *http.Response) (*http.Response, error) {
		if r.Method != http.MethodPost {
			return serve(), nil
		}
		n++
		return f(n, r, serve)
	}
}

// wantArrival sends files, and checks that a receiver gets exactly those.
func (m *mock) wantArrival(files map[string]string) {
	m.t.Helper()
	check(m.t, m.send(files))
	m.intercept = nil
	d := m.newDesk()
	check(m.t, d.receive())
	d.wantFiles(files)
}

func TestEverySuiteCarriesFiles(t *testing.T) {
	for _, suite := range []ace.Suite{ace.Ristretto255, ace.Compact, ace.PostQuantum, ace.Paillier2048} {
		t.Run(suite.String(), func(t *testing.T) {
			if suite == ace.Paillier2048 && testing.Short() {
				t.Skip("its keys take seconds")
			}
			m := newMockOf(t, suite)
			m.wantArrival(map[string]string{"a": "", "b/c": noise(capacity)})
			m.wantWarnings()
		})
	}
}

func TestSizesAroundTheEndOfACell(t *testing.T) {
	const header = 32 + len("0000")
	files := map[string]string{strings.Repeat("long/", 60) + "name": "the header fills more than a cell"}
	for _, cells := range []int{1, 2, 17} {
		for size := cells*capacity - header - 1; size <= cells*capacity-header+1; size++ {
			files[fmt.Sprintf("%04d", size)] = noise(size)
		}
	}
	newMock(t).wantArrival(files)
}

func TestParcelsHaveTheDocumentedLayout(t *testing.T) {
	m := newMock(t)
	check(t, m.send(map[string]string{"a": "one", "b/é": "two"}))
	first, second := must(m.reader.Decrypt(nil, m.cells[0])), must(m.reader.Decrypt(nil, m.cells[1]))
	want := slices.Concat(parcel(0, 0, "a", "one"), parcel(0, 1, "b/é", "two"))
	copy(want[6:], first[6:22])
	copy(want[len(first)+6:], first[6:22])
	if got := slices.Concat(first, second); !slices.Equal(got, want) {
		t.Errorf("got %x, want %x", got, want)
	}
}

func TestSmallFilesShareRequestsThatFitTheQueue(t *testing.T) {
	inBubble(t, func(t *testing.T, m *mock) {
		m.queue = 200
		files := map[string]string{}
		for i := range 150 {
			files[fmt.Sprint(i)] = noise(i)
		}
		check(t, m.send(files))
		if want := []int{16, 50, 50, 34}; !slices.Equal(m.posts, want) {
			t.Errorf("the requests had %v cells, want %v", m.posts, want)
		}
	})
}

func TestNothingIsSentThatWouldBeRejected(t *testing.T) {
	revoke := func(m *mock) *ace.MasterKey { return must(m.master.Update(nil, ace.Revoked{Senders: []string{"low"}})) }
	for name, c := range map[string]struct {
		change func(*mock)
		kind   error
		text   string
	}{
		"old key":      {func(m *mock) { m.sanitizer = revoke(m).SanitizerKey() }, client.ErrGeneration, "of generation 0, and http://gate.invalid takes generation 1"},
		"other system": {func(m *mock) { m.sanitizer = newMock(m.t).sanitizer }, ace.ErrOtherSystem, "does not fit"},
		"slow clock":   {func(m *mock) { m.ahead = 6 * time.Minute }, client.ErrClock, "6m0s behind"},
		"fast clock":   {func(m *mock) { m.ahead = -6 * time.Minute }, client.ErrClock, "6m0s ahead"},
		"reading lane": {func(m *mock) { m.queue = 0 }, nil, "only reads"},
	} {
		t.Run(name, func(t *testing.T) {
			inBubble(t, func(t *testing.T, m *mock) {
				running := m.newSender()
				time.Sleep(time.Minute)
				c.change(m)
				_, err := client.NewSender(t.Context(), m.sender, m.config())
				wantError(t, err, c.kind, c.text)
				wantError(t, running.SendLines(t.Context(), strings.NewReader("line\n")), c.kind, c.text)
				wantError(t, running.Flush(t.Context()), c.kind, c.text)
				if len(m.posts) > 0 {
					t.Errorf("%v cells were sent", m.posts)
				}
			})
		})
	}
}

// The gateway answers 202 to cells that it rejects.
func TestAChangeDuringARequestIsNoSuccess(t *testing.T) {
	for _, namesItself := range []bool{true, false} {
		inBubble(t, func(t *testing.T, m *mock) {
			m.onPost(func(_ int, _ *http.Request, serve func() *http.Response) (*http.Response, error) {
				m.sanitizer = must(m.master.Update(nil, ace.Revoked{Senders: []string{"low"}})).SanitizerKey()
				if answer := serve(); namesItself {
					return answer, nil
				}
				return status(http.StatusAccepted), nil
			})
			s := m.newSender()
			check(t, s.SendFile(t.Context(), "a", strings.NewReader("lost")))
			wantError(t, s.Flush(t.Context()), client.ErrGeneration, "")
			if files, bytes := s.Acknowledged(); files != 0 || bytes != 0 {
				t.Errorf("%d files and %d bytes count as acknowledged", files, bytes)
			}
		})
	}
}

func TestANewBoardStopsTheSender(t *testing.T) {
	m := newMock(t)
	s := m.newSender()
	m.board = "second"
	wantError(t, s.SendStream(t.Context(), strings.NewReader("x")), nil, "another board")
}

func TestCellsAreSealedAnewAfterALongOutage(t *testing.T) {
	for _, ahead := range []time.Duration{0, 230 * time.Second, -230 * time.Second} {
		for _, outage := range []time.Duration{3 * time.Minute, time.Hour} {
			inBubble(t, func(_ *testing.T, m *mock) {
				m.ahead = ahead
				over := time.Now().Add(outage)
				m.onPost(func(_ int, _ *http.Request, serve func() *http.Response) (*http.Response, error) {
					if time.Now().Before(over) {
						return nil, errCut
					}
					return serve(), nil
				})
				m.wantArrival(map[string]string{"a": noise(20 * capacity)})
				m.wantWarnings("is cut; retrying")
				if m.rejected > 0 {
					t.Errorf("%d cells were stale", m.rejected)
				}
			})
		}
	}
}

func TestCellsThatGoStaleOnTheWayAreSentAgain(t *testing.T) {
	inBubble(t, func(t *testing.T, m *mock) {
		m.onPost(func(n int, r *http.Request, serve func() *http.Response) (*http.Response, error) {
			if n == 1 {
				r.Body = io.NopCloser(trickle{r.Body})
			}
			return serve(), nil
		})
		m.wantArrival(map[string]string{"a": "late"})
		if m.rejected != 1 {
			t.Errorf("%d cells were stale, want 1", m.rejected)
		}
	})
}

// A trickle gives a byte a second.
type trickle struct{ io.Reader }

func (r trickle) Read(p []byte) (int, error) {
	time.Sleep(time.Second)
	return r.Reader.Read(p[:1])
}

func TestLostAnswersRepeatNothing(t *testing.T) {
	inBubble(t, func(t *testing.T, m *mock) {
		m.onPost(func(n int, _ *http.Request, serve func() *http.Response) (*http.Response, error) {
			answer := serve()
			switch n % 4 {
			case 1:
				return nil, errCut
			case 2:
				return status(http.StatusServiceUnavailable, "Retry-After", "600"), nil
			}
			return answer, nil
		})
		text := noise(30 * capacity)
		check(t, m.newSender().SendStream(t.Context(), strings.NewReader(text)))
		d := m.newDesk()
		if check(t, d.receive()); d.stream.String() != text {
			t.Errorf("got %d bytes, want %d in order", d.stream.Len(), len(text))
		}
	})
}

func TestRefusals(t *testing.T) {
	inAMinute := time.Date(2000, 1, 1, 0, 1, 0, 0, time.UTC).Format(http.TimeFormat)
	for name, c := range map[string]struct {
		answer *http.Response // nil stalls
		wait   time.Duration
		final  string
	}{
		"wait for seconds": {answer: status(503, "Retry-After", "17"), wait: 17 * time.Second},
		"wait for a date":  {answer: status(429, "Retry-After", inAMinute), wait: time.Minute},
		"too large":        {answer: status(413)},
		"bad proxy":        {answer: status(502)},
		"stall":            {wait: 45 * time.Second},
		"upload broke off": {answer: status(400)},
		"forbidden":        {answer: status(403), final: "403 Forbidden"},
		"redirect":         {answer: status(307, "Location", "http://elsewhere.invalid/cells"), final: "307"},
		"not a gateway":    {answer: status(200), final: "200 OK"},
	} {
		t.Run(name, func(t *testing.T) {
			inBubble(t, func(t *testing.T, m *mock) {
				m.onPost(func(n int, r *http.Request, serve func() *http.Response) (*http.Response, error) {
					if n > 1 {
						return serve(), nil
					} else if c.answer == nil {
						<-r.Context().Done()
						return nil, r.Context().Err()
					}
					return c.answer, nil
				})
				start, files := time.Now(), map[string]string{"a": noise(3 * capacity)}
				if c.final != "" {
					wantError(t, m.send(files), nil, c.final)
				} else {
					m.wantArrival(files)
				}
				if took := time.Since(start).Truncate(time.Second); took != c.wait {
					t.Errorf("it waited for %v, want %v", took, c.wait)
				}
			})
		})
	}
}

func TestGivingUp(t *testing.T) {
	inBubble(t, func(t *testing.T, m *mock) {
		c := m.config()
		c.URLs, c.RetryFor = []string{"http://user:secret@down.invalid", "http://up.invalid"}, time.Hour
		down := "down.invalid"
		m.intercept = func(r *http.Request, serve func() *http.Response) (*http.Response, error) {
			if strings.HasSuffix(r.URL.Host, down) {
				return nil, errCut
			}
			return serve(), nil
		}
		s := must(client.NewSender(t.Context(), m.sender, c))
		check(t, s.SendStream(t.Context(), strings.NewReader("through the second")))

		down = "invalid"
		start := time.Now()
		err := s.SendStream(t.Context(), strings.NewReader("never"))
		wantError(t, err, client.ErrUnavailable, "is cut")
		if _, bytes := s.Acknowledged(); bytes != 18 || time.Since(start).Round(time.Minute) != time.Hour {
			t.Errorf("%d bytes were acknowledged, and it gave up after %v", bytes, time.Since(start))
		}

		c.URLs, c.RetryFor = c.URLs[:1], 0
		_, err = client.NewSender(t.Context(), m.sender, c)
		if wantError(t, err, client.ErrUnavailable, "down.invalid"); strings.Contains(fmt.Sprint(err, m.warnings), "secret") {
			t.Errorf("the password is in %v or %v", err, m.warnings)
		}
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		_, err = client.NewSender(ctx, m.sender, c)
		wantError(t, err, context.DeadlineExceeded, "")
	})
}

func TestAFileThatFailsIsNotDeliveredAndStopsNoOther(t *testing.T) {
	m := newMock(t)
	s := m.newSender()
	for _, size := range []int{0, 3 * capacity, 20 * capacity} {
		wantError(t, s.SendFile(t.Context(), "broken", io.MultiReader(strings.NewReader(noise(size)), iotest.ErrReader(errCut))), errCut, "")
	}
	for _, name := range []string{"", ".", "../a", "/a", "a//b", "\xff", strings.Repeat("a", 1<<16)} {
		wantError(t, s.SendFile(t.Context(), name, strings.NewReader("")), ace.ErrBadMessage, "name")
	}
	check(t, s.SendFile(t.Context(), "whole", strings.NewReader("data")))
	check(t, s.Flush(t.Context()))
	d := m.newDesk()
	check(t, d.receive())
	d.wantFiles(map[string]string{"whole": "data"})
	m.wantWarnings()
}

func TestBadArguments(t *testing.T) {
	m := newMock(t)
	for _, urls := range [][]string{nil, {""}, {"gate:8473"}, {"ftp://gate.invalid"}, {"http://gate.invalid/board?from=1"}} {
		c := m.config()
		c.URLs = urls
		_, err := client.NewSender(t.Context(), m.sender, c)
		wantError(t, err, ace.ErrConfig, "URL")
	}
	for _, key := range []*ace.SenderKey{nil, {}} {
		_, err := client.NewSender(t.Context(), key, m.config())
		wantError(t, err, ace.ErrBadKey, "")
	}
	for _, s := range []*client.Sender{nil, {}} {
		wantError(t, s.Flush(t.Context()), ace.ErrConfig, "NewSender")
		wantError(t, s.SendLines(t.Context(), strings.NewReader("")), ace.ErrConfig, "NewSender")
	}
	wantError(t, m.newSender().SendFile(t.Context(), "a", nil), ace.ErrConfig, "nil")
	d := m.newDesk()
	wantError(t, client.Receive(t.Context(), nil, m.config(), d.ReceiveOptions), ace.ErrBadKey, "")
	wantError(t, client.Receive(t.Context(), []*ace.ReceiverKey{nil}, m.config(), d.ReceiveOptions), ace.ErrBadKey, "")
	wantError(t, client.Receive(t.Context(), d.keys, m.config(), client.ReceiveOptions{}), ace.ErrConfig, "required")

	bare := must(ace.Setup(levels, ace.Config{Bare: true}))
	_, err := client.NewSender(t.Context(), must(bare.SenderKey("low")), m.config())
	wantError(t, err, ace.ErrConfig, "bare")
	d.keys = append(d.keys, must(bare.ReceiverKey("low")))
	wantError(t, d.receive(), ace.ErrConfig, "bare")
}
