package policy

import (
	"cmp"
	"encoding/binary"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"golang.org/x/text/encoding/charmap"

	"github.com/acecore/acecore/internal/rolename"
)

func inUTF16(text string, order binary.AppendByteOrder) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

// accepted lists, for each policy, files that give it.
var accepted = map[string][]string{
	"café,back office | café:xx | back office:.x": {
		"roles: café, back office\ncafé -> *\nback office -> back office\n",
		"bell-lapadula: café < back office",
		"Bell–La Padula :café<back   office, # note",
		"ROLES:\tcafé\tback office;\r\n\r\n,,,\r\nCAFÉ→Café;BACK\u00a0OFFICE,\r\n* -> back office\r\n\x1a",
		"cafe\u0301, back office -> back office\rcafé -> café\rsenders: café, back office\rreceivers: Café, Back Office",
		"roles: café, back office\nbiba: back office < café",
		"roles: café\u2028\n\f\nbell-lapadula: café < back office",
		"\ufeffbell-lapadula: café < back office\u200b\n",
		"bell-lapadula: caf\xe9 < back office # \x93quoted\x94\n",
		inUTF16("\ufeffbell-lapadula: café < back office # 🔒\r\n", binary.LittleEndian),
		inUTF16("\ufeffbell-lapadula: café < back office\n", binary.BigEndian),
		inUTF16("bell-lapadula: café < back office\n", binary.LittleEndian),
		inUTF16("\tcafé\tback office\ncafé\tx\tx\nback office\t\tx", binary.BigEndian),

		"sender,café,back office\ncafé,x,x\nback office,,x\n",
		";café;back office;\nCAFÉ;YES;True;\nBack Office;No;1;\n",
		"from -> to,café,back office\ncafé,1,X\nback office,0,x",
		"Senders: down,café,back office\ncafé,1,X\nback office,FALSE,x",
		"#,café,back office\ncafé,x,x\n# a note, with a comma\nback office,,x",
		"sep=|\n|café|back office\ncafé|x|x\nback office||x",
		"Roles: who writes to whom\nDraft\n\n,café,back office\ncafé,x,x\nback office,,x",
		"who,café,back office\ncafé,x,x,\nback office,,x,",
		"Flows,,2026-01-05\n,café,back office\ncafé,x,x\nback office,,x",
		"café,café,back office\ncafé,x,x\nback office,,x",
		"Flows, 2nd draft\n,café,back office\ncafé,x,x\nback office,,x",
		"Flows; a, b, c, d, e;;\n;café;back office\ncafé;x;x\nback office;;x",
		"\"Q3\" flows,,\n,Receivers,\n,café,back office\ncafé,x,x\nback office,,x",
		"# one, two, three, four\n# five\n,café,back office\ncafé,x,x\nback office,,x",
		"Title,,,,\n,,,,\n,,café,,back office\n,café,x,,x\n,,,,\n,back office,,,x\n",
		"\"from\n\"\"to\"\"\" , \"café\" , \"back\noffice\"\n\"café\",\"x\",\" x \"\nback office,\"\",x",
		"to,\t\tcafé,\tback office\ncafé,\t\tx,\tx\nback office,\t,\tx",
	},
	"a,b | a:.x | b:..":              {"roles: a, b\na -> b", ",a,b\na,,x\nb,"},
	"a,x | a:xx | x:..":              {"roles: a, x\na -> a, x"},
	"out | in:x":                     {"senders: in\nreceivers: out\n* -> *", ",out\nin,x", "Title\n,out\nin,x"},
	"a,b | c:x.":                     {"Sender,a,b\nc,x,,", "who/whom,a,b\nc,x,,", ",a,b\nc,x,,", "who,a,b,\nc,x,,", "senders: c #1 of 2\nreceivers: a, b# 2\n#3\nc -> a#b"},
	"to | from:x":                    {"from,to\nfrom,x"},
	"Zone, 1 | Zone, 1:x":            {";Zone, 1\nZone, 1;x"},
	"b | Zone, 1:x":                  {";b\n\"Zone, 1\";x"},
	"0,1 | 0:x. | 1:.x":              {",0,1\n0,1,0\n1,0,1"},
	"EMEA, sales,b | EMEA, sales:x.": {";EMEA, sales;b\nEMEA, sales;x;", ",\"EMEA, sales\",b\n\"EMEA, sales\",x"},
	"研发,财务 | 研发:.x | 财务:..":          {"roles：研发，财务\n研发 → 财务"},
	"می\u200cرود | می\u200cرود:x":    {"biba: می\u200cرود"},
	"a,b,c | a:xx. | b:.xx | c:..x":  {"bell-lapadula: a < b\nbell-lapadula: b < c"},
	"l,l+n,h,h+n | l:xxxx | l+n:.x.x | h:..xx | h+n:...x": {"compartments: n\nbell-lapadula: l < h"},
	"l,l+n,h,h+n | l:x... | l+n:xx.. | h:x.x. | h+n:xxxx": {"biba: l < h\ncompartments: n,"},
	"l,l+n,l+c,l+n+c | l:xxxx | l+n:.x.x | l+c:..xx | l+n+c:x..x": {
		"bell-lapadula: l\ncompartments: n, c\nL + C + N -> l",
	},
}

// refused maps files to a part of their error.
var refused = map[string]string{
	"":                            "there are no roles",
	"# nothing\n":                 "there are no roles",
	"hello":                       "line 1: this is neither a rule file",
	"\x00\x00\x00\x00":            "not text",
	"roles: a\x00":                "not text",
	"PK\x03\x04":                  "save the sheet as CSV",
	"\x89ACE\x01\x04":             "holds a key",
	"a: b\n-----BEGIN ACE KEY":    "holds a key",
	"\xff\xfea\x00b":              "half a character",
	"roles: a\n# é \xe9":          "line 2: the file is not text in",
	"roles: \xee\xf2\xe4\xe5\xeb": "save it as UTF-8",
	"roles: a\x81":                "save it as UTF-8",
	"roles: caf\ufffd":            "wrong encoding",

	"roles: historian\n\nhistorain -> *":      `line 3: undeclared sender "historain"; did you mean "historian"?`,
	"roles: a\na -> office":                   `line 2: undeclared receiver "office"; declare it`,
	"a -> b":                                  `line 1: undeclared receiver "b"`,
	"senders: a\nreceivers: b\nb -> b":        `line 3: "b" is declared only as a receiver`,
	"senders: a":                              "no receiver is declared",
	"receivers: a":                            "no sender is declared",
	"roles:\n a":                              `line 1: no name follows "roles:"`,
	"roles: a,\n b":                           `line 2: "b" is neither a declaration`,
	"Flows, 1\nroles: a":                      `line 1: "Flows, 1" is neither a declaration`,
	"bel-lapadula: a < b":                     `line 1: unknown keyword "bel-lapadula"; did you mean "bell-lapadula"?`,
	"roles: a\ndeny: a":                       `line 2: unknown keyword "deny"; choose from roles,`,
	"roles: a, A":                             `line 1: duplicate sender "A"`,
	"roles: a\nreceivers: a":                  `line 2: duplicate receiver "a"`,
	"roles: a\na ->":                          "line 2: the rule names no receiver",
	"roles: a\n-> a":                          "line 2: the rule names no sender",
	"roles: a\na -> a -> a":                   "line 2: a rule has one arrow",
	"roles: a\na <-> a":                       "line 2: a rule has one arrow",
	"roles: a, x\na => a, x":                  "line 2: a rule has one arrow",
	"roles: a\n# note\u2028a -> a":            "line 2: U+2028 ends a line in only some editors",
	"roles: a\na -> a#2":                      `line 2: "#2" could be a comment or the end of a name`,
	"roles: a #1, a #2":                       `line 1: "#1" could be a comment`,
	"roles: a\vb":                             "line 1: U+000B ends a line",
	"roles: a, *":                             `has '*'`,
	"roles: \"a, b\"":                         `has '"'`,
	"roles: a < b":                            `has '<'`,
	"roles: ../a":                             `line 1: the name "../a" could escape the key folder`,
	"roles: a\x1b[2J":                         `line 1: the name "a\x1b[2J" has a control`,
	"roles: a\na -> \u202ea":                  `line 2: the name "\u202ea" has a control`,
	"roles: " + strings.Repeat("a", 256):      "has 256 bytes; the limit is 255",
	"biba: a < b < A":                         `line 1: duplicate level "A"`,
	"biba: a > b":                             "from low to high",
	"biba: a, b":                              "from low to high",
	"biba: a < < b":                           "from low to high",
	"biba: a <= b":                            `has '='`,
	"biba: a < b\nbell-lapadula: a < b":       `line 2: this order forbids "b" to write to "a"`,
	"roles: a\ncompartments: n":               "line 2: compartments need exactly one",
	"biba: a\nbiba: b\ncompartments: n":       "line 3: compartments need exactly one",
	"biba: a\ncompartments: n, N":             `line 2: duplicate compartment "N"`,
	"biba: a+\ncompartments: n":               `line 1: the name "a+" has '+'`,
	"compartments: n\ncompartments: c":        "line 2: compartments are declared twice",
	"compartments: a,b,c,d,e,f,g,h,i,j,k,l,m": "line 1: more than 12 compartments",
	"compartments: a,b,c,d,e,f,g,h,i,j,k,l\nbiba: y < z": "line 2: 2 levels and 12 compartments make more roles",

	",a,b\nc,x,maybe\nd,x,":           `line 2: column C: unknown mark "maybe" for "c" -> "b"`,
	",a,b\nc,J,K\nd,x,":               `line 2: column B: unknown mark "J"`,
	"#,a,b\nc,J,K\nd,x,":              `line 2: column B: unknown mark "J"`,
	"# to,a,b\nc,J,K\nd,x,":           `line 2: column B: unknown mark "J"`,
	";a, b;c\nd;x;?":                  `line 2: column C: unknown mark "?"`,
	"\"1\n2\",a\nb,x\nc,o":            `line 4: column B: unknown mark "o"`,
	",a,A\nb,x,x":                     `line 1: column C: duplicate receiver "A"`,
	",a\nb,x\nB,":                     `line 3: duplicate sender "B"`,
	",a,,b\nc,x,x,x":                  `line 2: column C has "x", but no receiver`,
	"a,b\nc,x,x":                      `line 2: column C has "x", but no receiver`,
	"a,b,c\na,x,,\nb,x,x,":            `line 1: "a" is in the corner, but it is a sender`,
	"a,b\na,x,":                       `line 1: "a" is in the corner, but it is a sender`,
	"a,b,c\nd,x,,\ne,,x,":             `line 1: "a" is in the corner, but every row is one cell wider`,
	"Flows, draft, May\nto,a,b\na,x,": "if line 1 is a title",
	"a,b,c\na,x\nb,,x\nc,x":           `line 1: "a" is in the corner, but it is a sender`,
	"a,b,c,\nb,,x,\nA,x,":             `line 1: "a" is in the corner, but it is a sender`,
	",a,b\nc,J,K,ask\nd,x,":           `line 2: column B: unknown mark "J"`,
	"to,a,b\n,Y,N\nd,x,":              "line 2: the row starts in column B",
	"to;a;b\na;x;x\nb,x,x;":           `line 3: "b,x,x" looks like cells with another separator`,
	"to,a,b\na,x,\nb\tx,x":            "looks like cells with another separator",
	"a,b\n1,0\n0,1":                   "line 1: column A has marks where the senders' names belong",
	"a,x,1\nb,x,0":                    "line 1: the header is missing",
	",a\nb,x\n,x":                     "line 3: the row starts in column B",
	",a\nb,x\nPrinted on Monday":      `line 3: "Printed on Monday" is not a sender's name`,
	",a\nb,x\n#c,x":                   `line 3: "#c" could be a sender or a comment`,
	",a\nb,x\n\"c,x":                  "line 3: a quotation mark is never closed",
	",a\\b\nc,x":                      "could escape the key folder",
	",a,b\n# none":                    "line 1: this is neither",
}

func TestParse(t *testing.T) {
	for want, files := range accepted {
		for _, file := range files {
			if p, err := Parse([]byte(file)); err != nil {
				t.Errorf("%q: %v", file, err)
			} else if got := describe(p); got != want {
				t.Errorf("%q:\n got %s\nwant %s", file, got, want)
			}
		}
	}
}

func TestParseRefuses(t *testing.T) {
	for file, want := range refused {
		p, err := Parse([]byte(file))
		wantRefusal(t, p, err, want)
	}
}

func TestWindows1252(t *testing.T) {
	for b := range 256 {
		if got, want := windows1252(byte(b)), charmap.Windows1252.DecodeByte(byte(b)); got != want {
			t.Errorf("%#x: got %U, want %U", b, got, want)
		}
	}
}

func parseFile(t *testing.T, path string) *Policy {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	p, err := Parse(data)
	if err != nil {
		t.Fatalf("%s: %v", path, err)
	}
	return p
}

func TestSharedPolicies(t *testing.T) {
	dir := filepath.Join(cmp.Or(os.Getenv("ACE_SHARED"), "../../../shared"), "policies")
	if _, err := os.Stat(dir); err != nil {
		t.Skip(err)
	}
	for name, want := range map[string]string{
		"levels.policy":       "public,secret,top-secret | public:xxx | secret:.xx | top-secret:..x",
		"matrix.csv":          "engineering,finance,audit | engineering:x.x | finance:.xx | contractor:x..",
		"plant.policy":        "control room,historian,actuator,office | sensor:xx.. | control room:xxxx | historian:...x | actuator:....",
		"compartments.policy": "| Secret+nato:.....x.x.x.x | Secret+crypto:......xx..xx | Secret+nato+crypto:.......x...x |",
	} {
		if got := describe(parseFile(t, filepath.Join(dir, name))); !strings.Contains(got, want) {
			t.Errorf("%s:\n got %s\nwant %s", name, got, want)
		}
	}
}

func TestExamplePolicies(t *testing.T) {
	paths, err := filepath.Glob("../../examples/*.*")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no examples: %v", err)
	}
	for _, path := range paths {
		parseFile(t, path)
	}
}

func TestLargestPolicies(t *testing.T) {
	if testing.Short() {
		t.Skip("checks 16 million pairs a file")
	}
	names := numbered(maxRoles)
	var matrix strings.Builder
	matrix.WriteString("," + strings.Join(names, ","))
	for i, name := range names {
		matrix.WriteString("\n" + name + strings.Repeat(",", i) + strings.Repeat(",x", maxRoles-i))
	}
	upward := func(i, j int) bool { return i <= j }
	for file, allows := range map[string]func(i, j int) bool{
		matrix.String(): upward,
		"bell-lapadula: " + strings.Join(names, "<"):             upward,
		"roles: " + strings.Join(names, ",") + "\nr7 -> *":       func(i, _ int) bool { return i == 7 },
		"biba: w < x < y < z\ncompartments: a,b,c,d,e,f,g,h,i,j": func(i, j int) bool { return i>>10 >= j>>10 && j&^i&1023 == 0 },
	} {
		p, err := Parse([]byte(file))
		if err != nil {
			t.Fatal(err)
		}
		for i := range maxRoles {
			for j := range maxRoles {
				if p.Allows(i, j) != allows(i, j) {
					t.Fatalf("%.20q: wrong for %d -> %d", file, i, j)
				}
			}
		}
	}
}

// A refusal may copy the text, but must allocate nothing for each role past the limit.
func TestLimits(t *testing.T) {
	many := numbered(50 * maxRoles)
	for _, file := range []string{
		"roles: " + strings.Join(many, ","),
		"biba: " + strings.Join(many, "<"),
		"biba: a\ncompartments: " + strings.Join(many, ","),
		"," + strings.Join(many, ",") + "\na,x",
		",a\n" + strings.Join(many, ",x\n"),
		"from,to\n" + strings.Join(many, ",a\n"),
	} {
		data := []byte(file)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		p, err := Parse(data)
		runtime.ReadMemStats(&after)
		wantRefusal(t, p, err, "the limit of 4096")
		if used := after.TotalAlloc - before.TotalAlloc; used > 40<<20 {
			t.Errorf("%.20q: allocated %d bytes", file, used)
		}
	}
	p, err := Parse(make([]byte, MaxFileSize+1))
	wantRefusal(t, p, err, "the limit of 128 MiB")
}

// FuzzParse checks that errors and warnings are safe to print, and that what loads is a
// policy that New accepts, whatever its line ends.
func FuzzParse(f *testing.F) {
	for _, files := range accepted {
		for _, file := range files {
			f.Add([]byte(file))
		}
	}
	for _, file := range slices.Concat(slices.Collect(maps.Keys(refused)), slices.Collect(maps.Keys(refusedTables)), otherTables) {
		f.Add([]byte(file))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		p, err := Parse(data)
		if err != nil {
			if !errors.Is(err, ErrInvalid) || rolename.Printable(err.Error()) != err.Error() {
				t.Fatalf("bad error %q", err)
			}
			return
		}
		if text := strings.Join(p.Warnings(), " "); rolename.Printable(text) != text {
			t.Fatalf("bad warning %q", text)
		}
		if len(p.senders) > 64 || len(p.receivers) > 64 {
			return
		}
		if _, err := New(p.Senders(), p.Receivers(), p.Allows); err != nil {
			t.Fatal(err)
		}
		crlf := strings.ReplaceAll(string(data), "\n", "\r\n")
		if strings.ContainsAny(string(data), "\r\x00") || utf16Order(data) != nil {
			return
		}
		if q, err := Parse([]byte(crlf)); err != nil || describe(q) != describe(p) {
			t.Fatalf("CRLF changes the policy: %v", err)
		}
	})
}
