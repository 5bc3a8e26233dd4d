package main

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"
)

// link matches a Markdown link to another file of the repository.
var link = regexp.MustCompile(`\[([^\[\]]*)\]\(([^):# ]+)(?:#[^)]*)?\)`)

// unlinkAbsent turns each link to a file that only the source has into words that
// name that file. A link to a file that neither has is an error.
func unlinkAbsent(files []file, source fs.FS) (err error) {
	for i, page := range files {
		if path.Ext(page.name) != ".md" {
			continue
		}
		files[i].data = link.ReplaceAllFunc(page.data, func(whole []byte) []byte {
			m := link.FindStringSubmatch(string(whole))
			text, target := m[1], path.Join(path.Dir(page.name), m[2])
			if slices.ContainsFunc(files, func(f file) bool { return strings.HasPrefix(f.name+"/", target+"/") }) {
				return whole
			}
			if _, missing := fs.Stat(source, target); missing != nil {
				err = errors.Join(err, fmt.Errorf("%s: broken link %s", page.name, whole))
			}
			if strings.Trim(text, "`/") == target {
				return fmt.Appendf(nil, "%s (in the source)", text)
			}
			return fmt.Appendf(nil, "%s (`%s` in the source)", text, target)
		})
	}
	return err
}
