//go:build linux

package e2e

import (
	"bytes"
	"crypto/rand"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/acecore/acecore/gateway/internal/rig"
)

const checkout = "../../.."

// example returns the first shell example under a heading of the manual.
func example(t *testing.T, heading string) string {
	text := string(must(os.ReadFile(filepath.Join(checkout, "docs/gateway.md")))(t))
	for _, before := range []string{"\n## " + heading + "\n", "\n```sh\n"} {
		var found bool
		if _, text, found = strings.Cut(text, before); !found {
			t.Fatalf("the manual has no example under %q", heading)
		}
	}
	script, _, _ := strings.Cut(text, "```")
	return script
}

func shell(t *testing.T, dir, script string, env ...string) {
	t.Helper()
	need(t, "bash")
	cmd := exec.CommandContext(t.Context(), "bash", "-euo", "pipefail", "-c", script)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), env...)
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", script, err, out)
	}
}

// TestInstall follows the manual. A link to this checkout stands in for the clone,
// so it needs neither git nor a history.
func TestInstall(t *testing.T) {
	t.Parallel()
	const clone = `set -P; git() { test "$*" = "clone https://github.com/acecore/acecore"; ln -s "$CHECKOUT" acecore; }; `
	dir := t.TempDir()
	shell(t, dir, clone+example(t, "Install"), "GOBIN="+dir, "GOPROXY=off", "CHECKOUT="+must(filepath.Abs(checkout))(t))
	s := newSite(t)
	g := must(rig.StartGateway(filepath.Join(dir, "acegate"), s.args()...))(t)
	reap(t, g.Process)
	s.deliver(g, s.seal("installed"))
	s.wantMessages(g, "installed")
}

// TestCurl runs the manual's client, with a message of several records.
func TestCurl(t *testing.T) {
	t.Parallel()
	need(t, "curl")
	dir := t.TempDir()
	shell(t, checkout, `go build -o "$TO" ./cmd/ace`, "TO="+dir)
	env := []string{"PATH=" + dir + ":" + os.Getenv("PATH"), "no_proxy=*"}
	check(t, os.WriteFile(filepath.Join(dir, "policy.csv"), []byte("sender,public,secret\npublic,1,1\nsecret,0,1\n"), 0o600))
	shell(t, dir, "ace setup --policy policy.csv --out keys", env...)
	report := make([]byte, 1200_000)
	rand.Read(report)
	check(t, os.WriteFile(filepath.Join(dir, "report.pdf"), report, 0o600))

	s := newSite(t, "-k", filepath.Join(dir, "keys/sanitizer.key"), withMetrics)
	g := s.start("--retain=1")
	s.awaitExpiry(g, 1) // as on any gateway that has run for a while
	g.Stop()
	g = s.start()
	script := strings.ReplaceAll(example(t, "Send and receive"), "http://127.0.0.1:8473", g.URL)
	send, receive, found := strings.Cut(script, "\nsleep ")
	if !found {
		t.Fatal("the example does not wait between sending and receiving")
	}
	shell(t, dir, send+"\ndeclare -p next >variables", env...)
	eventually(t, "the queue is empty", func() bool { return s.metric(g, "acegate_queue_cells") == 0 })
	written := s.metric(g, "acegate_board_newest") + 250 // well over one lead of cells
	eventually(t, "the cells are shown", func() bool { return s.metric(g, "acegate_board_newest") > written })
	shell(t, dir, ". ./variables # "+receive, env...)
	if !bytes.Equal(must(os.ReadFile(filepath.Join(dir, "copy.pdf")))(t), report) {
		t.Error("the copy differs")
	}

	board := s.get(g.URL + "/board")
	wantReply(t, board, http.StatusOK, "")
	check(t, os.WriteFile(filepath.Join(dir, "board"), board.Body, 0o600))
	shell(t, dir, "status=0; ace decrypt -k keys/receivers/public.key -o nothing board || status=$?; test $status = 3", env...)
}

func TestSystemdUnit(t *testing.T) {
	t.Parallel()
	unit := string(must(os.ReadFile("../../acegate.service"))(t))
	_, command, _ := strings.Cut(unit, "\nExecStart=/usr/local/bin/acegate ")
	command, _, _ = strings.Cut(command, "\n")
	s := newSite(t)
	dir := filepath.Dir(s.KeyFile)
	args := strings.Fields(strings.NewReplacer("/etc/acegate", dir, "/var/lib", dir, ":8473", ":0").Replace(command))
	g := must(rig.StartGateway(binary, args...))(t)
	reap(t, g.Process)
	s.wantMessages(g)
	for setting, want := range map[string]bool{
		"ExecReload=/bin/kill -HUP $MAINPID": true,
		"RestartPreventExitStatus=":          false, // a crash ends with 2
		"LoadCredential=":                    false, // a reload would find the old key
	} {
		if strings.Contains(unit, "\n"+setting) != want {
			t.Errorf("want %s in the unit: %v", setting, want)
		}
	}

	if _, err := exec.LookPath("systemd-analyze"); err != nil {
		t.Log("only the unit's command was checked:", err)
		return
	}
	unit = strings.Replace(unit, "/usr/local/bin/acegate", binary, 1)
	check(t, os.WriteFile(filepath.Join(dir, "acegate.service"), []byte(unit), 0o600))
	shell(t, dir, `out=$(systemd-analyze verify ./acegate.service 2>&1) && ! grep acegate <<<"$out" || { echo "$out"; false; }`)
}
