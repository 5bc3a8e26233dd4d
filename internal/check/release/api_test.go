// Package release tests what a release promises: its API, its imports and its manual's links.
package release

import (
	"flag"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

const (
	module = "github.com/acecore/acecore"
	root   = "../../.."
)

var update = flag.Bool("update", false, "add new names to api.txt")

// list returns the fields of each line that "go list" prints.
func list(t *testing.T, args ...string) (rows [][]string) {
	if testing.Short() {
		t.Skip("runs the go command")
	}
	cmd := exec.Command("go", append([]string{"-C", root, "list"}, args...)...)
	cmd.Stderr = t.Output()
	out, err := cmd.Output()
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(out)) {
		rows = append(rows, strings.Fields(line))
	}
	return rows
}

// describe returns a line for each thing in p that a program can depend on.
func describe(p *types.Package) (lines []string) {
	qualify := func(other *types.Package) string {
		if other == p {
			return ""
		}
		return other.Name()
	}
	add := func(format, name string, typ types.Type) {
		lines = append(lines, strings.TrimPrefix(p.Path(), module+"/")+": "+fmt.Sprintf(format, name, types.TypeString(typ, qualify)))
	}
	for _, name := range p.Scope().Names() {
		switch object := p.Scope().Lookup(name); object := object.(type) {
		case *types.Const:
			if object.Exported() {
				add("const %s %s = "+object.Val().ExactString(), name, object.Type())
			}
		case *types.TypeName:
			if object.Exported() {
				describeType(object, add)
			}
		default:
			if object.Exported() {
				add("%s %s", name, object.Type())
			}
		}
	}
	return lines
}

func describeType(object *types.TypeName, add func(format, name string, typ types.Type)) {
	name, typ := object.Name(), object.Type()
	if s, ok := typ.Underlying().(*types.Struct); ok {
		add("type %s %s", name, types.NewStruct(nil, nil))
		for f := range s.Fields() {
			if f.Exported() {
				add("field %s %s", name+"."+f.Name(), f.Type())
			}
		}
	} else {
		add("type %s %s", name, typ.Underlying())
	}
	values := types.NewMethodSet(typ)
	for m := range types.NewMethodSet(types.NewPointer(typ)).Methods() {
		receiver := "*" + name
		if values.Lookup(m.Obj().Pkg(), m.Obj().Name()) != nil {
			receiver = name
		}
		if m.Obj().Exported() {
			add("method %s %s", "("+receiver+")."+m.Obj().Name(), m.Type())
		}
	}
}

func TestAPI(t *testing.T) {
	exports := map[string]string{}
	var public []string
	for _, row := range list(t, "-deps", "-export", "-f", "{{.ImportPath}} {{.Name}} {{or .Export 0}}", "./...") {
		exports[row[0]] = row[2]
		if strings.HasPrefix(row[0], module) && row[1] != "main" && !strings.Contains(row[0], "/internal/") {
			public = append(public, row[0])
		}
	}
	packages := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	var have []string
	for _, path := range public {
		p, err := packages.Import(path)
		if err != nil {
			t.Fatal(err)
		}
		have = append(have, describe(p)...)
	}
	slices.Sort(have)

	file, err := os.ReadFile(root + "/api.txt")
	if err != nil {
		t.Fatal(err)
	}
	promised := strings.FieldsFunc(string(file), func(r rune) bool { return r == '\n' || r == '\r' })
	for _, line := range promised {
		if !slices.Contains(have, line) {
			t.Errorf("released, and now gone or changed: %s", line)
		}
	}
	if *update && !t.Failed() {
		if err := os.WriteFile(root+"/api.txt", []byte(strings.Join(have, "\n")+"\n"), 0o644); err != nil {
			t.Fatal(err)
		}
		return
	}
	for _, line := range have {
		if !slices.Contains(promised, line) {
			t.Errorf(`exported but not in api.txt; unexport it, or promise it with "make api": %s`, line)
		}
	}
}
