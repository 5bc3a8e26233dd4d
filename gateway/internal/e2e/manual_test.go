//go:build linux

package e2e

import (
	"bytes"
	"crypto/rand"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/acecore/acecore/gateway/internal/rig"
)

const checkout = "../../.."

// examples returns the shell examples under a heading of the manual.
func examples(t *testing.T, heading string) (scripts []string) {
	_, text, _ := strings.Cut(string(must(os.ReadFile(filepath.Join(checkout, "docs/gateway.md")))(t)), "# "+heading+"\n")
	text, _, _ = strings.Cut(text, "\n##")
	for _, block := range strings.Split(text, "\n```sh\n")[1:] {
		script, _, _ := strings.Cut(block, "```")
		scripts = append(scripts, script)
	}
	if len(scripts) == 0 {
		t.Fatalf("the manual has no example under %q", heading)
	}
	return scripts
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
	shell(t, dir, clone+examples(t, "Install")[0], "GOBIN="+dir, "GOPROXY=off", "CHECKOUT="+must(filepath.Abs(checkout))(t))
	s := newSite(t)
	g := must(rig.StartGateway(filepath.Join(dir, "acegate"), s.args()...))(t)
	reap(t, g.Process)
	s.deliver(g, s.seal("installed"))
	s.wantMessages(g, "installed")
}

// TestClients runs the manual's clients, with a message of several records.
func TestClients(t *testing.T) {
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

	s := newSite(t, append(lanes("plant", "office"), "-k", filepath.Join(dir, "keys/sanitizer.key"))...)
	g := s.start()
	urls := strings.NewReplacer("http://127.0.0.1:8473", g.Lanes["plant"], "http://127.0.0.1:8474", g.Lanes["office"])
	run := func(script string) { shell(t, dir, urls.Replace(script), env...) }
	arrived := func(pattern string) bool {
		names := must(filepath.Glob(filepath.Join(dir, pattern)))(t)
		if len(names) > 1 || len(names) == 1 && !bytes.Equal(must(os.ReadFile(names[0]))(t), report) {
			t.Fatalf("%q is not one copy of the report", names)
		}
		return len(names) == 1
	}

	curl := examples(t, "With curl")
	run(curl[0] + curl[1])
	// The first fetches find none or part of the message, and so fail.
	eventually(t, "curl has fetched the report", func() bool { run(strings.TrimSpace(curl[2]) + " || true"); return arrived("messages/*") })
	run(curl[2])
	arrived("messages/*")
	run("status=0; cat cells/* | ace decrypt -k keys/receivers/public.key -o nothing || status=$?; test $status = 3")

	send, receive, _ := strings.Cut(examples(t, "Send and receive")[0], "\n")
	run(send)
	eventually(t, "ace receive has the report", func() bool { run(receive); return arrived("inbox/report.pdf") })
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
