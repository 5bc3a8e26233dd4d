package workload

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/policy"
)

func newSystem(t *testing.T, s Shape) *System {
	t.Helper()
	system, err := New(s, nil)
	if err != nil {
		t.Fatal(err)
	}
	return system
}

func TestLoad(t *testing.T) {
	const batch = 3
	for _, shape := range []Shape{
		{Roles: 2}, {Roles: 2, Capacity: 100},
		{Suite: ace.Compact, Roles: 40, Capacity: 100}, {Suite: ace.PostQuantum, Roles: 2, Capacity: 100},
	} {
		system := newSystem(t, shape)
		l, err := system.Load(batch)
		if err != nil {
			t.Fatal(err)
		}
		p := l.sender.Params()
		if len(l.Sealed) != batch*p.SealedSize() || len(l.Sanitized) != batch*p.SanitizedSize() || shape.ElementSize() != p.ElementSize() {
			t.Errorf("%+v: %d bytes sealed and %d sanitized are not %d cells", shape, len(l.Sealed), len(l.Sanitized), batch)
		}
		sealed, sanitized := slices.Clone(l.Sealed), slices.Clone(l.Sanitized)
		for op := Setup; op <= Decrypt; op++ {
			l.Call(op)()
		}
		if !bytes.Equal(sealed, l.Sealed) || !bytes.Equal(sanitized, l.Sanitized) {
			t.Errorf("%+v: a call wrote to the inputs that threads share", shape)
		}

		system.Sender = system.Barred
		if _, err := system.Load(batch); err == nil || !strings.Contains(err.Error(), ace.Backend()) {
			t.Errorf("%+v: a message that does not arrive gives %v", shape, err)
		}
	}
}

func TestBoardHoldsTheMessageAmongCover(t *testing.T) {
	l, err := newSystem(t, Shape{Roles: 2, Capacity: 100}).Load(3)
	if err != nil {
		t.Fatal(err)
	}
	board := l.Board(4)
	var read bytes.Buffer
	if err := l.ReadBoard(&read, board); err != nil || !bytes.Equal(read.Bytes(), l.Message) || len(board) != 5*len(l.Sanitized) {
		t.Errorf("a board of %d bytes gives %d bytes and %v", len(board), read.Len(), err)
	}
}

func TestTheReaderIsInTheMostAudiences(t *testing.T) {
	// Three senders write to b, and fewer to the others, whose names are longer.
	rights := [][]bool{{true, false, false}, {false, true, false}, {true, true, false}, {false, true, true}}
	p, err := policy.New(Names(4), []string{strings.Repeat("a", 60), "b", "ccc"}, func(i, j int) bool { return rights[i][j] })
	if err != nil {
		t.Fatal(err)
	}
	l, err := newSystem(t, Shape{Suite: ace.Compact, Roles: 3, Capacity: 100, Policy: p}).Load(1)
	if err != nil {
		t.Fatal(err)
	}
	if l.receiver.Role() != "b" || l.sender.Role() != Receiver(1) || l.Sizes.MostAudiences != 3 {
		t.Errorf("%s writes to %s, and the most audiences are %d", l.sender.Role(), l.receiver.Role(), l.Sizes.MostAudiences)
	}
}

func TestKeyMemoryGrowsWithRoles(t *testing.T) {
	var loads [2]*Load
	for i, roles := range []int{1, 33} {
		var err error
		if loads[i], err = newSystem(t, Shape{Roles: roles}).Load(1); err != nil {
			t.Fatal(err)
		}
	}
	// Each of these keys holds at least a public key and a secret for every role.
	for _, op := range []Operation{Setup, Encrypt, Sanitize} {
		if few, many := loads[0].KeyMemory(op), loads[1].KeyMemory(op); many-few < 32*64 {
			t.Errorf("%v: %d bytes for 1 role, and %d for 33", op, few, many)
		}
	}
}
