package games

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/policy"
	"github.com/acecore/acecore/internal/check/spec"
)

// A shape gives the rights of a policy with n roles on each side.
type shape struct {
	name  string
	allow func(n, i, j int) bool
}

func randomShape(density float64) shape {
	return shape{fmt.Sprint("random ", density), func(n, i, j int) bool {
		return rand.New(rand.NewPCG(uint64(n), uint64(i*n+j))).Float64() < density
	}}
}

var shapes = []shape{
	{"levels upward", func(_, i, j int) bool { return i <= j }},
	{"levels downward", func(_, i, j int) bool { return i >= j }},
	{"compartments", func(_, i, j int) bool { return i/5 == j/5 }},
	{"subsets", func(_, i, j int) bool { return i&j == i }},
	{"ranges", func(n, i, j int) bool { return j >= i/2 && j <= (n+i)/2 }},
	{"all but itself", func(_, i, j int) bool { return i != j }},
	{"idle roles", func(n, i, j int) bool { return i > 0 && j < n-1 }},
	randomShape(0.1), randomShape(0.5), randomShape(0.95),
}

// checkReaders sends a message from every stride-th sender to every receiver.
func checkReaders(t *testing.T, m mode, s shape, n, stride int) (positions int) {
	names := numbered("role", n)
	master := sure(ace.Setup(sure(policy.New(names, names, func(i, j int) bool { return s.allow(n, i, j) })), m.config()))
	params, sanitize := &spec.Split(master.Params()).Params, sanitizeWith(master.SanitizerKey())
	var receivers []*ace.ReceiverKey
	for _, role := range names {
		receivers = append(receivers, sure(master.ReceiverKey(role)))
	}
	for i := (n - 1) % stride; i < n; i += stride {
		message := randomMessage(params)
		sanitized := sanitize(sure(sure(master.SenderKey(names[i])).Encrypt(nil, message)))
		for j, k := range receivers {
			got, err := k.Decrypt(nil, sanitized)
			read := err == nil && string(got) == string(message)
			if read != s.allow(n, i, j) || !read && !m.bare && !errors.Is(err, ace.ErrNotForReceiver) {
				t.Fatalf("%s with %d roles: receiver %d reads sender %d: %v, %v", s.name, n, j, i, read, err)
			}
		}
	}
	return params.N
}

func TestExactlyTheAllowedReceiversReadUnderAnyPolicy(t *testing.T) {
	eachMode(t, func(t *testing.T, m mode) {
		if m.slow() {
			checkReaders(t, m, shape{"one right", func(_, i, j int) bool { return i < j }}, 2, 1)
			return
		}
		for _, s := range shapes {
			checkReaders(t, m, s, 1, 1)
			checkReaders(t, m, s, 11, 1)
		}
	})
}

// The planner chooses several positions only for larger policies.
func TestExactlyTheAllowedReceiversReadAtSeveralPositions(t *testing.T) {
	m, planned := mode{suite: ace.Compact}, map[int]bool{}
	for _, s := range shapes {
		planned[checkReaders(t, m, s, 41, 5)] = true
	}
	if !testing.Short() {
		planned[checkReaders(t, m, shapes[0], 700, 233)] = true
	}
	if !planned[1] || !planned[2] || !planned[3] && !testing.Short() {
		t.Errorf("the policies had only these numbers of positions: %v", planned)
	}
}
