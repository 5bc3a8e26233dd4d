//go:build linux

package rig

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/policy"
)

// A System is a Bell-LaPadula system, with its sanitizer's key in a file.
type System struct {
	Master  *ace.MasterKey
	KeyFile string
	Sender  *ace.SenderKey   // of the highest role, which may write to that role alone
	Reader  *ace.ReceiverKey // of the highest role
}

// NewSystem sets up a system and writes its key into dir.
func NewSystem(dir string, roles int, c ace.Config) (*System, error) {
	names := make([]string, roles)
	for i := range names {
		names[i] = "level" + strconv.Itoa(i)
	}
	p, err := policy.BellLaPadula(names...)
	if err != nil {
		return nil, err
	}
	s := &System{KeyFile: filepath.Join(dir, "sanitizer.key")}
	if s.Master, err = ace.Setup(p, c); err != nil {
		return nil, err
	}
	if s.Sender, err = s.Master.SenderKey(names[roles-1]); err != nil {
		return nil, err
	}
	if s.Reader, err = s.Master.ReceiverKey(names[roles-1]); err != nil {
		return nil, err
	}
	pem, err := s.Master.SanitizerKey().MarshalText()
	if err != nil {
		return nil, err
	}
	return s, os.WriteFile(s.KeyFile, pem, 0o600)
}

// A Gateway is an acegate that is serving.
type Gateway struct {
	*Process
	URL      string            // of --listen, or of the first lane
	Lanes    map[string]string // their URLs by name
	Operator string            // empty without --metrics
}

// StartGateway runs acegate on a loopback port of the kernel's choice, unless it is given lanes.
func StartGateway(binary string, args ...string) (*Gateway, error) {
	if !slices.ContainsFunc(args, func(arg string) bool { return strings.HasPrefix(arg, "--lane") }) {
		args = append([]string{"--listen", "127.0.0.1:0"}, args...)
	}
	p, err := Start(nil, binary, args...)
	if err != nil {
		return nil, err
	}
	g := &Gateway{Process: p, Lanes: map[string]string{}}
	if g.URL, err = p.Await(`(?s)url=(\S+) .*backend=`); err != nil {
		p.Kill()
		return nil, err
	}
	for _, m := range regexp.MustCompile(`lane=(\S+) url=(\S+)`).FindAllStringSubmatch(p.Output(), -1) {
		g.Lanes[m[1]] = m[2]
	}
	if m := regexp.MustCompile(`operator=(\S+)`).FindStringSubmatch(p.Output()); m != nil {
		g.Operator = m[1]
	}
	return g, nil
}

// Lane returns the same gateway, with the URL of one lane.
func (g *Gateway) Lane(name string) *Gateway {
	lane := *g
	lane.URL = g.Lanes[name]
	return &lane
}

// Metrics returns the gateway's metrics, by their names and labels.
func (g *Gateway) Metrics(ctx context.Context) (map[string]float64, error) {
	r, err := Do(ctx, http.MethodGet, g.Operator+"/metrics", nil)
	if err != nil {
		return nil, err
	}
	metrics := map[string]float64{}
	for line := range strings.Lines(string(r.Body)) {
		name, text, _ := strings.Cut(strings.TrimSpace(line), " ")
		if value, err := strconv.ParseFloat(text, 64); err == nil {
			metrics[name] = value
		}
	}
	return metrics, nil
}

// The clients ignore any proxy in the environment. They drop an idle connection before
// the gateway does, or a request could meet its closing.
var (
	client = &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 128, IdleConnTimeout: time.Second}}
	oneOff = &http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
)

// A Reply is a whole response.
type Reply struct {
	Status int
	Header http.Header
	Body   []byte
}

// Number returns a header's value, or 0.
func (r Reply) Number(header string) uint64 {
	n, _ := strconv.ParseUint(r.Header.Get(header), 10, 64)
	return n
}

// Do makes a request and reads the response.
func Do(ctx context.Context, method, url string, body []byte) (Reply, error) {
	return Stream(ctx, method, url, bytes.NewReader(body))
}

// DoOnce is Do without a body, on a connection of its own.
func DoOnce(ctx context.Context, method, url string) (Reply, error) {
	return exchange(ctx, oneOff, method, url, nil)
}

// Stream is Do for a body whose length may be unknown.
func Stream(ctx context.Context, method, url string, body io.Reader) (Reply, error) {
	return exchange(ctx, client, method, url, body)
}

func exchange(ctx context.Context, client *http.Client, method, url string, body io.Reader) (Reply, error) {
	ctx, cancel := context.WithTimeout(ctx, Patience)
	defer cancel()
	resp, err := send(ctx, client, method, url, body)
	if err != nil {
		return Reply{}, err
	}
	data, err := io.ReadAll(resp.Body)
	return Reply{resp.StatusCode, resp.Header, data}, errors.Join(err, resp.Body.Close())
}

func send(ctx context.Context, client *http.Client, method, url string, body io.Reader) (*http.Response, error) {
	req, err := http.NewRequestWithContext(ctx, method, url, body)
	if err != nil {
		return nil, err
	}
	return client.Do(req)
}

// Follow calls each with the board's cells from a number on, until it returns false.
// The error is io.EOF if the gateway ended the response cleanly.
func Follow(ctx context.Context, url string, from uint64, size int, each func(cell []byte) bool) error {
	resp, err := send(ctx, client, http.MethodGet, url+"/board?follow=1&from="+strconv.FormatUint(from, 10), nil)
	if err != nil {
		return err
	}
	defer resp.Body.Close() //nolint:errcheck // only read
	if resp.StatusCode != http.StatusOK {
		return errors.New(resp.Status)
	}
	for cell := make([]byte, size); ; {
		if _, err := io.ReadFull(resp.Body, cell); err != nil || !each(cell) {
			return err
		}
	}
}
