// Command model prints the cycles that llvm-mca predicts for one slot of a bare
// Sanitize, on CPUs that are not at hand. Run it from the folder asm.
//
// It disassembles the kernels, models each run of straight-line code on its own, and
// weighs it by how often a slot runs it. That leaves out the Go code between kernels,
// the shared inversion, cache misses, and waits for a store to reach a load.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
)

type backend struct {
	name    string
	lanes   int
	windows int // of a shared table
}

var targets = map[string]struct {
	triple, cpus string
	backends     []backend
}{
	"arm64": {"aarch64", "cortex-a53,cortex-a55,cortex-a510,cortex-a72,neoverse-n1,neoverse-n2,neoverse-v1,neoverse-v2", []backend{{"ARM64", 1, 51}, {"NEON", 2, 51}}},
	"amd64": {"x86_64", "icelake-server", []backend{{"ADX", 1, 51}, {"AVX2", 4, 43}, {"AVX512", 8, 43}, {"IFMA", 8, 43}}},
}

var (
	arch   = flag.String("arch", "arm64", "arm64 or amd64")
	cpus   = flag.String("cpus", "", "llvm-mca's `names` for the CPUs, with commas")
	suffix = flag.String("llvm", "-19", "what follows the names of the LLVM tools")
)

func main() {
	log.SetFlags(0)
	flag.Parse()
	if err := model(); err != nil {
		log.Fatal(err)
	}
}

func model() error {
	target, ok := targets[*arch]
	if !ok {
		return fmt.Errorf("there are no kernels for %q", *arch)
	}
	if *cpus == "" {
		*cpus = target.cpus
	}
	dir, err := os.MkdirTemp("", "model")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	binary := filepath.Join(dir, "lanes")
	if _, err := run("", "env", "GOOS=linux", "GOARCH="+*arch, "go", "-C", "..", "test", "-c", "-o", binary, "./internal/curve/lanes"); err != nil {
		return err
	}

	program, err := disassemble(binary)
	if err != nil {
		return err
	}
	for _, b := range target.backends {
		pieces, err := program.pieces(b)
		if err != nil {
			return err
		}
		instructions, products := 0, 0
		for _, p := range pieces {
			instructions += p.runs * len(p.lines)
			products += p.runs * multiplications(p.lines)
		}
		fmt.Printf("%-6s %-16s %7d\n", strings.ToLower(b.name), "instructions", instructions/b.lanes)
		fmt.Printf("%-6s %-16s %7d\n", strings.ToLower(b.name), "multiplications", products/b.lanes)
		for cpu := range strings.SplitSeq(*cpus, ",") {
			n, err := cycles(pieces, target.triple, cpu)
			if err != nil {
				return err
			}
			fmt.Printf("%-6s %-16s %7d cycles\n", strings.ToLower(b.name), cpu, n/b.lanes)
		}
	}
	return nil
}

func run(input, name string, args ...string) (string, error) {
	var stderr strings.Builder
	cmd := exec.Command(name, args...)
	cmd.Stdin, cmd.Stderr = strings.NewReader(input), &stderr
	out, err := cmd.Output()
	if err != nil || strings.Contains(stderr.String(), "not a recognized processor") {
		return "", fmt.Errorf("%s failed: %s%w", name, &stderr, err)
	}
	return string(out), nil
}

var totalCycles = regexp.MustCompile(`Total Cycles:\s*(\d+)`)

func cycles(pieces []piece, triple, cpu string) (int, error) {
	const iterations = 4
	var input strings.Builder
	for _, p := range pieces {
		fmt.Fprintf(&input, "# LLVM-MCA-BEGIN\n%s\n# LLVM-MCA-END\n", strings.Join(p.lines, "\n"))
	}
	report, err := run(input.String(), "llvm-mca"+*suffix, "-mtriple="+triple, "-mcpu="+cpu,
		fmt.Sprint("-iterations=", iterations), "-instruction-info=false", "-resource-pressure=false")
	if err != nil {
		return 0, err
	}
	counts, total := totalCycles.FindAllStringSubmatch(report, -1), 0
	if len(counts) != len(pieces) {
		return 0, fmt.Errorf("llvm-mca modelled %d pieces of %d", len(counts), len(pieces))
	}
	for i, p := range pieces {
		n, _ := strconv.Atoi(counts[i][1]) // digits
		total += p.runs * n
	}
	return total / iterations, nil
}
