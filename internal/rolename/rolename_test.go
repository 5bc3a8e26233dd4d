package rolename

import (
	"regexp"
	"strings"
	"testing"
	"unicode/utf8"
)

func TestCheck(t *testing.T) {
	for _, name := range []string{"a", "Top Secret+nato", ".NET team", "IT/OT", "R&D / QA", "aux", "研发", "می\u200cرود", "❤\ufe0f", strings.Repeat("a", MaxLen)} {
		if err := Check(name); err != nil {
			t.Error(err)
		}
	}
	for want, names := range map[string][]string{
		"empty":        {""},
		"the limit":    {strings.Repeat("é", 128)},
		"not UTF-8":    {"a\xff"},
		"encoding":     {"a\ufffd"},
		"invisible":    {"a\n", "a\x00", "\x1b[0m", "a\u009b", "a\u202e", "a\u2066", "a\u200bb", "a\u2028b", "\u3164", "\u200d"},
		"with a space": {" a", "a\u00a0"},
		"key folder":   {".", "..", "a/../../b", `a\b`, "/a", "a/", "a // b", "a/.. /b"},
	} {
		for _, name := range names {
			if err := Check(name); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%q: got %v, want %q", name, err, want)
			}
		}
	}
}

func TestFold(t *testing.T) {
	for a, b := range map[string]string{"Café": "CAFE\u0301", "Straße": "STRASSE", "ΟΔΟΣ": "οδος", "a  b": "A\u00a0B", "a\u200db": "ab"} {
		if Fold(a) != Fold(b) {
			t.Errorf("%q and %q differ", a, b)
		}
	}
	for a, b := range map[string]string{"café": "cafe", "a b": "ab", "sır": "sir"} {
		if Fold(a) == Fold(b) {
			t.Errorf("%q and %q are the same", a, b)
		}
	}
}

func TestPrintable(t *testing.T) {
	if got, want := Printable("é\x1b[2J\u202e\n研\xff"), `é\x1b[2J\u202e\n研`+"\ufffd"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestSuggest(t *testing.T) {
	known := []string{"audit", "finance", "financier", "研发部", "a"}
	for typed, want := range map[string]string{
		"aduit": "audit", "Finanse": "finance", "financiers": "financier", "研发": "研发部", "office": "", "b": "", "": "",
	} {
		if want != "" {
			want = `; did you mean "` + want + `"?`
		}
		if got := Suggest(typed, known); got != want {
			t.Errorf("%q: got %q, want %q", typed, got, want)
		}
	}
}

func TestKeyFile(t *testing.T) {
	for _, c := range []struct{ role, goos, want string }{
		{"control room", "windows", `control room`},
		{"com10", "windows", `com10`},
		{"aux", "linux", `aux`},
		{"IT/OT", "linux", `IT_OT~\w{8}`},
		{"../a\n", "linux", `\.\._a_n~\w{8}`},
		{"a:b", "linux", `a:b`},
		{"Aux", "windows", `_Aux~\w{8}`},
		{"com1 .x", "windows", `_com1 \.x~\w{8}`},
		{"c:b?", "windows", `c_b_~\w{8}`},
		{strings.Repeat("a", 251), "linux", `a{251}`},
		{strings.Repeat("研", 84), "linux", `研{66}~\w{8}`},
	} {
		got := KeyFile(c.role, c.goos)
		if !utf8.ValidString(got) || !regexp.MustCompile(`^`+c.want+`\.key$`).MatchString(got) {
			t.Errorf("%q on %s: got %q", c.role, c.goos, got)
		}
	}
	if KeyFile("a:", "windows") == KeyFile("a?", "windows") {
		t.Error("two roles share a file")
	}
}
