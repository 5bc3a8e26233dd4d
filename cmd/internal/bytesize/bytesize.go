// Package bytesize reads the sizes that people give to the commands' flags.
package bytesize

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/acecore/acecore/internal/wire"
)

// units has no bare K, M or G, which could mean either kind of unit.
var units = map[string]int64{
	"": 1, "b": 1,
	"kb": 1e3, "mb": 1e6, "gb": 1e9, "tb": 1e12,
	"kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30, "tib": 1 << 40,
}

// Parse reads a whole number of bytes with an optional unit, in either letter case.
func Parse(text string) (int64, error) {
	text = strings.ToLower(strings.TrimSpace(text))
	unit := strings.TrimLeft(text, "0123456789")
	scale, known := units[strings.TrimSpace(unit)]
	n, err := strconv.ParseInt(strings.TrimSuffix(text, unit), 10, 64)
	if err != nil || !known || n > math.MaxInt64/scale {
		return 0, errors.New("want a number of bytes, such as 4096, 9kB or 64KiB")
	}
	return n * scale, nil
}

// ParseCapacity is [Parse] within the limits on the data in one cell.
func ParseCapacity(text string) (int, error) {
	n, err := Parse(text)
	if err != nil {
		return 0, err
	}
	if n < wire.MinCapacity || n > wire.MaxCapacity {
		return 0, fmt.Errorf("it must be from %d bytes to %d MiB", wire.MinCapacity, wire.MaxCapacity>>20)
	}
	return int(n), nil
}
