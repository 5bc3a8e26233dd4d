package main

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// licenses holds the texts that must go with the linked code, by module, version and file.
type licenses map[string]string

var licenseName = regexp.MustCompile(`(?i)^(licen[cs]e|copying|notice|patents)([-_]\w+)?(\.(md|txt))?$`)

// addProgram adds the standard library, and every other module that p links on t.
func (l licenses) addProgram(p program, t target) error {
	list, err := p.runGo(t, "list", "-deps", "-json=ImportPath,Dir,Standard,Module")
	if err != nil {
		return err
	}
	for packages := json.NewDecoder(strings.NewReader(list)); packages.More() && err == nil; {
		var pkg struct {
			ImportPath, Dir string
			Standard        bool
			Module          struct{ Path, Version, Dir string }
		}
		err = packages.Decode(&pkg)
		switch m := pkg.Module; {
		case err != nil, m.Path == module, strings.HasPrefix(m.Path, module+"/"):
		case pkg.Standard:
			folder := path.Join("src", pkg.ImportPath)
			err = l.addPackage("Go", os.DirFS(strings.TrimSuffix(filepath.ToSlash(pkg.Dir), folder)), folder)
		default:
			err = l.addPackage(m.Path+" "+m.Version, os.DirFS(m.Dir), path.Join(".", strings.TrimPrefix(pkg.ImportPath, m.Path)))
		}
	}
	return err
}

// addPackage looks in the package's folder and in each above it, since a module may
// include code under other terms.
func (l licenses) addPackage(name string, module fs.FS, folder string) error {
	licensed := false
	for last := ""; last != "."; last, folder = folder, path.Dir(folder) {
		entries, err := fs.ReadDir(module, folder)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		for _, e := range entries {
			m := licenseName.FindStringSubmatch(e.Name())
			if m == nil || e.IsDir() {
				continue
			}
			file := path.Join(folder, e.Name())
			text, err := fs.ReadFile(module, file)
			if err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
			l[name+": "+file] = string(text)
			licensed = licensed || !strings.EqualFold(m[1], "notice") && !strings.EqualFold(m[1], "patents")
		}
	}
	if !licensed {
		return fmt.Errorf("%s has no licence file", name)
	}
	return nil
}

func (l licenses) text() []byte {
	text := []byte("The programs in this archive contain the following software, under these terms.\n")
	for _, name := range slices.Sorted(maps.Keys(l)) {
		text = fmt.Appendf(text, "\n%s\n%s\n%[1]s\n\n%[3]s\n", strings.Repeat("=", 80), name, strings.TrimRight(l[name], "\r\n"))
	}
	return text
}
