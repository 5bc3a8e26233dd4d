package tracecheck

import (
	"fmt"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/policy"
	"github.com/acecore/acecore/internal/check/spec"
)

// compactJobs lists the calls of variant i in the compact suite. The system has two
// positions, and the reader is in several audiences at each.
//
// From one variant to the next these secrets change: the sender's passes, which gate is
// not sound and why, and which audience matches, at which position.
func compactJobs(v variant, i int) []job {
	const levels, reader = 40, 23
	names := make([]string, levels)
	for j := range names {
		names[j] = role(j)
	}
	w := &world{variant: v, shape: shape{ace.Compact, levels}, config: ace.Config{Suite: ace.Compact, Capacity: capacity}}
	w.master = must(ace.Setup(must(policy.BellLaPadula(names...)), w.config))
	if k := spec.Split(w.master).N; k != 2 {
		panic(fmt.Sprint("the plan has ", k, " positions"))
	}
	if w.message = make([]byte, capacity+capacity/2); v.fill != nil {
		v.fill(w.message)
		random(w.seed[:])
	}

	// The nodes have seven levels. Level 22 is in the reader's node, so it uses position 1.
	sender := role([]int{0, 22, 12}[i])
	sealed := w.sealedBy(sender)
	unsound := w.resealed(sealed, func(s *spec.Sealed) {
		switch i {
		case 0:
			copy(s.Gates[0][2*pointSize:], spec.G)
		case 1:
			clear(s.Gates[1])
		default:
			ones(s.Gates[1][pointSize:][:pointSize])
		}
	})
	invalid := w.resealed(sealed, func(s *spec.Sealed) {
		for _, entry := range s.Entries {
			[]func(){func() { entry.Wrap[0]++ }, func() { clear(entry.Load) }, func() { ones(entry.Load) }}[i]()
		}
	})
	sanitize := func(name string, input []byte, outcome string) job {
		return w.job(name, "sanitize", w.master.SanitizerKey(), input, outcome)
	}
	decrypt := func(name string, input []byte, outcome string) job {
		return w.job(name, "decrypt", must(w.master.ReceiverKey(role(reader))), w.sanitized(input), outcome)
	}
	read := decrypt("Decrypt", sealed, "ok")
	read.output = w.message
	return []job{
		w.job("Encrypt", "encrypt", must(w.master.SenderKey(sender)), w.message, "ok"),
		// A cell with sound gates takes the same steps as one without.
		sanitize("Sanitize", [][]byte{sealed, unsound, sealed}[i], []string{"ok", "rejected", "ok"}[i]),
		sanitize("Sanitize with a gate that is not sound", unsound, "rejected"),
		read,
		decrypt("Decrypt with no right", [][]byte{w.sealedBy(role(reader + 1)), unsound, make([]byte, len(sealed))}[i], "unread"),
		decrypt("Decrypt of an invalid cell", invalid, "invalid"),
	}
}
