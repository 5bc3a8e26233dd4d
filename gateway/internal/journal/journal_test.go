package journal

import (
	"errors"
	"log/slog"
	"strings"
	"testing"
)

func TestEmbeddedLog(t *testing.T) {
	ctx := t.Context()
	j, err := Embed(ctx, t.TempDir(), System{Fingerprint: "test", CellSize: 100}, slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	defer j.Close()
	// No kill -9 would show this: the kernel's cache outlives a process.
	if !j.embedded.server.Load().JetStreamConfig().SyncAlways {
		t.Error("the server acknowledges before fsync")
	}

	for i, step := range []struct {
		seq  uint64
		want error
	}{{2, ErrRolledBack}, {1, nil}, {1, ErrConflict}, {2, nil}, {3, nil}} {
		if err := j.Queue.Append(ctx, step.seq, []byte{byte(step.seq)}); !errors.Is(err, step.want) {
			t.Fatalf("step %d: got %v, want %v", i, err, step.want)
		}
	}
	for _, keep := range []uint64{0, 1, 3} {
		if err := j.Queue.Trim(ctx, keep); err != nil {
			t.Fatal(err)
		}
		if r, err := j.Queue.From(ctx, 1); err != nil || r.Seq != max(1, keep) || uint64(r.Data[0]) != r.Seq {
			t.Errorf("after trimming to %d the oldest is %v, %v", keep, r, err)
		}
	}
	if _, err := j.Queue.From(ctx, 4); !errors.Is(err, ErrEnd) {
		t.Errorf("got %v past the end", err)
	}
}

func TestCheckURLs(t *testing.T) {
	for list, good := range map[string]bool{
		"nats://a":                       true,
		"tls://u:se%2Fcret@a:1, tls://b": true,
		"nats://secret@a":                true,
		"a:4222":                         false,
		"nats://a,":                      false,
		"nats://u:12/secret@a":           false,
		"nats://u:12#secret@a":           false,
		"nats://u:secret,x@a":            false,
		"nats://u:secret%@a":             false,
	} {
		if err := checkURLs(list); (err == nil) != good || err != nil && strings.Contains(err.Error(), "secret") {
			t.Errorf("%s: got %v", list, err)
		}
	}
}
