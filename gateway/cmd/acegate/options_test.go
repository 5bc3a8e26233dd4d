package main

import (
	"errors"
	"io"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

// TestOptions parses alone: nothing is bound or opened.
func TestOptions(t *testing.T) {
	t.Setenv("ACEGATE_NATS", "")
	const base, a, tls = "-k key --data dir ", "--lane a=127.0.0.1:1 ", " --tls-cert c --tls-key k"
	for args, want := range map[string]string{
		base:                                              "",
		base + "--listen [::1]:0":                         "",
		base + "--listen :0" + tls:                        "",
		base + "--listen :0":                              "loopback only",
		base + "--listen 0.0.0.0:0":                       "loopback only",
		base + "--listen [::]:0":                          "loopback only",
		base + "--listen=":                                "loopback only",
		base + "--listen 8473":                            "missing port",
		base + "--metrics :0" + tls:                       "give --metrics-client-ca",
		base + "--metrics-client-ca c":                    "needs --metrics",
		base + "--tls-cert c":                             "go together",
		base + "--tls-client-ca c":                        "needs --tls-cert",
		base + "--rate 0":                                 "--rate must",
		base + "--rate 100001":                            "--rate must",
		base + "--rate -1":                                "--rate",
		base + "--queue 0":                                "--queue must",
		base + "--retain 0":                               "--retain must",
		base + "--lead 1ms":                               "--lead must",
		base + "--max-conns 1":                            "--max-conns must",
		base + "--timeout 0":                              "--timeout must",
		base + "--nats nats://a":                          "either --data or --nats",
		base + "--nats-ca c":                              "need --nats",
		base + "-nats=nats://u:secret@a":                  "two dashes",
		base + "nats://u:secret@a":                        "without an option",
		base + "--queue 90s --retain 48h":                 "",
		base + "--queue 1000h":                            "--queue must",
		base + "--retain 7d":                              "a time such as",
		base + "--retain -1s":                             "a time such as",
		base + "--retain 0s":                              "--retain must",
		base + a + "--lane b=[::1]:1,share=0":             "",
		base + "--lane a=:0,client-ca=c,share=1000" + tls: "",
		base + a + "--listen [::1]:0":                     "either --lane or --listen",
		base + a + a:                                      "duplicate lane name a",
		base + a + "--lane b=127.0.0.1:1":                 "same address",
		base + strings.Repeat(a, 33):                      "at most 32",
		base + "--lane a=:0":                              "loopback only",
		base + "--lane 127.0.0.1:1":                       "NAME=ADDRESS",
		base + "--lane =127.0.0.1:1":                      "a lane's name",
		base + "--lane a=[::1]:1,b=[::1]:2":               "its own --lane",
		base + "--lane a=[::1]:1,share=0":                 "nobody could send",
		base + "--lane a=[::1]:1,share=-1":                "from 0 to 1000",
		base + "--lane a=[::1]:1,share=1,share=2":         "twice",
		base + "--lane a=[::1]:1,client-ca=":              "client-ca=FILE",
		base + "--lane a=[::1]:1,client-ca=c":             "needs --tls-cert",
		base + "--lane-bandwidth 5":                       "needs --lane",
		"-k key":                                          "either --data or --nats",
		"--data dir":                                      "with -k",
		"-k key --nats nats://a --nats-key k":             "go together",
		"-k k --nats nats://a --nats-replicas 6":          "from 1 to 5",
	} {
		_, err := parseOptions(strings.Fields(args), io.Discard)
		if (err == nil) != (want == "") || err != nil && (!strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "secret")) {
			t.Errorf("%s: got %v, want %q", args, err, want)
		}
	}
}

func TestDefaults(t *testing.T) {
	t.Setenv("ACEGATE_NATS", "nats://a")
	o, err := parseOptions([]string{"-k", "key", "--rate", "10"}, io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	if o.cluster.URLs != "nats://a" || o.terms.Queue != 600 || o.terms.Retain != 6000 || o.operator.resolved != nil {
		t.Errorf("got %+v", o)
	}
}

func TestAmounts(t *testing.T) {
	for text, want := range map[string]uint64{"7": 7, "90s": 2700, "1h30m": 162_000, "1ms": 1, "1.5s": 45} {
		o, err := parseOptions([]string{"-k", "key", "--data", "dir", "--queue", text, "--retain", text, "--rate", "30"}, io.Discard)
		if err != nil || o.terms.Queue != want || o.terms.Retain != want {
			t.Errorf("%s: got %+v, %v; want %d cells", text, o, err, want)
		}
	}
}

// TestHelpCanBeParsed keeps the shape from which the man page and completion are made.
func TestHelpCanBeParsed(t *testing.T) {
	var help strings.Builder
	if _, err := parseOptions([]string{"--help"}, &help); !errors.Is(err, pflag.ErrHelp) {
		t.Fatal(err)
	}
	_, options, _ := strings.Cut(help.String(), "\nOptions:\n")
	flag, flags := regexp.MustCompile(`^  (?:-\w, |    )--[a-z-]+(?: \S+)?  +\S`), 0
	for line := range strings.Lines(options) {
		if flag.MatchString(line) {
			flags++
		} else if !strings.HasPrefix(line, strings.Repeat(" ", 10)) {
			t.Errorf("neither a flag nor the rest of one: %q", line)
		}
	}
	if flags < 20 {
		t.Errorf("%d flags in:\n%s", flags, &help)
	}
}

func TestVersion(t *testing.T) {
	var out strings.Builder
	_, err := parseOptions([]string{"--version"}, &out)
	if !errors.Is(err, pflag.ErrHelp) || !regexp.MustCompile(`^acegate \S+, \w+/\w+, back end \w+\n$`).MatchString(out.String()) {
		t.Errorf("got %q, %v", &out, err)
	}
}

func TestManualHasEveryOption(t *testing.T) {
	var help strings.Builder
	if _, err := parseOptions([]string{"--help"}, &help); !errors.Is(err, pflag.ErrHelp) {
		t.Fatal(err)
	}
	manual, err := os.ReadFile("../../../docs/gateway.md")
	if err != nil {
		t.Fatal(err)
	}
	options := regexp.MustCompile(`--[a-z-]+ `).FindAllString(help.String(), -1)
	if len(options) == 0 {
		t.Error("the help lists no options")
	}
	for _, option := range options {
		if !regexp.MustCompile("`" + strings.TrimSpace(option) + "[ `]").Match(manual) {
			t.Errorf("the manual lacks %s", option)
		}
	}
}
