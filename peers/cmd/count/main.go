// Count compares acecore with curve25519-voi on a 32-bit CPU that this machine can only
// emulate. It prints, in Markdown, the instructions that a slot of bare ristretto255 takes.
// They are counts, not times. Run it in the peers module, with qemu-user-static installed:
//
//	go run ./cmd/count
//	go run ./cmd/count -arch arm -roles 4 -top 10
//
// It builds itself for the other CPU, runs that copy under QEMU, and reads QEMU's log.
package main

import (
	"bytes"
	"cmp"
	"errors"
	"flag"
	"fmt"
	"io"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"time"

	"github.com/acecore/acecore/internal/bench/measure"
	"github.com/acecore/acecore/peers/internal/markdown"
)

var emulators = map[string]string{"386": "qemu-i386-static", "arm": "qemu-arm-static", "mips": "qemu-mips-static"}

func main() {
	arch := flag.String("arch", "386", "the GOARCH to count on: 386, arm or mips")
	roles := flag.Int("roles", 64, "the number of receiver roles")
	top := flag.Int("top", 0, "also list this many of the functions that run the most instructions")
	guest := flag.Bool("guest", false, "make the calls that are counted (for the emulated copy)")
	flag.Parse()
	var err error
	switch {
	case flag.NArg() > 0 || emulators[*arch] == "" || *roles < 1 || *top < 0:
		flag.Usage()
		os.Exit(2)
	case *guest:
		err = runGuest(os.Stdin)
	default:
		err = run(os.Stdout, *arch, *roles, *top)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "count:", err)
		os.Exit(1)
	}
}

func run(out io.Writer, arch string, roles, top int) error {
	dir, err := os.MkdirTemp("", "count")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir) //nolint:errcheck // a temporary folder
	program := filepath.Join(dir, "guest")
	build := exec.Command("go", "build", "-buildvcs=false", "-o", program, "github.com/acecore/acecore/peers/cmd/count")
	build.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS=linux", "GOARCH="+arch)
	if text, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("go build, which must run in the peers module: %w\n%s", err, text)
	}
	input, err := guestInput(roles)
	if err != nil {
		return err
	}
	calls, err := emulate(emulators[arch], program, input)
	if err != nil {
		return err
	}
	if want := 2 * len(operations); len(calls) != want {
		return fmt.Errorf("QEMU's log shows %d calls, want %d", len(calls), want)
	}
	_, err = fmt.Fprintf(out, "Instructions a slot under QEMU, bare ristretto255, %s, %s linux/%s.\n\n%s",
		measure.Plural(roles, "role"), runtime.Version(), arch, report(calls, int64(roles), top))
	return err
}

// emulate runs the guest, and returns a profile of each call that it marks.
func emulate(emulator, program string, input []byte) ([]profile, error) {
	// Without chaining, QEMU logs every block each time that it runs.
	cmd := exec.Command(emulator, "-d", "op,exec,nochain", "-D", "/dev/stdout", program, "-guest")
	cmd.Env = append(os.Environ(), "GOMAXPROCS=1", "GOGC=off", "GODEBUG=asyncpreemptoff=1")
	cmd.Stdin, cmd.Stderr = bytes.NewReader(input), os.Stderr
	log, err := cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := cmd.Start(); err != nil {
		return nil, fmt.Errorf("%w; install qemu-user-static", err)
	}
	calls, err := readLog(unhurried{log})
	if err != nil {
		_ = cmd.Process.Kill() // It would wait for a reader.
	}
	return calls, errors.Join(err, cmd.Wait())
}

// unhurried lets a pipe fill between reads. QEMU writes each line by itself, and waking
// the reader for each would take most of the time.
type unhurried struct{ pipe io.Reader }

func (u unhurried) Read(b []byte) (int, error) {
	n, err := u.pipe.Read(b)
	if n < 16<<10 {
		time.Sleep(200 * time.Microsecond)
	}
	return n, err
}

var importPaths = regexp.MustCompile(`[\w./-]+/`)

// report takes acecore's call and then voi's, for each operation.
func report(calls []profile, slots int64, top int) string {
	cells := [][]string{{"operation", "acecore", "voi", "voi over acecore"}}
	for i, op := range operations {
		ours, theirs := calls[2*i].total(), calls[2*i+1].total()
		cells = append(cells, []string{
			op.String(), measure.Count(ours / slots), measure.Count(theirs / slots), measure.Number(float64(theirs)/float64(ours)) + "×",
		})
	}
	text := markdown.Table(cells)
	if top == 0 {
		return text
	}
	for i, p := range calls {
		cells = [][]string{{fmt.Sprintf("%v, %s", operations[i/2], []string{"acecore", "voi"}[i%2]), "instructions a slot"}}
		names := slices.SortedFunc(maps.Keys(p), func(a, b string) int { return cmp.Compare(p[b], p[a]) })
		for _, name := range names[:min(top, len(names))] {
			cells = append(cells, []string{"`" + importPaths.ReplaceAllString(name, "") + "`", measure.Count(p[name] / slots)})
		}
		text += "\n" + markdown.Table(cells)
	}
	return text
}
