package main

import (
	"bytes"
	"errors"
	"io"

	"filippo.io/age"

	"github.com/acecore/acecore/internal/bench/measure"
	"github.com/acecore/acecore/internal/bench/workload"
)

// age is the yardstick for bulk data. It does less: it has no sanitizer, no signatures
// and one key exchange for a whole file. So these ratios have no targets.

const (
	bulkRoles = 3
	bulkSize  = 8 << 20
)

func ageTables() []table {
	const against = " cells against age, with 3 roles or recipients and a message of 8 MiB"
	return []table{
		{"age-16k", "16 KiB" + against, backendNames(), againstAge(16 << 10)},
		{"age-1m", "1 MiB" + against, backendNames(), againstAge(1 << 20)},
	}
}

func againstAge(capacity int) func(turns, []string) ([][]string, error) {
	return func(t turns, backends []string) ([][]string, error) {
		system, err := workload.New(workload.Shape{Roles: bulkRoles, Capacity: capacity}, nil)
		if err != nil {
			return nil, err
		}
		encrypt, decrypt, err := ageCalls(workload.Random(bulkSize))
		if err != nil {
			return nil, err
		}
		yardstick := []*contender{contend(bulkSize, encrypt), contend(bulkSize, decrypt)}
		var ours []*contender // each verb of each back end
		for _, name := range backends {
			l, err := loadOn(name, system, bulkSize/capacity)
			if err != nil {
				return nil, err
			}
			for _, op := range verbs {
				call := l.Call(op)
				ours = append(ours, contend(bulkSize, func() { on(name, call) }))
			}
		}
		t.race(append(yardstick, ours...)...)

		both := sum(yardstick)
		cells := [][]string{
			{"implementation", "Encrypt", "Sanitize", "Decrypt", "time of all, over age's"},
			{"age", throughput(yardstick[0]), "", throughput(yardstick[1]), times(both.over(both))},
		}
		for i, name := range backends {
			c := ours[i*len(verbs):][:len(verbs)]
			cells = append(cells, []string{"acecore `" + name + "`", throughput(c[0]), throughput(c[1]), throughput(c[2]), times(sum(c).over(both))})
		}
		return cells, nil
	}
}

// throughput is for a contender whose unit is a byte.
func throughput(c *contender) string {
	s := measure.Summarize(c.times)
	return measure.Number(1e3/s.Median) + " MB/s" + spread(s)
}

// ageCalls returns age's two operations on a message, once it has come through them. Like
// ours, they write to buffers that exist already. The reader is the last recipient.
func ageCalls(message []byte) (encrypt, decrypt func(), failed error) {
	var (
		identity   *age.X25519Identity
		recipients []age.Recipient
	)
	for range bulkRoles {
		if identity, failed = age.GenerateX25519Identity(); failed != nil {
			return nil, nil, failed
		}
		recipients = append(recipients, identity.Recipient())
	}
	var file bytes.Buffer
	read := make([]byte, len(message))
	encrypt = func() {
		file.Reset()
		w, err := age.Encrypt(&file, recipients...)
		if err == nil {
			_, err = w.Write(message)
			err = errors.Join(err, w.Close())
		}
		failed = errors.Join(failed, err)
	}
	decrypt = func() {
		r, err := age.Decrypt(bytes.NewReader(file.Bytes()), identity)
		if err == nil {
			_, err = io.ReadFull(r, read)
		}
		failed = errors.Join(failed, err)
	}
	encrypt()
	if decrypt(); failed == nil && !bytes.Equal(read, message) {
		failed = errors.New("age changed the message")
	}
	return encrypt, decrypt, failed
}
