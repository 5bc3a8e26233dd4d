package main

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/cmd/acebench/internal/dudect"
	"github.com/acecore/acecore/internal/bench/workload"
	"github.com/acecore/acecore/internal/cell"
	"github.com/acecore/acecore/internal/wire"
)

// A test whose classes did not differ would pass on any library. So each trial is
// run to its end: class B delivers a message, and class A does what its secret implies.
func TestClassesDifferAsNamed(t *testing.T) {
	made := systems{}
	c := timing{tests: timingTests}
	if testing.Short() {
		c.suites.values = []ace.Suite{ace.Ristretto255, ace.Compact, ace.PostQuantum}
	}
	for _, job := range c.jobs() {
		if !job.shape.HasAudiences() {
			job.shape.Roles = min(job.shape.Roles, 2)
		}
		t.Run(strings.Join([]string{describe(job.shape), job.op.String(), job.secret.String()}, "/"), func(t *testing.T) {
			b := must(newBench(made, job))
			known := b.random()
			b.random = func() []byte { return slices.Clone(known) }
			read := func(c dudect.Class) (input, message []byte) {
				trial := job.prepare(b, c)
				trial.Call(trial.Input)
				message = slices.Clone(b.out)
				if job.op == workload.Encrypt {
					message, _ = b.sanitizer.Sanitize(nil, message)
				}
				if job.op != workload.Decrypt {
					message, _ = b.receiver.Decrypt(nil, message)
				}
				return trial.Input, message
			}
			input, gotA := read(dudect.A)
			inputB, gotB := read(dudect.B)
			okA, okB := !bytes.Equal(gotA, known), bytes.Equal(gotB, known)
			switch {
			case job.secret == messages:
				okA = bytes.Equal(gotA, make([]byte, len(known)))
			case job.secret == keys && job.op == workload.Decrypt:
				okA = bytes.Equal(gotA, known) && !bytes.Equal(b.Receiver, b.twin.Receiver)
			case job.secret == keys, job.secret == passes: // neither key is the system's own
				okB = !okB
			case job.secret == gates:
				okA = okA && sealOpens(b, input)
			case job.secret == audiences:
				first := atFirstPosition(b.receiver)
				_, errA := first.Decrypt(nil, input)
				_, errB := first.Decrypt(nil, inputB)
				okA = bytes.Equal(gotA, known) && errA == nil && errors.Is(errB, ace.ErrNotForReceiver)
			case job.secret == slots:
				okA = okA && illFormedHalves(b, input[len(input)-4*b.ElementSize():]) == 1
			}
			if !okA || !okB {
				t.Errorf("the message is %x; class A delivers %x, and class B %x", known, gotA, gotB)
			}
		})
	}
}

// illFormedHalves asks Dec, which refuses them, about the receiver's slot.
func illFormedHalves(b *bench, slot []byte) (n int) {
	for half := range slices.Chunk(slot, len(slot)/2) {
		if _, err := b.receiver.Decrypt(nil, bytes.Repeat(half, b.Roles)); err != nil {
			n++
		}
	}
	return n
}

// sealOpens reports whether a cell gets as far as the check of its gates.
func sealOpens(b *bench, sealed []byte) bool {
	w, k := cell.NewScratch(), innerSanitizer(b.sanitizer)
	defer w.Release()
	return cell.NewUnsealer(k.Params(), 0, k.Fields()[0], nil).Unseal(w, 1, sealed).Rejected() == 0
}

// atFirstPosition returns k without its audiences at later positions.
func atFirstPosition(k *ace.ReceiverKey) *ace.ReceiverKey {
	const size = 1 + 32 // position ‖ x
	return parseReceiver(rewrite(wire.ReceiverKey, (*cell.Handle[cell.Receiver])(k).Get(), func(fields [][]byte) {
		later := func(audience []byte) bool { return audience[0] > 0 }
		kept := slices.DeleteFunc(slices.Collect(slices.Chunk(fields[2], size)), later)
		fields[1], fields[2] = cell.EncodeUint16(len(kept)), slices.Concat(kept...)
	}))
}

func TestForgedKeysAreFixedInOneClassOnly(t *testing.T) {
	for suite, forgers := range map[ace.Suite][]func(*bench, dudect.Class) []byte{
		ace.PostQuantum: {(*bench).senderWithSecrets, (*bench).sanitizerWithSecrets},
		ace.Compact:     {(*bench).senderWithPasses, (*bench).sanitizerWithSecrets},
	} {
		b := must(newBench(systems{}, timingJob{shape: workload.Shape{Suite: suite, Roles: 2, Capacity: timingCapacity}}))
		for i, forge := range forgers {
			if !bytes.Equal(forge(b, dudect.A), forge(b, dudect.A)) || bytes.Equal(forge(b, dudect.B), forge(b, dudect.B)) {
				t.Errorf("%v, key %d: class A varies, or class B does not", suite, i)
			}
		}
	}
}

func TestTimingVerdicts(t *testing.T) {
	for leak, want := range map[time.Duration]string{0: "\nPASS: ", time.Microsecond: "\nLEAK: "} {
		synctest.Test(t, func(t *testing.T) {
			c := timing{tests: []timingTest{{workload.Decrypt, keys, func(_ *bench, c dudect.Class) dudect.Trial {
				return dudect.Trial{Call: func([]byte) { time.Sleep(50*time.Millisecond + time.Duration(c)*leak) }}
			}}}}
			c.suites.values = []ace.Suite{ace.Ristretto255}
			var out bytes.Buffer
			if err := c.run(&out, new(status)); (err != nil) != (leak > 0) || !strings.Contains(out.String(), want) {
				t.Errorf("with a leak of %v: %v\n%s", leak, err, &out)
			}
		})
	}
}
