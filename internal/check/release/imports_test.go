package release

import (
	"slices"
	"strings"
	"testing"
)

// layers go from the top down. A package imports only from lower layers, or from within its
// own entry. An entry covers the folders below it, unless a longer entry names them.
var layers = [][]string{
	{"cmd/ace", "cmd/acebench"},
	{"cmd/internal", "internal/bench", "internal/check"},
	{"testvectors", "ace/client"},
	{"ace"},
	{"ace/policy", "ace/internal", "group", "paillier"},
	{"internal/cell/suites"},
	{"internal/cell/compact", "internal/cell/postquantum"},
	{"internal/cell/linear"},
	{"internal/cell"},
	{"internal/slot/elgamal", "internal/slot/paillier"},
	{"internal/slot"},
	{"internal/curve/eddsa", "internal/bignum/crt"},
	{"internal/curve/lanes", "internal/bignum/nsquare"},
	{"internal/curve/edwards", "internal/curve/scalar", "internal/bignum/nat"},
	{"field", "internal/hash"},
	{"internal/backend", "internal/chain", "internal/cores", "internal/ct", "internal/flat", "internal/rolename", "internal/wire"},
}

// libraries names the outside modules, and the entries that may import each. With none, all may.
var libraries = map[string][]string{
	"golang.org/x/sys": nil, "github.com/klauspost/cpuid/v2": nil, "filippo.io/bigmod": nil, "golang.org/x/crypto": nil,
	"golang.org/x/text":      {"ace/policy", "ace/client", "internal/rolename", "cmd/ace", "cmd/internal"},
	"golang.org/x/term":      {"cmd/ace", "cmd/acebench", "cmd/internal"},
	"github.com/spf13/pflag": {"cmd/ace", "cmd/acebench", "cmd/internal"},
}

func within(path, folder string) bool { return strings.HasPrefix(path+"/", folder+"/") }

// place returns the entry that covers a package of this module, and its layer.
func place(path string) (entry string, depth int) {
	for d, layer := range layers {
		for _, e := range layer {
			if within(path, module+"/"+e) && len(e) > len(entry) {
				entry, depth = e, d
			}
		}
	}
	return entry, depth
}

func mayLink(entry, path string) bool {
	for library, users := range libraries {
		if within(path, library) {
			return users == nil || slices.Contains(users, entry)
		}
	}
	first, _, _ := strings.Cut(path, "/")
	return !strings.Contains(first, ".") // the standard library
}

func TestImportsRunOneWay(t *testing.T) {
	for _, arch := range []string{"amd64", "arm64", "386"} {
		t.Setenv("GOARCH", arch)
		for _, row := range list(t, "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...") {
			entry, depth := place(row[0])
			if entry == "" {
				t.Errorf("%s is in no layer", row[0])
			}
			for _, path := range row[1:] {
				if other, otherDepth := place(path); other != "" && other != entry && otherDepth <= depth {
					t.Errorf("%s imports %s, which is not below it", row[0], path)
				} else if !within(path, module) && !mayLink(entry, path) {
					t.Errorf("%s imports %s, which is not for it to link", row[0], path)
				}
			}
		}
	}
}

func TestAceLinksNoHTTP(t *testing.T) {
	if slices.ContainsFunc(list(t, "-deps", "./ace"), func(row []string) bool { return row[0] == "net/http" }) {
		t.Error("package ace links net/http")
	}
}
