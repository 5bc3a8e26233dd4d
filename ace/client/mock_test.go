package client_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/client"
	"github.com/acecore/acecore/ace/policy"
)

// capacity is small, so that short messages take several cells.
const capacity = 256

var levels = must(policy.BellLaPadula("low", "high"))

// A mock is a gateway in memory that posts each cell at once, and serves no follower.
// The tests in gateway/internal/clienttest use the real one.
type mock struct {
	t         *testing.T
	master    *ace.MasterKey
	sanitizer *ace.SanitizerKey
	sender    *ace.SenderKey   // of the role high
	reader    *ace.ReceiverKey // likewise

	board    string
	cells    [][]byte
	expired  int
	queue    int
	ahead    time.Duration // of its clock
	posts    []int         // the cells in each
	rejected int
	// intercept, if set, stands in the way of each request. It may call serve.
	intercept func(r *http.Request, serve func() *http.Response) (*http.Response, error)

	warnings []string
}

func newMock(t *testing.T) *mock { return newMockOf(t, ace.Ristretto255) }

func newMockOf(t *testing.T, suite ace.Suite) *mock {
	m := &mock{t: t, board: "first", queue: 1000}
	m.use(must(ace.Setup(levels, ace.Config{Suite: suite, Capacity: capacity})))
	return m
}

func (m *mock) use(master *ace.MasterKey) {
	m.master, m.sender, m.reader = master, must(master.SenderKey("high")), must(master.ReceiverKey("high"))
	m.sanitizer = master.SanitizerKey().WithFilter(ace.NewReplayFilter(1<<14, m.now))
}

func (m *mock) now() time.Time { return time.Now().Add(m.ahead) }

func (m *mock) config() client.Config {
	return client.Config{
		URLs:       []string{"http://gate.invalid"},
		HTTPClient: &http.Client{Transport: m},
		Warn:       func(err error) { m.warnings = append(m.warnings, err.Error()) },
	}
}

func (m *mock) RoundTrip(r *http.Request) (*http.Response, error) {
	if err := r.Context().Err(); err != nil {
		return nil, err
	}
	serve := func() *http.Response { return m.serve(r) }
	if m.intercept != nil {
		return m.intercept(r, serve)
	}
	return serve(), nil
}

func (m *mock) serve(r *http.Request) *http.Response {
	w, p := httptest.NewRecorder(), m.sanitizer.Params()
	oldest, next := m.expired+1, len(m.cells)+1
	from, _ := strconv.Atoi(r.URL.Query().Get("from"))
	if from == 0 {
		from = oldest
	}
	for name, n := range map[string]int{
		"Ace-Generation": int(m.sanitizer.Generation()), "Ace-Max-Cells": m.queue, "Ace-Cell-Size": p.SanitizedSize(),
		"Ace-Oldest": oldest, "Ace-First": from, "Ace-Next": next,
	} {
		w.Header().Set(name, strconv.Itoa(n))
	}
	w.Header().Set("Ace-System", fmt.Sprintf("%x", p.Fingerprint()))
	w.Header().Set("Ace-Board", m.board)
	switch {
	case r.Method == http.MethodPost:
		sealed := must(io.ReadAll(r.Body))
		m.posts, m.cells = append(m.posts, len(sealed)/p.SealedSize()), append(m.cells, m.sanitize(sealed)...)
		w.WriteHeader(http.StatusAccepted)
	case from < oldest:
		w.WriteHeader(http.StatusGone)
	case from > next:
		w.WriteHeader(http.StatusRequestedRangeNotSatisfiable)
	case r.Method == http.MethodGet:
		must(w.Write(bytes.Join(m.cells[from-1:], nil)))
	}
	answer := w.Result()
	answer.Header.Set("Date", m.now().UTC().Format(http.TimeFormat))
	return answer
}

func (m *mock) sanitize(sealed []byte) [][]byte {
	cells, rejected := m.sanitizer.Sanitize(nil, sealed)
	m.rejected += rejected
	return slices.Collect(slices.Chunk(cells, m.sanitizer.Params().SanitizedSize()))
}

// message returns the sanitized cells of any bytes.
func (m *mock) message(data []byte) [][]byte { return m.sanitize(must(m.sender.Encrypt(nil, data))) }

func (m *mock) post(messages ...[]byte) {
	for _, data := range messages {
		m.cells = append(m.cells, m.message(data)...)
	}
}

// parcel follows docs/transfer.md, and shares no code with the package.
func parcel(source byte, number uint64, name, data string) []byte {
	b := append([]byte{0x89, 'A', 'C', 'E', 1, 8}, bytes.Repeat([]byte{source}, 16)...)
	b = binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint64(b, number), uint16(len(name)))
	return append(append(b, name...), data...)
}

func (m *mock) newSender() *client.Sender {
	return must(client.NewSender(m.t.Context(), m.sender, m.config()))
}

func (m *mock) send(files map[string]string) error {
	s := m.newSender()
	for _, name := range slices.Sorted(maps.Keys(files)) {
		if err := s.SendFile(m.t.Context(), name, strings.NewReader(files[name])); err != nil {
			return err
		}
	}
	return s.Flush(m.t.Context())
}

// wantWarnings checks the warnings since its last call, each by a part of its text.
func (m *mock) wantWarnings(parts ...string) {
	m.t.Helper()
	if !slices.EqualFunc(m.warnings, parts, strings.Contains) {
		m.t.Errorf("warnings are %q, want %q", m.warnings, parts)
	}
	m.warnings = nil
}

// A desk is one receiver's folders and stream.
type desk struct {
	*mock
	client.ReceiveOptions
	keys   []*ace.ReceiverKey
	stream bytes.Buffer
}

func (m *mock) newDesk() *desk {
	d, home := &desk{mock: m, keys: []*ace.ReceiverKey{m.reader}}, m.t.TempDir()
	d.Dir, d.State, d.Stream = filepath.Join(home, "in"), filepath.Join(home, "state"), &d.stream
	return d
}

func (d *desk) receive() error {
	return client.Receive(d.t.Context(), d.keys, d.config(), d.ReceiveOptions)
}

// wantFiles checks all that is in the folder, hidden files too.
func (d *desk) wantFiles(want map[string]string) {
	d.t.Helper()
	if got := readFolder(d.Dir); !maps.Equal(got, want) {
		d.t.Errorf("the folder has %.40q, want %.40q", got, want)
	}
}

func readFolder(dir string) map[string]string {
	files := map[string]string{}
	_ = fs.WalkDir(os.DirFS(dir), ".", func(name string, e fs.DirEntry, err error) error {
		if err == nil && e.Type().IsRegular() {
			files[name] = string(must(os.ReadFile(filepath.Join(dir, name))))
		}
		return nil // a missing folder is an empty one
	})
	return files
}

func noise(size int) string {
	b := make([]byte, size)
	must(rand.NewChaCha8([32]byte{byte(size), byte(size >> 8)}).Read(b))
	return string(b)
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
