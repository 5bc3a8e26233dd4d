package games

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// The security page names the test behind each claim. None may be renamed or removed without it.
func TestSecurityPageNamesTestsThatExist(t *testing.T) {
	const root = "../../.."
	var sources []string
	for _, pkg := range []string{"internal/check/games", "ace", "ace/internal/board", "internal/cell", "testvectors", "gateway/internal/*"} {
		for _, path := range sure(filepath.Glob(filepath.Join(root, pkg, "*_test.go"))) {
			sources = append(sources, string(sure(os.ReadFile(path))))
		}
	}
	names := regexp.MustCompile(`\b(Test|Fuzz)[A-Z]\w+`).FindAllString(string(sure(os.ReadFile(root+"/docs/security.md"))), -1)
	for _, name := range names {
		if !slices.ContainsFunc(sources, func(source string) bool { return strings.Contains(source, "\nfunc "+name+"(") }) {
			t.Errorf("there is no %s", name)
		}
	}
	if len(names) == 0 {
		t.Error("the page names no test")
	}
}
