package main

import (
	"errors"
	"fmt"
	"os/exec"
	"runtime"
	"syscall"

	"github.com/acecore/acecore/peers/internal/markdown"
)

// narrowTables measure a 32-bit build, on the one kind of machine that runs it natively.
func narrowTables() []table {
	if runtime.GOARCH != "amd64" || runtime.GOOS == "darwin" {
		return nil
	}
	return []table{{"386", "GOARCH=386, bare ristretto255, 64 roles", []string{"sanitize-64", "encrypt-64"}, inTempDir(measure386)}}
}

// measure386 builds this program for 386, and has it measure the named tables.
func measure386(dir string, t turns, names []string) ([][]string, error) {
	program, err := build(dir, "", module+"/peers/cmd/compare", "GOARCH=386")
	if err != nil {
		return nil, err
	}
	cells := [][]string{{"work", "time a slot", "voi", "speed against voi", "target"}}
	for _, name := range names {
		cmd := exec.Command(program, "-run", "^"+name+"/generic$",
			"-rounds", fmt.Sprint(t.rounds), "-turn", t.turn.String(), "-limit", t.limit.String())
		cmd.Env = append(cmd.Environ(), "ACE_BACKEND=")
		out, err := output(cmd)
		if errors.Is(err, syscall.ENOEXEC) {
			return notMeasured("This machine runs no 386 programs. ./cmd/count counts their instructions."), nil
		} else if err != nil {
			return nil, err
		}
		rows := markdown.Rows(string(out))
		if len(rows) != 3 {
			return nil, fmt.Errorf("want a header and two rows, got:\n%s", out)
		}
		ours, voi := rows[1], rows[2]
		cells = append(cells, []string{name, ours[1], voi[1], ours[2], ours[3]})
	}
	return cells, nil
}
