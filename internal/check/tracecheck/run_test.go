package tracecheck

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/acecore/acecore/internal/check/tracecheck/mirror"
)

var emulators = map[string]string{"amd64": "x86_64", "arm64": "aarch64", "arm": "arm", "mips": "mips"}

// A subject is the program of that name, built for one architecture.
type subject struct {
	path     string
	emulator []string
}

// tool finds the first of names that is installed.
func tool(t *testing.T, names ...string) string {
	t.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil && runtime.GOOS == "linux" {
			return path
		}
	}
	if os.Getenv("ACE_REQUIRE_TOOLS") == "1" {
		t.Fatalf("this test needs Linux and %s", names[0])
	}
	t.Skipf("this test needs Linux and %s", names[0])
	return ""
}

// build compiles the subject as a user's build would, with no flag that changes the code.
func build(t *testing.T, arch string, flags ...string) subject {
	t.Helper()
	s := subject{path: filepath.Join(t.TempDir(), "subject")}
	if name := "qemu-" + emulators[arch]; arch != runtime.GOARCH {
		s.emulator = []string{tool(t, name+"-static", name)}
	}
	args := append([]string{"build", "-buildvcs=false", "-ldflags=-w " + mirror.LinkFlags, "-o", s.path}, flags...)
	cmd := exec.Command(tool(t, "go"), append(args, "./subject")...)
	cmd.Env = append(os.Environ(), "GOARCH="+arch, "CGO_ENABLED=0")
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("go build: %v\n%s", err, out)
	}
	return s
}

func skipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("tracing builds and emulates programs")
	}
}

// A mirrored is a subject that records its trace.
type mirrored struct {
	subject
	*mirror.Image
}

func (s subject) mirror(t *testing.T, policy mirror.Policy) mirrored {
	t.Helper()
	path := filepath.Join(t.TempDir(), "mirrored")
	image, err := mirror.Write(path, s.path, policy)
	if err != nil {
		t.Fatal(err)
	}
	return mirrored{subject{path, s.emulator}, image}
}

// A job is one traced call.
type job struct {
	name, operation string
	key, input      []byte
	seed            [32]byte
	outcome         string
	output          []byte // checked unless nil
}

// compare starts a process for each list of jobs. The jobs at one index must give
// one trace, which it passes to each. It stops at the first that do not.
func (m mirrored) compare(t *testing.T, backend string, runs [][]job, each func(job, mirror.Summary)) error {
	t.Helper()
	outputs, traces := m.start(t, backend, runs), make([]io.Reader, len(runs))
	for i := range runs {
		traces[i] = outputs[i]
	}
	for at, first := range runs[0] {
		summary, err := m.Compare(traces...)
		if err != nil {
			return fmt.Errorf("%s: %w", first.name, err)
		}
		for i, jobs := range runs {
			line, err := outputs[i].ReadString('\n')
			want := fmt.Sprintf("%s %s %x", backend, jobs[at].outcome, jobs[at].output)
			if err != nil || !strings.HasPrefix(line, want) {
				t.Fatalf("%s, run %d: got %.100q, %v; want %.100q", first.name, i, line, err, want)
			}
		}
		each(first, summary)
	}
	return nil
}

// start returns each run's output. A run ends after its last job, or at the first that nobody reads.
func (s subject) start(t *testing.T, backend string, runs [][]job) (outputs []*bufio.Reader) {
	t.Helper()
	args := append(slices.Clone(s.emulator), s.path, strconv.Itoa(len(runs)))
	for _, j := range slices.Concat(runs...) {
		args = append(args, j.operation, hex.EncodeToString(j.key), hex.EncodeToString(j.input), hex.EncodeToString(j.seed[:]))
	}
	var stderr bytes.Buffer
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Env, cmd.Stderr = []string{"ACE_BACKEND=" + backend, "GODEBUG=asyncpreemptoff=1", "GOMAXPROCS=1", "GOGC=off"}, &stderr
	t.Cleanup(func() {
		if err := cmd.Wait(); err != nil || stderr.Len() > 0 {
			t.Errorf("the subject ended with %v:\n%.2000s", err, &stderr)
		}
	})
	for range runs {
		r, w, err := os.Pipe()
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = r.Close() })
		defer func() { _ = w.Close() }()
		outputs, cmd.ExtraFiles = append(outputs, bufio.NewReader(r)), append(cmd.ExtraFiles, w)
	}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	return outputs
}
