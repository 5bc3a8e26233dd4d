package bytesize

import "testing"

func TestParse(t *testing.T) {
	for text, want := range map[string]int64{
		"0": 0, "64": 64, "5B": 5, "1KiB": 1024, "9kB": 9000, "16MiB": 16 << 20, "2 gb": 2e9, "8388607TiB": 8388607 << 40,
	} {
		if got, err := Parse(text); err != nil || got != want {
			t.Errorf("%q: got %d, %v", text, got, err)
		}
	}
	for _, text := range []string{"", "B", "-1", "1K", "1.5MB", "1,024", "1 024", "0x10", "8388608TiB", "99999999999999999999"} {
		if got, err := Parse(text); err == nil {
			t.Errorf("%q is read as %d", text, got)
		}
	}
}

func TestParseCapacity(t *testing.T) {
	for text, want := range map[string]int{"63": 0, "64": 64, "16MiB": 16 << 20, "16777217": 0, "4294967360": 0, "1K": 0} {
		if got, err := ParseCapacity(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("%q: got %d, %v", text, got, err)
		}
	}
}
