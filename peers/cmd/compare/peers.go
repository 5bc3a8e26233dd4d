package main

import (
	"crypto/rand"
	"fmt"
	"runtime"
	"slices"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/internal/bench/workload"
	"github.com/acecore/acecore/internal/cores"
	"github.com/acecore/acecore/peers"
)

// A match sets each back end against the peers, on one bare ciphertext a call.
type match struct {
	op      workload.Operation
	shape   workload.Shape
	targets map[string]target // by back end, as a ratio to the first peer
}

func peerTables() []table {
	bare := func(s ace.Suite, roles int) workload.Shape { return workload.Shape{Suite: s, Roles: roles} }
	return []table{
		match{workload.Sanitize, bare(ace.Ristretto255, 64), map[string]target{
			"ifma": atLeast(10).aim(12), "avx512": atLeast(4), "avx2": atLeast(2.7).aim(3), "adx": atLeast(1.45),
			"generic": on386(atLeast(1.4)),
		}}.table("sanitize-64"),
		match{workload.Sanitize, bare(ace.Ristretto255, 4), map[string]target{
			"ifma": atLeast(7), "avx2": atLeast(2),
		}}.table("sanitize-4"),
		match{workload.Encrypt, bare(ace.Ristretto255, 64), map[string]target{
			"ifma": atLeast(7.5), "avx2": atLeast(2.4), "generic": on386(atLeast(1.1)),
		}}.table("encrypt-64"),
		match{workload.Sanitize, bare(ace.Paillier2048, 8), map[string]target{
			"ifma": atLeast(12), "adx": atLeast(2), "generic": atLeast(0.8),
		}}.table("paillier2048"),
		match{workload.Sanitize, bare(ace.Paillier3072, 8), nil}.table("paillier3072"),
	}
}

// on386 is a target that holds only for GOARCH=386.
func on386(t target) target {
	if runtime.GOARCH != "386" {
		return target{}
	}
	return t
}

func (m match) table(name string) table {
	rows := backendNames()
	for _, library := range peers.For(m.shape.Suite) {
		rows = append(rows, library.Name)
	}
	return table{name, fmt.Sprintf("Bare %v, %v, %d roles", m.op, m.shape.Suite, m.shape.Roles), rows, m.measure}
}

func (m match) measure(t turns, rows []string) ([][]string, error) {
	system, err := workload.New(m.shape, cores.Run)
	if err != nil {
		return nil, err
	}
	libraries := peers.For(m.shape.Suite)
	baseline := libraries[0].Name
	if !slices.Contains(rows, baseline) {
		rows = append(rows, baseline)
	}
	all := make([]*contender, len(rows))
	for i, name := range rows {
		var call func()
		if j := slices.IndexFunc(libraries, func(l peers.Library) bool { return l.Name == name }); j >= 0 {
			call, err = m.peerCall(libraries[j], system)
		} else {
			call, err = m.productCall(name, system)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		all[i] = contend(m.shape.Roles, call)
	}
	t.race(all...)

	cells := [][]string{{"implementation", "time a slot", "speed against " + baseline, "target"}}
	for i, name := range rows {
		ratio := all[slices.Index(rows, baseline)].over(all[i])
		label := name
		if slices.Contains(backendNames(), name) {
			label = "acecore `" + name + "`"
		}
		cells = append(cells, []string{label, all[i].time(), times(ratio), m.targets[name].judge(ratio.Median)})
	}
	return cells, nil
}

func (m match) productCall(backend string, system *workload.System) (func(), error) {
	l, err := loadOn(backend, system, 1)
	if err != nil {
		return nil, err
	}
	return l.Call(m.op), nil
}

// peerCall returns the call to time, once the product has read the message from its output.
func (m match) peerCall(library peers.Library, system *workload.System) (func(), error) {
	l, err := system.Load(1)
	if err != nil {
		return nil, err
	}
	slots, err := peers.Slots(system.Master)
	if err != nil {
		return nil, err
	}
	var (
		peer = library.New(slots)
		out  []byte
	)
	call := func() { out = peer.Sanitize(out[:0], l.Sealed, rand.Reader) }
	if m.op == workload.Encrypt {
		call = func() { out = peer.Encrypt(out[:0], l.Message, rand.Reader) }
	}
	call()
	return call, checkEverySlot(system, m.op, out, l.Message)
}

// checkEverySlot has the product take the output of op to every receiver.
func checkEverySlot(system *workload.System, op workload.Operation, out, message []byte) error {
	master, err := ace.ParseMasterKey(system.Master)
	if err != nil {
		return err
	}
	if op == workload.Encrypt {
		out, _ = master.SanitizerKey().Sanitize(nil, out)
	}
	for slot := range system.Roles {
		key, err := master.ReceiverKey(workload.Receiver(slot))
		if err != nil {
			return err
		}
		if got, err := key.Decrypt(nil, out); err != nil || !slices.Equal(got, message) {
			return fmt.Errorf("slot %d does not hold the message", slot)
		}
	}
	return nil
}
