package manual_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/acecore/acecore/cmd/internal/manual"
)

var helps = map[string]string{
	"--help": `Usage: tool COMMAND [OPTIONS]
       tool --version

Do things. Then stop.

Commands:
  pack   pack: a sender's files
  show   show them
`,
	"pack --help": `Usage: tool pack -k KEY [IN]

Packs, after Damgård.
.dot files stay.

Options:
  -k, --key FILE         read the sender's key from FILE [or: $KEY]; without
                         --dir it's "lost"
      --dir DIR          write to DIR
      --role ROLE        act as ROLE
      --suite NAME       use the suite NAME
      --dry[=true|false]   write nothing

Example:
    printf 'a\n' | tool pack -k a.key
`,
	"show --help": "Show them.\n\nUsage:\n  tool show --svg FILE\n\nFlags:\n  --svg FILE draw\n  --help     print this help\n\nExit status: 0 done.\n",
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// install writes all that is made from helps, and moves to a folder with a file and a subfolder.
func install(t *testing.T, tool string) {
	if testing.Short() {
		t.Skip("starts processes, which an emulator may not")
	}
	if _, err := exec.LookPath(tool); err != nil && os.Getenv("ACE_REQUIRE_TOOLS") == "" {
		t.Skip(err)
	}
	c, err := manual.Read("tool", func(args ...string) (string, error) { return helps[strings.Join(args, " ")], nil })
	must(t, err)
	home := t.TempDir()
	t.Setenv("HOME", home)
	t.Setenv("LC_ALL", "C.UTF-8")
	for _, files := range []map[string]string{c.Completions(), c.Pages("v1"), {"work/a.key": "", "work/also/x": ""}} {
		for name, text := range files {
			must(t, os.MkdirAll(filepath.Dir(filepath.Join(home, name)), 0o755))
			must(t, os.WriteFile(filepath.Join(home, name), []byte(text), 0o644))
		}
	}
	t.Chdir(filepath.Join(home, "work"))
}

func output(t *testing.T, name string, args ...string) string {
	t.Helper()
	out, err := exec.Command(name, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", name, err, out)
	}
	return string(out)
}

// Each driver prints what its shell offers for a line, one candidate at the start of each line.
var drivers = map[string][]string{
	"bash": {"--norc", "-c", `. ~/bash-completion/completions/tool
		read -ra COMP_WORDS <<<"$0"; [[ $0 != *' ' ]] || COMP_WORDS+=('')
		COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
		_tool tool "${COMP_WORDS[COMP_CWORD]}" "${COMP_WORDS[COMP_CWORD-1]}"
		printf '%s\n' "${COMPREPLY[@]}"`},
	"fish": {"--no-config", "-c", `function tool; end; source ~/fish/vendor_completions.d/tool.fish; complete -C $argv[1]`},
	// Zsh completes only in its line editor, so this types into one, with a key that inserts all candidates.
	"zsh": {"-f", "-c", `zmodload zsh/zpty
		print -r 'fpath+=(~/zsh/site-functions); autoload compinit; compinit -u
			zle -C all complete-word _generic; bindkey "^T" all
			zstyle ":completion:all:*" completer _all_matches _complete
			zstyle ":completion:all:*" insert true
			zstyle ":completion:all:*" file-patterns "%p:globbed-files *(-/):directories"
			typed() { print -l -- ${${(z)BUFFER}[$FIRST,-1]} >~/offered; exit }; zle -N typed; bindkey "^B" typed
			PS1=ready' >~/.zshrc
		words=(${(z)${:-$0.}})
		zpty z TERM=dumb ZDOTDIR=$HOME FIRST=$#words zsh -d -i
		zpty -r z seen '*ready*'; zpty -wn z "$0"$'\x14\x02'; zpty -r z >/dev/null; cat ~/offered`},
}

func TestShellsComplete(t *testing.T) {
	for shell, driver := range drivers {
		t.Run(shell, func(t *testing.T) {
			install(t, shell)
			for line, want := range map[string]string{
				"tool ":                   "pack show",
				"tool --v":                "--version",
				"tool pack --d":           "--dir --dry",
				"tool pack -k a":          "a.key also",
				"tool pack --dir a":       "also",
				"tool pack --role ":       "",
				"tool pack --suite pai":   "paillier2048 paillier3072",
				"tool pack --dry a":       "a.key also",
				"tool pack show --s":      "--suite",
				"tool show --s":           "--svg",
				"tool show --svg a.key a": "",
			} {
				var got []string
				for offer := range strings.Lines(output(t, shell, append(slices.Clone(driver), line)...)) {
					offer, _, _ = strings.Cut(strings.TrimSpace(offer), "\t")
					if offer != "" && !strings.HasSuffix(line, " "+offer) {
						got = append(got, strings.TrimRight(offer, "/="))
					}
				}
				if slices.Sort(got); strings.Join(slices.Compact(got), " ") != want {
					t.Errorf("%q: got %q, want %q", line, got, want)
				}
			}
		})
	}
}

func TestPagesPrintTheHelp(t *testing.T) {
	install(t, "groff")
	for page, wants := range map[string][]string{
		"tool.1":      {"tool - do things SYNOPSIS", "pack pack: a sender's files", "--version print", "tool-pack(1) tool-show(1)"},
		"tool-show.1": {"OPTIONS --svg FILE draw --help print this help EXIT STATUS 0 done."},
		"tool-pack.1": {
			"SYNOPSIS tool pack -k KEY [IN] DESCRIPTION Packs, after Damgård. .dot files stay.",
			`-k, --key FILE read the sender's key from FILE [or: $KEY]; without --dir it's "lost" --dir DIR`,
			"--dry write nothing", `EXAMPLES printf 'a\n' | tool pack -k a.key`,
		},
	} {
		text := strings.Join(strings.Fields(output(t, "groff", "-man", "-ww", "-Tutf8", "-P-cbou", "../"+page)), " ")
		for _, want := range wants {
			if !strings.Contains(text, want) || strings.Contains(text, "warning") {
				t.Errorf("%s lacks %q, or has a warning:\n%s", page, want, text)
			}
		}
	}
}

func TestHelpThatWouldBeMisreadIsRefused(t *testing.T) {
	const start = "Usage: tool\n\nDoes.\n\nOptions:\n"
	for _, help := range []string{"", "Usage: tool\n", start + "      --rate uint   cells a second\n", start + "a note\n"} {
		if _, err := manual.Read("tool", func(...string) (string, error) { return help, nil }); err == nil {
			t.Errorf("%q was accepted", help)
		}
	}
}
