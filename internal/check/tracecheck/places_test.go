package tracecheck

import (
	"regexp"
	"slices"
	"strings"

	"github.com/acecore/acecore/internal/check/tracecheck/mirror"
)

const module = "github.com/acecore/acecore/"

// mayDiffer lists the functions outside the runtime where traces may differ.
// docs/constant-time.md must say why each is safe.
var mayDiffer = map[string]mirror.Treatment{
	module + "internal/curve/eddsa.(*Verifier).VerifyVarTime":      mirror.Skip,
	module + "internal/cell.(*Params).damageCause":                 mirror.Skip,
	module + "internal/bignum/nsquare.(*scalarKernel).pickVarTime": mirror.Mute,
}

// sameOutcome is for runs that return the same error, or reject as many cells.
var sameOutcome = mirror.Policy{Treat: treat, SkipCall: func(_, _ mirror.Function) bool { return false }, Watch: isUnproved}

// isUnproved leaves out the kernels, whose addresses package asmcheck follows for all inputs.
func isUnproved(f mirror.Function) bool {
	return !strings.HasPrefix(f.Name, module) || !strings.HasSuffix(f.File, ".s")
}

func treat(f mirror.Function) mirror.Treatment {
	if isRuntime(f) {
		return mirror.Skip
	}
	return mayDiffer[f.Name]
}

// runtimeFile matches with and without -trimpath.
var runtimeFile = regexp.MustCompile(`(?:^|/src/)(?:internal/)?runtime/(.*)`)

// isRuntime leaves out the parts of the runtime that work on the caller's data or
// run its code: comparisons, division in software, and deferred calls.
func isRuntime(f mirror.Function) bool {
	m := runtimeFile.FindStringSubmatch(f.File)
	return m != nil && !slices.Contains([]string{"alg.go", "vlrt.go", "vlop_arm.s"}, m[1]) && f.Name != "runtime.deferreturn"
}

// onRejection lists where a cell that Sanitize rejects may differ from one that it accepts.
var onRejection = map[string]mirror.Treatment{
	"golang.org/x/crypto/chacha20poly1305.(*chacha20poly1305).Open": mirror.Skip,
	module + "internal/cell.(*Unsealer).Unseal":                     mirror.Mute,
	module + "internal/cell.Unsealed.filterVarTime":                 mirror.Mute,
}

var anyOutcome = mirror.Policy{
	Treat: func(f mirror.Function) mirror.Treatment { return max(treat(f), onRejection[f.Name]) },
	SkipCall: func(caller, callee mirror.Function) bool {
		return callee.Name == "runtime.memequal" && onRejection[caller.Name] == mirror.Mute // the prefix
	},
	Watch: func(mirror.Function) bool { return false },
}
