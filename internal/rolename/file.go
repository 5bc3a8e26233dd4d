package rolename

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
)

// KeyFile returns the name of a role's key file on the system goos: ROLE.key if
// that can exist, and otherwise a plainer form of it with a hash of the name.
// The role need not have passed [Check], as one from another program's master key may not.
func KeyFile(role, goos string) string {
	const suffix, longestFile, kept = ".key", 255, 200
	plain := strings.NewReplacer("/", "_", `\`, "_").Replace(Printable(role))
	if goos == "windows" {
		plain = forWindows(plain)
	}
	if plain == role && len(role+suffix) <= longestFile {
		return role + suffix
	}
	hash := sha256.Sum256([]byte(role))
	return fmt.Sprintf("%s~%x%s", strings.ToValidUTF8(plain[:min(len(plain), kept)], ""), hash[:4], suffix)
}

// forWindows avoids the reserved characters, and the names of devices, which
// count whatever follows a dot.
func forWindows(name string) string {
	name = strings.Map(func(r rune) rune {
		if strings.ContainsRune(`<>:"|?*`, r) {
			return '_'
		}
		return r
	}, name)
	stem, _, _ := strings.Cut(strings.ToUpper(name), ".")
	stem = strings.TrimRight(stem, " ")
	port := strings.TrimRight(stem, "0123456789¹²³")
	if slices.Contains([]string{"CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"}, stem) ||
		(port == "COM" || port == "LPT") && len([]rune(stem)) == len(port)+1 {
		return "_" + name
	}
	return name
}
