package policy

import (
	"errors"
	"fmt"
	"strings"
	"testing"
)

// describe writes a policy as "receivers | sender:row | sender:row".
func describe(p *Policy) string {
	var b strings.Builder
	receivers := p.Receivers()
	b.WriteString(strings.Join(receivers, ","))
	for i, name := range p.Senders() {
		b.WriteString(" | " + name + ":")
		for j := range receivers {
			if p.Allows(i, j) {
				b.WriteByte('x')
			} else {
				b.WriteByte('.')
			}
		}
	}
	return b.String()
}

func numbered(n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = fmt.Sprint("r", i)
	}
	return names
}

func wantRefusal(t *testing.T, p *Policy, err error, want string) {
	t.Helper()
	if p != nil || !errors.Is(err, ErrInvalid) || !strings.Contains(err.Error(), want) {
		t.Errorf("got the error %v, want %q", err, want)
	}
}

func TestOrders(t *testing.T) {
	for want, order := range map[string]func(...string) (*Policy, error){
		"a,b,c | a:xxx | b:.xx | c:..x": BellLaPadula,
		"a,b,c | a:x.. | b:xx. | c:xxx": Biba,
	} {
		p, err := order("a", "b", "c")
		if err != nil {
			t.Fatal(err)
		}
		if got := describe(p); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestNewRefuses(t *testing.T) {
	all := func(int, int) bool { return true }
	for want, names := range map[string][]string{
		"there are 0":    nil,
		"there are 4097": numbered(maxRoles + 1),
		"duplicate":      {"Café", "CAFE\u0301"},
		"key folder":     {"../a"},
	} {
		p, err := New(names, []string{"ok"}, all)
		wantRefusal(t, p, err, want)
		p, err = New([]string{"ok"}, names, all)
		wantRefusal(t, p, err, want)
	}
	p, err := New([]string{"a"}, []string{"b"}, nil)
	wantRefusal(t, p, err, "allow is nil")
}

func TestPolicyIsImmutable(t *testing.T) {
	names := []string{"a", "b"}
	p, err := BellLaPadula(names...)
	if err != nil {
		t.Fatal(err)
	}
	names[0], p.Senders()[0], p.Receivers()[0] = "x", "y", "z"
	if got := describe(p); got != "a,b | a:xx | b:.x" {
		t.Errorf("the policy became %s", got)
	}
}

func TestAllowsOutOfRange(t *testing.T) {
	p, err := BellLaPadula("a")
	if err != nil {
		t.Fatal(err)
	}
	if p.Allows(-1, 0) || p.Allows(0, -1) || p.Allows(1, 0) || p.Allows(0, maxRoles) || new(Policy).Allows(0, 0) {
		t.Error("a role that does not exist has a right")
	}
}
