package ace_test

import (
	"bytes"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"testing"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/policy"
	"github.com/acecore/acecore/internal/cell/suites"
	"github.com/acecore/acecore/internal/check/spec"
	"github.com/acecore/acecore/internal/wire"
)

func errorOf[T any](_ T, err error) error { return err }

func uint16Field(n int) []byte { return []byte{byte(n >> 8), byte(n)} }

// TestLimits caps what a refusal may allocate, which also bounds its work.
func TestLimits(t *testing.T) {
	w, bare := newWorld(ace.Ristretto255, 64), newWorld(ace.Ristretto255, 0)
	p, many := numberedPolicy(1, 1, allowAll), numberedPolicy(1, 257, allowAll)
	setup := func(c ace.Config) func() error { return func() error { return errorOf(ace.Setup(p, c)) } }
	parse := func(data []byte) func() error { return func() error { return errorOf(ace.ParseMasterKey(data)) } }
	header := func(suite byte, roles int, capacity ...byte) []byte {
		return spec.WithChecksum(slices.Concat(wire.AppendHeader(nil, wire.MasterKey), []byte{suite}, uint16Field(roles), capacity, spec.Split(w.master).Z))
	}
	master := sure(w.master.MarshalBinary())
	sendersAt := bytes.LastIndex(master, []byte("\x06public")) - 2
	manySenders := func(n int) []byte { return spec.WithChecksum(slices.Concat(master[:sendersAt], uint16Field(n))) }
	huge, wide := make([]byte, wire.MaxKeyFile+1), worldOf(sure(ace.Setup(numberedPolicy(1, 32, allowAll), ace.Config{Capacity: 64})))
	board := func(k *ace.ReceiverKey, src io.Reader, o ace.BoardOptions) func() error {
		return func() error { return errorOf(k.NewBoardReader(src, o)) }
	}
	for name, c := range map[string]struct {
		call func() error
		want error
	}{
		"capacity 63":                {setup(ace.Config{Capacity: 63}), ace.ErrConfig},
		"negative capacity":          {setup(ace.Config{Capacity: -1}), ace.ErrConfig},
		"capacity too large":         {setup(ace.Config{Capacity: wire.MaxCapacity + 1}), ace.ErrConfig},
		"bare with a capacity":       {setup(ace.Config{Bare: true, Capacity: 64}), ace.ErrConfig},
		"unknown suite":              {setup(ace.Config{Suite: 5}), ace.ErrConfig},
		"bare and compact":           {setup(ace.Config{Suite: ace.Compact, Bare: true}), ace.ErrConfig},
		"bare and post-quantum":      {setup(ace.Config{Suite: ace.PostQuantum, Bare: true}), ace.ErrConfig},
		"257 post-quantum receivers": {func() error { return errorOf(ace.Setup(many, ace.Config{Suite: ace.PostQuantum})) }, ace.ErrConfig},
		"256 missing ML-KEM keys":    {parse(header(5, 256, 0, 0, 0, 64)), ace.ErrBadKey},
		"17 positions":               {parse(header(4, 17, 0, 0, 0, 64)), ace.ErrBadKey},
		"nil policy":                 {func() error { return errorOf(ace.Setup(nil, ace.Config{})) }, ace.ErrConfig},
		"zero policy":                {func() error { return errorOf(ace.Setup(new(policy.Policy), ace.Config{})) }, ace.ErrConfig},
		"Parallel gives up":          {func() error { return errorOf(ace.SetupParallel(p, ace.Config{}, func(int, func(int)) {})) }, ace.ErrConfig},
		"key file too large":         {parse(huge), ace.ErrBadKey},
		"4097 receivers":             {parse(header(3, 4097, 0, 0, 0, 0)), ace.ErrBadKey},
		"4096 missing keys":          {parse(header(3, 4096, 0, 0, 0, 0)), ace.ErrBadKey},
		"capacity of 4 GiB":          {parse(header(1, 1, 255, 255, 255, 255)), ace.ErrBadKey},
		"4097 senders":               {parse(manySenders(4097)), ace.ErrBadKey},
		"cells past 2 GiB":           {func() error { return errorOf(wide.senders[0].Encrypt(nil, huge)) }, ace.ErrBadMessage},
		"not one element":            {func() error { return errorOf(bare.senders[0].Encrypt(nil, huge)) }, ace.ErrBadMessage},
		"batch too large": {func() error {
			return errorOf(w.senders[0].NewWriter(io.Discard, ace.StreamOptions{BatchBytes: 1 << 30}))
		}, ace.ErrConfig},
		"nil writer":   {func() error { return errorOf(w.senders[0].NewWriter(nil, ace.StreamOptions{})) }, ace.ErrConfig},
		"bare writer":  {func() error { return errorOf(bare.senders[0].NewWriter(io.Discard, ace.StreamOptions{})) }, ace.ErrConfig},
		"nil stream":   {func() error { _, _, err := w.sanitizer.SanitizeStream(nil, nil, ace.StreamOptions{}); return err }, ace.ErrConfig},
		"nil board":    {board(w.receivers[0], nil, ace.BoardOptions{}), ace.ErrConfig},
		"bare board":   {board(bare.receivers[0], os.Stdin, ace.BoardOptions{}), ace.ErrConfig},
		"negative cap": {board(w.receivers[0], os.Stdin, ace.BoardOptions{MaxOpen: -1}), ace.ErrConfig},
	} {
		var err error
		if used := allocatedBy(func() { err = c.call() }); !errors.Is(err, c.want) || used > 256<<10 {
			t.Errorf("%s: %v, after allocating %d bytes", name, err, used)
		}
	}
}

func TestLargestSystems(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	p := numberedPolicy(2, wire.MaxRoles, func(i, j int) bool { return i == j%2 })
	m := sure(ace.ParseMasterKey(sure(sure(ace.Setup(p, ace.Config{Capacity: 64})).MarshalText())))
	out, _ := m.SanitizerKey().Sanitize(nil, sure(sure(m.SenderKey("role1")).Encrypt(nil, []byte("wide"))))
	for role, want := range map[string]string{"role4095": "wide", "role4094": "", "role257": "wide"} {
		if got, _ := sure(m.ReceiverKey(role)).Decrypt(nil, out); string(got) != want {
			t.Errorf("%s read %q", role, got)
		}
	}
	w, message := newWorld(ace.Ristretto255, wire.MaxCapacity), noise(1, wire.MaxCapacity)
	if !w.reads(public, w.pass(w.seal(public, message)), message) {
		t.Error("a cell of the largest capacity was not read")
	}
}

func TestBareSanitizeAllocatesNothing(t *testing.T) {
	if underRaceDetector() {
		t.Skip("the race detector empties pools at random")
	}
	eachSuite(t, func(t *testing.T, suite ace.Suite) {
		if !suites.All[suite].Bare {
			t.Skip("the suite has no bare form")
		}
		w := newWorld(suite, 0)
		sealed := bytes.Repeat(w.seal(public, w.message()), map[ace.Suite]int{ace.Ristretto255: 45, ace.Paillier2048: 1, ace.Paillier3072: 1}[suite])
		dst := w.pass(sealed)
		// The average rounds down, which forgives a pool that the collector has emptied.
		if n := testing.AllocsPerRun(3, func() { w.sanitizer.Sanitize(dst[:0], sealed) }); n != 0 {
			t.Errorf("%v allocations", n)
		}
	})
}

func TestSanitizerKeyMemory(t *testing.T) {
	const roles, copies = 64, 4
	eachSuite(t, func(t *testing.T, suite ace.Suite) {
		if suite == ace.Compact || suite == ace.PostQuantum {
			t.Skip("the limit is on the slots of the paper's schemes")
		}
		// Repeating three slots gives a key of the size that 64 real ones would.
		w := newWorld(suite, 64)
		k := spec.Split(w.sanitizer)
		k.N, k.Publics, k.Slots = roles, slices.Repeat(k.Publics, roles)[:roles], slices.Repeat(k.Slots, roles)[:roles]
		file := k.Bytes()
		keys, before := make([]*ace.SanitizerKey, copies), liveHeap()
		for i := range keys {
			keys[i] = sure(ace.ParseSanitizerKey(file))
		}
		perRole := (liveHeap() - before) / (roles * copies)
		runtime.KeepAlive(keys)
		runtime.KeepAlive(w)
		runtime.KeepAlive(file)
		if t.Logf("%d bytes a role", perRole); perRole > 4096 || perRole < int64(w.width) {
			t.Errorf("want at most 4096")
		}
	})
}

// TestSmallestProgram builds testdata/sanitizer, which only loads a key and sanitizes.
func TestSmallestProgram(t *testing.T) {
	if _, err := exec.LookPath("go"); err != nil || testing.Short() {
		t.Skip("needs the go command")
	}
	program := filepath.Join(t.TempDir(), "sanitizer.exe")
	build := exec.Command("go", "build", "-ldflags=-s -w", "-o", program, "./testdata/sanitizer")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	size := sure(os.Stat(program)).Size()
	if t.Logf("%d bytes", size); size > 3_500_000 {
		t.Error("the program is larger than 3.5 MB")
	}

	w := newWorld(ace.Ristretto255, 64)
	var trace bytes.Buffer
	run := exec.Command(program, fixturePath(ace.Ristretto255, "sanitizer.key"))
	run.Env, run.Stdin, run.Stderr = append(os.Environ(), "GODEBUG=inittrace=1"), bytes.NewReader(w.seal(public, fixtureShort)), &trace
	if !w.reads(public, sure(run.Output()), fixtureShort) {
		t.Error("the program does not sanitize")
	}
	// Time is too noisy to test, but start-up work shows as allocation.
	inits := regexp.MustCompile(`init (\S*acecore\S*) @.* (\d+) bytes`).FindAllStringSubmatch(trace.String(), -1)
	for _, init := range inits {
		if sure(strconv.Atoi(init[2])) > 4096 {
			t.Errorf("%s allocates %s bytes at start-up", init[1], init[2])
		}
	}
	if len(inits) == 0 {
		t.Errorf("no trace of start-up:\n%s", &trace)
	}

	run = exec.Command(program, fixturePath(ace.Ristretto255, "sanitizer.key"))
	run.Env = append(os.Environ(), "GODEBUG=fips140=only")
	if out, _ := run.CombinedOutput(); !bytes.Contains(out, []byte("not FIPS 140 approved")) {
		t.Errorf("with fips140=only it printed %q", out)
	}
}
