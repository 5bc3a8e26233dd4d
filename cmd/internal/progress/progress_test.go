package progress

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestDrawsAndErases(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var screen strings.Builder
		line := &Line{out: &screen, columns: 6}
		statuses := make(chan string, 3)
		statuses <- "too long"
		statuses <- "ab"
		statuses <- "c"
		stop := line.Show(func() string { return <-statuses })
		time.Sleep(interval * 5 / 2)
		if _, err := fmt.Fprintln(line, "note"); err != nil {
			t.Fatal(err)
		}
		time.Sleep(interval)
		stop()
		stop()
		if want := "\rtoo l\r" + "\rab   \r" + "\r  \rnote\n" + "\rc\r" + "\r \r"; screen.String() != want {
			t.Errorf("drew %q, want %q", screen.String(), want)
		}
	})
}

func TestSilentOffTerminal(t *testing.T) {
	log, err := os.Create(filepath.Join(t.TempDir(), "log"))
	if err != nil {
		t.Fatal(err)
	}
	synctest.Test(t, func(*testing.T) {
		defer New(log).Show(func() string { return "working" })()
		time.Sleep(3 * interval)
	})
	if err := log.Close(); err != nil {
		t.Fatal(err)
	}
	if got, err := os.ReadFile(log.Name()); err != nil || len(got) != 0 {
		t.Errorf("the log holds %q, %v", got, err)
	}
}
