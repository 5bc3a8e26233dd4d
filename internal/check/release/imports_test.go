package release

import (
	"slices"
	"strings"
	"testing"
)

// layers go from the top down. A package depends on nothing in a higher layer.
var layers = [][]string{
	{"cmd/ace", "cmd/acebench"},
	{"testvectors"},
	{"ace"},
	{"ace/policy", "group", "paillier"},
	{"internal/curve/lanes", "internal/bignum/nsquare"},
	{"internal/curve/edwards"},
	{"field"},
	{"internal/backend"},
}

// libraries names the outside modules, and the highest layer that must do without each.
var libraries = map[string]string{
	"golang.org/x/sys": "", "github.com/klauspost/cpuid/v2": "", "filippo.io/bigmod": "", "golang.org/x/crypto": "",
	"golang.org/x/text": "internal/curve/lanes", "golang.org/x/term": "testvectors", "github.com/spf13/pflag": "testvectors",
}

func layerOf(name string) int {
	return slices.IndexFunc(layers, func(layer []string) bool { return slices.Contains(layer, name) })
}

func TestImportsRunOneWay(t *testing.T) {
	for _, name := range slices.Concat(layers...) {
		depth := layerOf(name)
		for _, row := range list(t, "-deps", "-f", "{{with .Module}}{{.Path}} {{$.ImportPath}}{{end}}", "./"+name) {
			if row[0] == module {
				if other := layerOf(strings.TrimPrefix(row[1], module+"/")); other >= 0 && other < depth {
					t.Errorf("%s depends on %s, which is above it", name, row[1])
				}
			} else if floor, known := libraries[row[0]]; !known || floor != "" && depth >= layerOf(floor) {
				t.Errorf("%s links %s", name, row[0])
			}
		}
	}
}
