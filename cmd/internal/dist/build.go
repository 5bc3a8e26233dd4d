package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

const module = "github.com/acecore/acecore"

type target struct{ os, arch string }

// A program is built from cmd/NAME in its module's folder.
type program struct {
	name, folder string
	version      string   // the variable that holds its version
	only         string   // the one system whose archives have it, if any
	documents    []string // what goes with it
}

var programs = []program{
	{name: "ace", folder: ".", version: module + "/cmd/internal/version.release"},
	{name: "acebench", folder: ".", version: module + "/cmd/internal/version.release"},
	{name: "acegate", folder: "gateway", version: "main.release", only: "linux", documents: []string{"gateway/acegate.service"}},
}

// build returns the path of the program's binary.
func (b *builder) build(p program, t target) (string, error) {
	binary := filepath.Join(b.work, t.os+"-"+t.arch, p.name)
	if t.os == "windows" {
		binary += ".exe"
	}
	_, err := p.runGo(t, "build", "-o", binary, "-ldflags=-s -w -X "+p.version+"="+b.version)
	return binary, err
}

// runGo runs a go command on the program's package.
func (p program) runGo(t target, args ...string) (string, error) {
	cmd := exec.Command("go", append(args, "./cmd/"+p.name)...)
	cmd.Dir = p.folder
	// Each setting that changes the output is fixed, whatever the caller's are.
	cmd.Env = append(cmd.Environ(), "CGO_ENABLED=0", "GOOS="+t.os, "GOARCH="+t.arch, "GOAMD64=v1", "GOARM=7", "GOARM64=v8.0",
		"GOFLAGS=-mod=readonly -trimpath -buildvcs=false", "GOFIPS140=off", "GOWORK=off")
	return output(cmd)
}

func output(cmd *exec.Cmd) (string, error) {
	cmd.Stderr = os.Stderr
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w", strings.Join(cmd.Args, " "), err)
	}
	return string(out), nil
}
