package main

import (
	"strings"
	"testing"
)

func TestAStreamCannotDriveTheTerminal(t *testing.T) {
	var screen strings.Builder
	warnings := 0
	stream := terminalStream{&screen, func() {}, func() { warnings++ }}
	for _, piece := range []string{"half ", "a line\n", "\x1b[2J"} {
		if n, err := stream.Write([]byte(piece)); n != len(piece) || err != nil {
			t.Fatal(n, err)
		}
	}
	if want := "half a line\n" + `\x1b[2J`; screen.String() != want || warnings != 1 {
		t.Errorf("got %q and %d warnings, want %q and 1", screen.String(), warnings, want)
	}
}
