package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/debug"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/gateway/internal/board"
	"github.com/acecore/acecore/gateway/internal/journal"
)

const usage = `acegate sanitizes cells and posts them to a board at a fixed rate.

Usage:
  acegate -k sanitizer.key --data DIR --lane NAME=ADDRESS... [options]
  acegate -k sanitizer.key --nats URL --lane NAME=ADDRESS... [options]

Give each network its own lane: clients of one lane can signal to each other.
SIGHUP reloads the key and the TLS files.

Routes:
  POST /cells                     sealed cells; 202 once they are on disk
  GET  /board?from=N[&follow=1]   sanitized cells from number N; the first is 1

Options:
`

// The upper limits keep every count within an int on 32-bit CPUs.
const (
	maxRate  = 100_000
	maxQueue = 100_000_000
)

type options struct {
	key, data string
	cluster   journal.Cluster
	terms     board.Terms

	lanes  []*lane
	shares board.Shares

	public, operator endpoint // public has --listen, and the TLS files for all lanes
	bandwidth        uint64
	maxConns         int
	timeout          time.Duration
}

// parseOptions returns pflag.ErrHelp once it has written the help or the version.
// No error quotes a free argument, which could be a URL with a password.
func parseOptions(args []string, help io.Writer) (*options, error) {
	o := new(options)
	f := pflag.NewFlagSet("acegate", pflag.ContinueOnError)
	f.SortFlags = false
	f.Usage = func() {
		const values = "[=true|false]" // pflag shows them after --version
		_, _ = io.WriteString(help, usage+strings.ReplaceAll(f.FlagUsagesWrapped(100), values, strings.Repeat(" ", len(values))))
	}
	f.StringVarP(&o.key, "key", "k", "", "the sanitizer's key `FILE`, or - for standard input")
	f.StringVar(&o.data, "data", "", "store everything in `DIR`")
	lanes := f.StringArray("lane", nil, "serve one network at `NAME=ADDRESS`[,share=N][,client-ca=FILE]; repeat for each")
	f.StringVar(&o.public.address, "listen", "127.0.0.1:8473", "without --lane, the one `ADDRESS` for all senders and receivers")
	f.Uint64Var(&o.terms.Rate, "rate", 100, "post `N` cells a second")
	queue, retain := &amount{time: time.Minute}, &amount{time: 10 * time.Minute}
	f.Var(queue, "queue", "let `N` cells wait in all lanes together, or a time's worth")
	f.Var(retain, "retain", "keep `N` cells on the board, or a time's worth")
	f.DurationVar(&o.terms.Lead, "lead", time.Second, "write each cell this `TIME` before it is due")
	f.StringVar(&o.public.cert, "tls-cert", "", "serve HTTPS with the certificate in `FILE`")
	f.StringVar(&o.public.key, "tls-key", "", "that certificate's key `FILE`")
	f.StringVar(&o.public.clientCA, "tls-client-ca", "", "admit only clients certified by an authority in `FILE`")
	f.IntVar(&o.maxConns, "max-conns", 256, "serve `N` connections at once in each lane")
	f.Uint64Var(&o.bandwidth, "lane-bandwidth", 0, "let each lane move `MB` a second each way (default 50, or 4 times the board's if more)")
	f.DurationVar(&o.timeout, "timeout", 10*time.Second, "drop a client that moves less than 64 KiB in this `TIME`")
	f.StringVar(&o.operator.address, "metrics", "", "`ADDRESS` for /metrics and /healthz, which show real traffic (default off)")
	f.StringVar(&o.operator.clientCA, "metrics-client-ca", "", "serve them over HTTPS, to clients certified by an authority in `FILE`")
	f.StringVar(&o.cluster.URLs, "nats", "", "store in external NATS at `URL`[,URL...] (without --data, default $ACEGATE_NATS)")
	f.StringVar(&o.cluster.Creds, "nats-creds", "", "NATS credentials `FILE`")
	f.StringVar(&o.cluster.CA, "nats-ca", "", "require TLS to NATS, and trust the authorities in `FILE`")
	f.StringVar(&o.cluster.Cert, "nats-cert", "", "client certificate `FILE` for NATS")
	f.StringVar(&o.cluster.Key, "nats-key", "", "that certificate's key `FILE`")
	f.IntVar(&o.cluster.Replicas, "nats-replicas", 0, "create streams with `N` copies (default 3 in a cluster, else 1)")
	version := f.Bool("version", false, "print the version and exit")
	if err := f.Parse(args); err != nil {
		if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok && unknown.GetSpecifiedShortnames() != "" {
			err = fmt.Errorf("unknown option -%s; long options start with two dashes", unknown.GetSpecifiedName())
		}
		return nil, err
	}
	if *version {
		_, _ = fmt.Fprintf(help, "acegate %s, %s/%s, back end %s\n", buildVersion(), runtime.GOOS, runtime.GOARCH, ace.Backend())
		return nil, pflag.ErrHelp
	}
	if f.NArg() > 0 {
		return nil, errors.New("there is an argument without an option")
	}
	if o.data == "" && o.cluster.URLs == "" {
		o.cluster.URLs = os.Getenv("ACEGATE_NATS")
	}
	o.terms.Queue, o.terms.Retain = queue.at(o.terms.Rate), retain.at(o.terms.Rate)
	if len(*lanes) > 0 && f.Changed("listen") {
		return nil, errors.New("give either --lane or --listen")
	}
	if f.Changed("lane-bandwidth") && (len(*lanes) == 0 || o.bandwidth < 1 || o.bandwidth > 1e6) {
		return nil, errors.New("--lane-bandwidth needs --lane, and must be from 1 to 1000000")
	}
	if o.operator.clientCA != "" {
		o.operator.cert, o.operator.key = o.public.cert, o.public.key
	}
	if err := o.check(); err != nil {
		return nil, err
	}
	if err := o.setLanes(*lanes); err != nil || o.operator.address == "" {
		return o, err
	}
	return o, o.operator.resolve("--metrics", "--metrics-client-ca")
}

// endpoints returns all that are served.
func (o *options) endpoints() (all []*endpoint) {
	for _, l := range o.lanes {
		all = append(all, &l.endpoint)
	}
	if o.operator.resolved != nil {
		all = append(all, &o.operator)
	}
	return all
}

// space returns how many bytes each log may come to hold.
func (o *options) space(cellSize int) journal.Space {
	// Beside each cell lie its id and, at worst, the headers of a record.
	const perRecord, slack, limit = 256, 32 << 20, 1 << 58
	bytes := func(cells float64, size int) int64 { return int64(min(cells*float64(size+perRecord), limit)) + slack }
	t := o.terms
	untrimmed := float64(t.Rate) * (5 + t.Lead.Seconds())
	queued := float64(t.Queue)
	if len(o.shares) > 1 {
		queued *= 2 // one lane's oldest cell keeps the others' posted cells in the log
	}
	return journal.Space{
		Queue: bytes(queued+untrimmed, cellSize),
		Seen:  bytes(float64(o.remembered()), 0),
		Board: bytes(float64(t.Retain)+untrimmed, cellSize),
	}
}

// release is set by the linker, for the archives.
var release string

// buildVersion returns the release, or the commit that the go command recorded in a clone.
func buildVersion() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, s := range info.Settings {
			if s.Key == "vcs.revision" {
				return s.Value
			}
		}
	}
	return "(devel)"
}

func (o *options) check() error {
	for _, rule := range []struct {
		broken  bool
		message string
	}{
		{o.key == "", "give the sanitizer's key with -k"},
		{(o.data == "") == (o.cluster.URLs == ""), "give either --data or --nats"},
		{o.data != "" && o.cluster != journal.Cluster{}, "the --nats-... options need --nats"},
		{(o.cluster.Cert == "") != (o.cluster.Key == ""), "--nats-cert and --nats-key go together"},
		{o.cluster.Replicas < 0 || o.cluster.Replicas > 5, "--nats-replicas must be from 1 to 5"},
		{o.terms.Rate < 1 || o.terms.Rate > maxRate, fmt.Sprint("--rate must be from 1 to ", maxRate)},
		{o.terms.Queue < 1 || o.terms.Queue > maxQueue, fmt.Sprint("--queue must be from 1 to ", maxQueue, " cells")},
		{o.terms.Retain < 1, "--retain must be at least 1"},
		{o.terms.Lead < 200*time.Millisecond || o.terms.Lead > 30*time.Second, "--lead must be from 200ms to 30s"},
		{o.maxConns < 2 || o.maxConns > 1<<20, "--max-conns must be from 2 to 1048576"},
		{o.timeout <= 0, "--timeout must be more than 0"},
		{(o.public.cert == "") != (o.public.key == ""), "--tls-cert and --tls-key go together"},
		{o.public.clientCA != "" && o.public.cert == "", "--tls-client-ca needs --tls-cert and --tls-key"},
		{o.operator.clientCA != "" && (o.public.cert == "" || o.operator.address == ""),
			"--metrics-client-ca needs --metrics, --tls-cert and --tls-key"},
	} {
		if rule.broken {
			return errors.New(rule.message)
		}
	}
	return nil
}
