package policy

import (
	"maps"
	"slices"
	"strings"
	"testing"
)

// upward is the policy in which a writes to both roles, and b to itself.
const upward = "a,b | a:xx | b:.x"

// wantPolicy checks that file gives the policy, with one warning for each of the parts.
func wantPolicy(t *testing.T, file, want string, warnings ...string) {
	t.Helper()
	p, err := Parse([]byte(file))
	if err != nil {
		t.Errorf("%q: %v", file, err)
		return
	}
	if got := describe(p); got != want {
		t.Errorf("%q:\n got %s\nwant %s", file, got, want)
	}
	if !slices.EqualFunc(p.Warnings(), warnings, strings.Contains) {
		t.Errorf("%q: got the warnings %q, want %q", file, p.Warnings(), warnings)
	}
}

func wantFileRefused(t *testing.T, file, want string) {
	t.Helper()
	if p, err := Parse([]byte(file)); p != nil || err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("%q: got the error %v, want %q", file, err, want)
	}
}

func TestCorners(t *testing.T) {
	const rest = "\",a,b\na,x,x\nb,,x"
	for _, corner := range []string{
		`receiver \ sender`, "Receivers/Senders", "to / from", `To\From`, "to ← from", "Receiver", "recipient role", "ReaderWriter",
		"destination | source", "dst/src", "RX/TX", "receiver\nsender", "Receiver vs. Sender", "who reads from whom",
		"receiver ↓ sender →", "from → / to ↓", "senders across", "senders in columns, receivers in rows", "columns: senders",
		`role \ sender`, `role \ may read`, `role \ receives from`, "send to / send from", `read by \ written by`, "to whom / from whom",
		"Empfänger/Absender", "an / von", "接收方＼发送方", "Получатель / Отправитель",
	} {
		wantFileRefused(t, `"`+corner+rest, "puts receivers down the side; senders belong in rows and receivers in columns, so turn the sheet")
	}
	for _, corner := range []string{
		"", "Role", `sender \ receiver`, "from/to", "from → to", "Source", "who may write to whom", "to → / from ↓", "receivers across",
		"columns: receivers; rows: senders", `role \ receiver`, `role \ may write to`, `written by \ read by`,
		`sender (writes to) \ receiver (reads from)`, "Absender/Empfänger", "发送方/接收方", "Today",
	} {
		wantPolicy(t, `"`+corner+rest, upward)
	}
	wantPolicy(t, `"To:`+rest, upward, `line 1: the corner says "To:", but the rows are read as senders`)
}

func TestTitlesThatTurnTheSheet(t *testing.T) {
	const matrix = "\n,a,b\na,x,x\nb,,x"
	wantFileRefused(t, ",Senders,"+matrix, `line 1: the heading "Senders" puts senders across the top`)
	wantFileRefused(t, "To,From,"+matrix, "puts senders across the top")
	wantPolicy(t, ",Receivers,"+matrix, upward)
	wantPolicy(t, "Rows are receivers"+matrix, upward, "line 1: \"Rows are receivers\" seems to put receivers in rows")
	wantPolicy(t, "Rows are senders"+matrix, upward)
	wantPolicy(t, "b -> a"+matrix, upward, `line 1: "b -> a" looks like a rule, but is read as a title`)
}

func TestMarks(t *testing.T) {
	matrix := func(allow, deny string) string {
		return strings.NewReplacer("+", allow, "_", deny).Replace("Role,a,b\na,+,+\nb,_,+")
	}
	for allow, deny := range map[string]string{
		"✓": "✗", "✔️": "✘", "✅": "❌", "☑": "☐", "√": "×", "✔": "", "Y": "N", "y": "", "allow": "deny", "Allowed": "DENIED", "x": "-", "X": "–", "1": "—",
		"[x]": "[ ]", "WAHR": "FALSCH", "VRAI": "FAUX", "VERDADERO": "FALSO",
	} {
		wantPolicy(t, matrix(allow, deny), upward)
	}
	for _, allow := range []string{"yes", "1", "TRUE", "✓", "Y", "allow"} {
		wantFileRefused(t, matrix(allow, "x"), `line 3: "x" could mean no, as "`+allow+`" also allows and no cell denies`)
	}
	wantPolicy(t, "Role,a,b\na,yes,x\nb,,yes", upward, `line 2: "x" is read as yes, and so is "yes"`)
	wantPolicy(t, "Role,a,b\na,✓,X\nb,no,✓", upward, `line 2: "X" is read as yes`)
	wantPolicy(t, matrix("x", "x"), "a,b | a:xx | b:xx")
	for _, deny := range []string{"", "0", "x"} {
		wantFileRefused(t, matrix("✗", deny), `line 2: "✗" could mean yes or no`)
	}
	for _, mode := range []string{"R", "W", "RW", "r/w", "read-only"} {
		wantFileRefused(t, matrix(mode, ""), `line 2: column B: unknown mark "`+mode+`" for "a" -> "a"; read and write marks mix two directions`)
	}
	wantPolicy(t, "from / to,y,n\ny,x,x\nn,,x", "y,n | y:xx | n:.x")
}

func TestRowsAndColumnsThatAreNoRoles(t *testing.T) {
	const matrix = "Role,a,b\na,x,x\nb,,x"
	for _, name := range []string{"Total", "TOTALS:", "Grand Total", "Sum", "Count", "Σ", "Summe", "合计"} {
		wantFileRefused(t, matrix+"\n"+name+",1,1", `line 4: "`+name+`" looks like a total`)
		wantFileRefused(t, matrix+"\n"+name+",1,2", `line 4: "`+name+`" looks like a total`)
		wantFileRefused(t, "Role,a,b,"+name+"\na,x,,1\nb,,x,1", `line 1: column D: "`+name+`" looks like a total`)
	}
	wantFileRefused(t, matrix+"\nreach,1,2", "delete any row or column of totals")
	wantPolicy(t, "roles: Total\nTotal -> Total", "Total | Total:x")
	wantPolicy(t, matrix+"\nTotal Quality,x,", upward+" | Total Quality:x.")

	wantPolicy(t, "Role,a,b,Approved?\na,x,x,yes\nb,,x,yes", "a,b,Approved? | a:xxx | b:.xx",
		`"x" is read as yes`, `line 1: the column "Approved?" allows every row and is no sender`)
	wantPolicy(t, "Role,a,b,Done?\na,x,x,x\nb,,x,", "a,b,Done? | a:xxx | b:.x.", `the column "Done?" is read as a receiver`)
	wantPolicy(t, matrix+"\nChecked,x,x", upward+" | Checked:xx", `line 4: the row "Checked" allows every column and is no receiver`)
	wantPolicy(t, matrix+"\nEveryone,,x", upward+" | Everyone:.x", `the row "Everyone" is read as one role`)

	wantFileRefused(t, matrix+"\n*,,x", `line 4: "*" looks like a wildcard`)
	wantFileRefused(t, "Role,a,*\na,x,x", `line 1: column C: "*" looks like a wildcard`)
	wantFileRefused(t, "No.,Role,a,b\n1,a,x,x\n2,b,,x", "line 2: column A numbers the rows")
	wantFileRefused(t, "#,Role,a,b\n1,a,x,x\n2,b,,x", "line 2: column A numbers the rows")
	wantFileRefused(t, ",Role,a,b\n0,a,x,x\n1,b,,x", "line 2: column A numbers the rows")
}

func TestListsInOtherSyntax(t *testing.T) {
	for file, want := range map[string]string{
		"roles: [a, b]":        `line 1: the name "[a" opens a bracket`,
		"roles: {a, b}":        `the name "{a" opens a bracket`,
		"senders: (a, b)":      `the name "(a" opens a bracket`,
		"biba: [a < b]":        `the name "[a" opens a bracket`,
		"roles: [a]":           "is in brackets or quotation marks",
		"roles: 'a', 'b'":      "is in brackets or quotation marks",
		"roles: - a":           "starts like an item of a list",
		"roles: a, ..., z":     `"..." is not filled in`,
		`{"roles":["a", "b"]}`: `unknown JSON member "roles"`,
	} {
		wantFileRefused(t, file, want)
	}
	wantPolicy(t, "roles: lab (east), IT/OT\nit/ot -> lab (east)", "lab (east),IT/OT | lab (east):.. | IT/OT:x.")
	wantPolicy(t, ",IT/OT\nIT/OT,x", "IT/OT | IT/OT:x")
}

func TestRulesAgainstAnOrder(t *testing.T) {
	const open = "a,b | a:xx | b:xx"
	for _, rule := range []string{"b -> a", "* -> a", "b -> *", "* -> *"} {
		wantPolicy(t, "bell-lapadula: a < b\n"+rule, open, `line 2: this rule runs against the order: it lets "b" write to "a"`)
	}
	wantPolicy(t, "a -> b\nbiba: a < b", open, `line 1: this rule runs against the order: it lets "a" write to "b"`)
	wantPolicy(t, "bell-lapadula: a < b\na -> b\n* -> b", upward)
	wantPolicy(t, "bell-lapadula: a < b\nreceivers: log\n* -> log", "a,b,log | a:xxx | b:.xx")
	wantPolicy(t, "bell-lapadula: l\ncompartments: n, c\nl+n -> l+c", "l,l+n,l+c,l+n+c | l:xxxx | l+n:.xxx | l+c:..xx | l+n+c:...x",
		`it lets "l+n" write to "l+c"`)
	wantPolicy(t, "bell-lapadula: a < b"+strings.Repeat("\nb -> a", 23), open, append(slices.Repeat([]string{"against"}, 20), "and 3 more")...)
}

func TestOrdersFromHighToLow(t *testing.T) {
	wantPolicy(t, "bell-lapadula: Top-Secret < public", "Top-Secret,public | Top-Secret:xx | public:.x",
		`line 1: an order runs from low to high, so this one lets "Top-Secret" write to "public"`)
	wantPolicy(t, "bell-lapadula: public < secret", "public,secret | public:xx | secret:.x")
	wantPolicy(t, "biba: secret < public", "secret,public | secret:x. | public:xx")
}

var otherTables = []string{
	"from,to\na,a\na,b\nb,b",
	"Flows\n\nSender;Receiver\na;a\nA;b\n# note\nb;B\nb;b\n",
	"to,from\na,a\nb,a\nb,b",
	"Source role\tDestination role\tNote\na\ta\tloop\na\tb\nb\tb",
	"from,to,allowed\na,a,yes\na,b,yes\nb,a,no\nb,b,yes",
	"src,dst,action\na,a,allow\na,b,allow\nb,a,deny\nb,b,allow",
	"| from | to |\n|---|---|\n| a | a |\n| a | b |\n| b | b |",
	"| from \\ to | a | b |\n|---|:-:|:-:|\n| a | x | x |\n| b |   | x |\n",
	"# Flows\n\nAs agreed in May.\n\n|   | **a** | **b** |\n| - | - | - |\n| `a` | ✅ | ✅ |\n| `b` | ❌ | ✅ |\n",
	"Role | a | b\n--- | --- | ---\na | Y | Y\nb | N | Y",
}

var refusedTables = map[string]string{
	"from,to\n":                             "line 1: no pair follows the header",
	"from,to\na,b\nc,":                      "line 3: the row names no receiver",
	"from,to,note\na,,later":                "line 2: the row names no receiver",
	"from,to\na,b,c":                        `line 2: column C has "c", but no heading`,
	"from,to\na,\"b, c\"":                   `line 2: "b, c" could be several roles`,
	"from,to\na,b\n*,b":                     `line 3: "*" looks like a wildcard`,
	"from,to\na,b\nany,b":                   `line 3: "any" could mean every role or none`,
	"from,to\na,b\nb,-":                     `line 3: "-" could mean every role or none`,
	"from,to\na,b\nTotal,1":                 `line 3: "Total" looks like a total`,
	"from,to\na,b\nfrom,to":                 "line 3: this row repeats the header",
	"from,to,expired\na,b,May":              `line 1: column C: a list of pairs has no column "expired"`,
	"from,to,allow\na,b,yes\na,b,no":        `line 3: "a" -> "b" is both allowed and denied`,
	"from,to,allow\na,b,yes\nb,a,x":         `line 3: "x" could mean no`,
	"from,to,access\na,b,read":              "read and write marks mix two directions",
	"c,d\nfrom,to\na,b":                     "line 1: this could be a pair",
	"a,b\nb,c":                              `a list of pairs needs the header "from,to"`,
	"|to/from|a|\n|-|-|\n|a|x|":             "line 1: the corner",
	"| |a|b|\n|-|-|-|\n|a|x|":               "line 3: the row of dashes has 3 cells, and this row has 2",
	"| |a|\n|-|-|\n|~~a~~|x|":               "line 3: \"~~a~~\" is struck out",
	"| |a|\n|-|-|\n|a|x|\n\n| |b|\n|--|--|": "line 6: a second table starts here",
}

func TestPairsAndMarkdown(t *testing.T) {
	for _, file := range otherTables {
		wantPolicy(t, file, upward)
	}
	for _, file := range slices.Sorted(maps.Keys(refusedTables)) {
		wantFileRefused(t, file, refusedTables[file])
	}
}

func TestLegends(t *testing.T) {
	const matrix = "\n,a,b\na,x,x\nb,,x"
	for _, legend := range []string{"x = denied", "# X means blocked", "x: not allowed", "# blank = allowed; x = no access", "x = may not write"} {
		wantFileRefused(t, legend+matrix, "says that x denies, but x allows")
		wantFileRefused(t, matrix+"\n# "+legend, "says that x denies")
	}
	wantFileRefused(t, "x = forbidden"+matrix[1:], "line 1: \"x = forbidden\" says that x denies")
	for _, title := range []string{"Forbidden flows", "Deny list", "Who may not write to whom"} {
		wantPolicy(t, title+matrix, upward, "seems to speak of forbidden flows")
		wantPolicy(t, title+"\n"+otherTables[0], upward, "seems to speak of forbidden flows")
	}
	for _, title := range []string{"# x = allowed, blank = denied", "Allowed and denied flows", "# All else is denied", "Access matrix"} {
		wantPolicy(t, title+matrix, upward)
	}
}

func TestColumnsOfNotes(t *testing.T) {
	wantPolicy(t, "Role,a,b,Remarks\na,x,x,since May\nb,,x,", upward, `line 1: the column "Remarks" is read as notes`)
	wantPolicy(t, "Role,a,Notes\na,x,\nb,,x", "a,Notes | a:x. | b:.x")
	wantFileRefused(t, "Role,a,Notes\na,x,since May\nb,,x", "line 3: column C has both notes and marks")
}

func TestNamesThatLookAlike(t *testing.T) {
	wantPolicy(t, "from,to\nward,lab\nward.,lab", "lab | ward:x | ward.:x", `"ward" and "ward." look alike, but are read as two roles`)
	wantPolicy(t, ",top secret\ntop-secret,x", "top secret | top-secret:x", "look alike")
	wantPolicy(t, ",lab\nｌａｂ,x", "lab | ｌａｂ:x", "look alike")
	wantPolicy(t, ",1.1,11\n1.1,x,\n11,,x", "1.1,11 | 1.1:x. | 11:.x")
}

func TestFencedFiles(t *testing.T) {
	wantPolicy(t, "```csv\n,a,b\na,x,x\nb,,x\n```\n", upward)
	wantPolicy(t, "```\nbell-lapadula: a < b\n```", upward)
	wantFileRefused(t, "\n```\nroles: a\na -> b\n```", `line 4: undeclared receiver "b"`)
	wantFileRefused(t, "```json\n{\"senders\": [\n\"a\",]}\n```", "line 3: the JSON is malformed")
}
