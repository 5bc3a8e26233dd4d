package main

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"runtime"
	"strings"

	"github.com/klauspost/cpuid/v2"

	"github.com/acecore/acecore/cmd/internal/version"
	"github.com/acecore/acecore/internal/backend"
	"github.com/acecore/acecore/internal/bench/measure"
)

// A machine is where a report was made.
type machine struct {
	Version  string   `json:"version"`
	Go       string   `json:"go"`
	OS       string   `json:"os"`
	Arch     string   `json:"arch"`
	CPU      string   `json:"cpu"`
	Threads  int      `json:"threads"`
	Backend  string   `json:"backend"` // the one that the library chose
	Backends []string `json:"backends"`
}

func thisMachine() machine {
	cpuinfo, _ := os.ReadFile("/proc/cpuinfo") // only Linux has it, and it is only a fallback
	name := cmp.Or(strings.TrimSpace(cpuid.CPU.BrandName), modelName(string(cpuinfo)))
	if core := backend.Host().Core; name == "" && core != 0 {
		name = fmt.Sprintf("implementer %#x, part %#x", core>>12, core&0xfff)
	}
	return machine{
		Version: version.String(), Go: runtime.Version(), OS: runtime.GOOS, Arch: runtime.GOARCH,
		CPU: cmp.Or(name, "unknown"), Threads: allThreads,
		Backend: backend.Active().String(), Backends: names(backend.Host().Usable()),
	}
}

// modelName finds the CPU in the text of /proc/cpuinfo, whose keys differ by architecture.
func modelName(cpuinfo string) string {
	for line := range strings.Lines(cpuinfo) {
		key, value, _ := strings.Cut(line, ":")
		switch strings.ToLower(strings.TrimSpace(key)) {
		case "model name", "cpu model", "uarch", "cpu":
			return strings.Join(strings.Fields(value), " ")
		}
	}
	return ""
}

func (m machine) writeText(out *bytes.Buffer) {
	backends := make([]string, len(m.Backends))
	for i, name := range m.Backends {
		if backends[i] = name; name == m.Backend {
			backends[i] += " (in use)"
		}
	}
	fmt.Fprintf(out, "acebench   %s, %s %s/%s\n", m.Version, m.Go, m.OS, m.Arch)
	fmt.Fprintf(out, "CPU        %s, %s\n", m.CPU, measure.Plural(m.Threads, "thread"))
	fmt.Fprintf(out, "Back ends  %s\n", strings.Join(backends, ", "))
}
