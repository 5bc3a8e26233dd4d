package client_test

import (
	"bytes"
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/acecore/acecore/ace"
	"github.com/acecore/acecore/ace/client"
)

var writeFixtures = flag.Bool("write-fixtures", false, "write the fixtures, if they do not exist")

// The fixtures are a board of parcels, and the folders of a receiver that crashed halfway
// through it. Every later release must open them, so never change those files.
const fixtures = "testdata/format1"

var fixtureLong = strings.Repeat("Every later release must read this. ", 20)

// fixtureDesk returns a receiver with empty folders, and the fixtures' key and board.
func fixtureDesk(t *testing.T) *desk {
	m := newMock(t)
	m.use(must(ace.ParseMasterKey(must(os.ReadFile(filepath.Join(fixtures, "master.key"))))))
	board := must(os.ReadFile(filepath.Join(fixtures, "board.ace")))
	m.cells = slices.Collect(slices.Chunk(board, m.reader.Params().SanitizedSize()))
	return m.newDesk()
}

func TestStoredParcelsOpen(t *testing.T) {
	if *writeFixtures {
		createFixtures(t)
	}
	d := fixtureDesk(t)
	check(t, d.receive())
	d.wantFiles(map[string]string{"delivered": "1", "folder/staged é": "2", "unfinished": fixtureLong})
	d.wantStream("first\nlast\n")
	d.wantWarnings()
}

func TestAStoredStateOpens(t *testing.T) {
	d := fixtureDesk(t)
	check(t, os.CopyFS(d.State, os.DirFS(filepath.Join(fixtures, "state"))))
	check(t, os.CopyFS(d.Dir, os.DirFS(filepath.Join(fixtures, "in"))))
	d.expired = fixtureCellsRead
	check(t, d.receive())
	d.wantFiles(map[string]string{"folder/staged é": "2", "unfinished": fixtureLong})
	d.wantStream("last\n")
	d.wantWarnings()
}

// fixtureCellsRead are three short parcels, and two cells of the long one.
const fixtureCellsRead = 5

func createFixtures(t *testing.T) {
	check(t, os.MkdirAll(filepath.Dir(fixtures), 0o777))
	check(t, os.Mkdir(fixtures, 0o777))
	m := newMock(t)
	s, ctx := m.newSender(), t.Context()
	check(t, s.SendLines(ctx, strings.NewReader("first\n")))
	check(t, s.SendFile(ctx, "delivered", strings.NewReader("1")))
	check(t, s.SendFile(ctx, "folder/staged é", strings.NewReader("2")))
	check(t, s.SendFile(ctx, "unfinished", strings.NewReader(fixtureLong)))
	check(t, s.SendLines(ctx, strings.NewReader("last\n")))
	// Repeats, of cells and of parcels, show whether the state's memories have been read.
	m.cells = append(m.cells, m.cells[3])
	m.post(must(m.reader.Decrypt(nil, m.cells[0])), must(m.reader.Decrypt(nil, m.cells[1])))
	check(t, os.WriteFile(filepath.Join(fixtures, "board.ace"), bytes.Join(m.cells, nil), 0o666))
	check(t, os.WriteFile(filepath.Join(fixtures, "master.key"), must(m.master.MarshalText()), 0o666))

	m.cells = m.cells[:fixtureCellsRead]
	d := m.newDesk()
	d.crashAfterAFile()
	check(t, os.Remove(filepath.Join(d.Dir, "delivered")))
	check(t, os.CopyFS(filepath.Join(fixtures, "state"), os.DirFS(d.State)))
	check(t, os.CopyFS(filepath.Join(fixtures, "in"), os.DirFS(d.Dir)))
}

// crashAfterAFile ends a run between a commit and the naming of its later files.
func (d *desk) crashAfterAFile() {
	d.Delivered = func(client.File) { panic("crash") }
	defer func() { _, d.Delivered = recover(), nil }()
	d.t.Errorf("no crash, but %v", d.receive())
}
