//go:build linux

// Measure prints the gateway's tables for docs/performance.md, and fails if a target is
// missed. Run it inside gateway/, on a quiet machine:
//
//	go run ./internal/cmd/measure
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"time"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/gateway/internal/rig"
)

const roles, capacity = 8, 16 << 10

// A bench is what all measurements share.
type bench struct {
	*rig.System
	dir, binary string
	scale       float64
}

func main() {
	log.SetFlags(0)
	if len(os.Args) > 1 && os.Args[1] == senderRole {
		log.Fatal(runSender(os.Args[2:]))
	}
	only := flag.String("only", "", "measure only the `rate` or only the channel")
	parent := flag.String("dir", "", "keep data under this `folder`, on the disk to measure (default the temporary one)")
	scale := flag.Float64("scale", 1, "multiply every duration by this `factor`")
	rate := flag.Int("rate", 1000, "the `cells` a second that four lanes must hold")
	flag.Parse()
	if *only != "" && *only != "rate" && *only != "channel" || *scale < 0.1 || *rate < 4 || flag.NArg() > 0 {
		log.Fatal("-only takes rate or channel, -scale at least 0.1, and -rate at least 4")
	}
	if err := run(*only, *parent, *scale, *rate); err != nil {
		log.Fatal(err)
	}
}

func run(only, parent string, scale float64, rate int) (err error) {
	b := &bench{scale: scale}
	if b.dir, err = os.MkdirTemp(parent, "acegate"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(b.dir)) }()
	b.binary = filepath.Join(b.dir, "acegate")
	if err := rig.Build(b.binary); err != nil {
		return err
	}
	if b.System, err = rig.NewSystem(b.dir, roles, ace.Config{Capacity: capacity}); err != nil {
		return err
	}
	fmt.Printf("%s, %d cores, `%s` back end, %s.\n", cpuName(), runtime.NumCPU(), ace.Backend(), runtime.Version())
	if only != "channel" {
		err = b.measureRate(rate)
	}
	if only != "rate" {
		err = errors.Join(err, b.measureChannels())
	}
	return err
}

func cpuName() string {
	info, _ := os.ReadFile("/proc/cpuinfo") // the architecture will do without it
	if m := regexp.MustCompile(`model name\s*: (.*)`).FindSubmatch(info); m != nil {
		return string(m[1])
	}
	return runtime.GOARCH
}

func (b *bench) seconds(n float64) time.Duration {
	return time.Duration(n * b.scale * float64(time.Second))
}

// withGateway runs a gateway on an empty folder.
func (b *bench) withGateway(use func(*rig.Gateway) error, options ...string) error {
	data := filepath.Join(b.dir, "data")
	g, err := rig.StartGateway(b.binary, append(options, "-k", b.KeyFile, "--data", data)...)
	if err != nil {
		return err
	}
	err = use(g)
	g.Kill()
	return errors.Join(err, os.RemoveAll(data))
}
